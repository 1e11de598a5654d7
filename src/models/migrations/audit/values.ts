import type { StoredTable } from '../catalogue.js';
import { type Connection, quoteName } from '../connection.js';
import type { ColumnPair } from '../dialect.js';
import { dialects } from '../dialects.js';
import { rowCount } from '../sql/rows.js';

export interface ChangedValues {
  readonly deletedRows: number;
  /** By each column's new name, the rows whose value is not what it was. A null that was filled in is not counted. */
  readonly columns: ReadonlyMap<string, number>;
}

export function copiedColumn(index: number): string {
  return `c${index}`;
}

export async function copyTable(connection: Connection, table: StoredTable, copy: string): Promise<void> {
  const dialect = dialects[connection.provider];
  const columns = table.columns.map(({ name }, index) => `${dialect.copy(quoteName(name))} as ${copiedColumn(index)}`);
  await connection.run(`create temporary table ${copy} as select ${columns} from ${table.source}`);
}

/** Compares a table with its copy inside the database, so that no row is read into memory. */
export async function compareValues(
  connection: Connection,
  copy: string,
  table: StoredTable,
  pairs: readonly ColumnPair[],
  key: readonly ColumnPair[],
): Promise<ChangedValues> {
  const { comparable } = dialects[connection.provider];
  const side = (chosen: readonly ColumnPair[], index: 0 | 1): string[] => chosen.map((pair) => comparable(pair)[index]);

  /** How many old rows have no equal among the new ones, in these columns. */
  async function unmatched(chosen: readonly ColumnPair[], condition = 'true'): Promise<number> {
    const names = chosen.map((_, index) => `v${index}`);
    const old = side(chosen, 0).map((value, index) => `${value} as ${names[index]}`);
    const [row] = await connection.query<{ total: unknown }>(`
      select coalesce(sum(surplus), 0) as total from (
        select sum(weight) as surplus from (
          select ${old}, 1 as weight from ${copy} where ${condition}
          union all select ${side(chosen, 1)}, -1 from ${table.source}
        ) as both_sides group by ${names}
      ) as groups_of_equals where surplus > 0`);
    return Number(row?.total);
  }

  const fewer = Math.max(0, (await rowCount(connection, copy)) - (await rowCount(connection, table.source)));
  const columns = new Map<string, number>();
  if (pairs.length === 0 || (await unmatched(pairs)) === 0) return { deletedRows: fewer, columns };

  const lostKeys = key.length > 0 ? await unmatched(key) : 0;
  const survives = lostKeys > 0 ? ` and (${side(key, 0)}) in (select ${side(key, 1)} from ${table.source})` : '';
  for (const pair of pairs) {
    const { name } = pair.after;
    if (key.includes(pair)) columns.set(name, Math.min(lostKeys, await unmatched([pair])) - fewer);
    else {
      const rows = await unmatched([...key, pair], `${pair.old} is not null${survives}`);
      columns.set(name, key.length > 0 ? rows : rows - fewer);
    }
  }
  for (const [name, rows] of columns) if (rows <= 0) columns.delete(name);
  if (columns.size === 0 && fewer === 0) {
    // Each column has its values still, but they may have changed rows.
    const whole = key.length > 0 ? key : pairs;
    const moved = await unmatched(whole, whole.map(({ old }) => `${old} is not null`).join(' and '));
    return { deletedRows: moved, columns };
  }
  return { deletedRows: fewer, columns };
}
