import type { FileColumn } from '../registry/compiled.js';
import { among } from '../registry/conditions.js';
import { findRows } from './read.js';
import type { Reader } from './reader.js';

/** Any number of rows may name one file, so they are read a few at a time. */
const ROWS_AT_ONCE = 32;

/** The names that no row holds in these columns. Hidden and soft-deleted rows count too. */
export async function unusedNames(
  reader: Reader,
  columns: Iterable<FileColumn>,
  names: readonly string[],
): Promise<readonly string[]> {
  let unused = names;
  for (const { model, column } of columns) {
    while (unused.length > 0) {
      const where = among(
        [column],
        unused.map((name) => [name]),
      );
      const limit = unused.length === 1 ? 1 : ROWS_AT_ONCE;
      const rows = await findRows(reader, { model, where, limit, visibility: 'all' });
      if (rows.length === 0) break;
      const used = new Set(rows.map((row) => row[column.name]));
      // A column that ignores letter case or padding matches other spellings, and then any of the names may be meant.
      unused = unused.some((name) => used.has(name)) ? unused.filter((name) => !used.has(name)) : [];
    }
  }
  return unused;
}
