import { hasSecretName } from '../../models/secret-names.js';
import { type DatabaseTable, displayName, type TableColumn } from './catalogue.js';

export function looksSecret(table: DatabaseTable, { name, type }: TableColumn): boolean {
  if (!type || type.enum || type.choices || type.unsupported || type.format === 'set') return false;
  return hasSecretName(table.name, name, type.scalar);
}

/** A foreign key holds the value that it points at, so one that points at a secret is a secret too. */
export function withReferringColumns<Column>(
  secrets: readonly Column[],
  references: readonly (readonly [from: Column | undefined, to: Column | undefined])[],
): ReadonlySet<Column> {
  const found = new Set(secrets);
  // The loop also visits what it adds.
  for (const secret of found) for (const [from, to] of references) if (from && to === secret) found.add(from);
  return found;
}

export function secretColumns(tables: readonly DatabaseTable[]): ReadonlySet<TableColumn> {
  const secrets = tables.flatMap((table) => table.columns.filter((column) => looksSecret(table, column)));
  const byName = new Map(tables.map((table) => [displayName(table), table]));
  const columnOf = (table: DatabaseTable | undefined, wanted: string | undefined): TableColumn | undefined =>
    table?.columns.find(({ name }) => name === wanted);
  const pairs = tables.flatMap((table) =>
    table.foreignKeys.flatMap(({ columns, target, references }) =>
      references.map(
        (name, index) => [columnOf(table, columns[index]), columnOf(byName.get(displayName(target)), name)] as const,
      ),
    ),
  );
  return withReferringColumns(secrets, pairs);
}
