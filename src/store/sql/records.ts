import type { Column } from '../../models/metadata.js';
import type { Parameter } from '../database/contracts.js';
import type { Dialect } from '../dialects/dialect.js';
import { toStored } from '../stored.js';

export const encoded = (dialect: Dialect, column: Column, value: unknown): Parameter =>
  dialect.encode(column, toStored(column, value));

/** The parameter of `Dialect.records`. */
export function encodeRecords(
  dialect: Dialect,
  columns: readonly Column[],
  tuples: readonly (readonly unknown[])[],
): string {
  return JSON.stringify(
    tuples.map((tuple) =>
      Object.fromEntries(columns.map((column, index) => [column.dbName, encoded(dialect, column, tuple[index])])),
    ),
  );
}
