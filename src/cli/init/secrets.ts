import { hasSecretName } from '../../models/secret-names.js';
import type { DatabaseTable, TableColumn } from './catalogue.js';

export function looksSecret(table: DatabaseTable, { name, type }: TableColumn): boolean {
  if (!type || type.enum || type.choices || type.unsupported) return false;
  return hasSecretName(table.name, name, type.scalar);
}
