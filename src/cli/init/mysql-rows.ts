// What only a table's rows tell. These servers let a column hold values that its declaration does not foresee.
import type { Connection } from '../../models/migrations/connection.js';
import { backquote, literal } from '../../models/migrations/mysql/syntax.js';
import type { DatabaseTable, ForeignKey, TableColumn } from './catalogue.js';
import { enumLabels, isFlagType, isLongType } from './mysql-types.js';

const SAMPLED_ROWS = 200_000;
const SAMPLE_SECONDS = 5;
/** The codes with which MySQL and MariaDB end a statement that takes too long. */
const TIMED_OUT = [3024, 1969, 1028];

export const errorNumber = (error: unknown): number => Number((error as { errno?: number }).errno);

/** From here on, a statement that takes long is given up, so that a large database is not kept busy. */
export function limitStatements({ run }: Connection, isMariadb: boolean): Promise<void> {
  return run(
    `set ${isMariadb ? `max_statement_time = ${SAMPLE_SECONDS}` : `max_execution_time = ${SAMPLE_SECONDS * 1000}`}`,
  );
}

/** Whether each condition holds for one of the first rows, which it knows as `sample`. Absent if that took too long. */
async function sample(
  { query }: Connection,
  table: string,
  columns: readonly string[],
  conditions: readonly string[],
): Promise<boolean[] | undefined> {
  const rows = `select ${[...new Set(columns)].map(backquote)} from ${backquote(table)} limit ${SAMPLED_ROWS}`;
  const found = conditions.map((condition, index) => `max(${condition}) as c${index}`);
  try {
    const [row] = await query<Record<string, number | null>>(`select ${found} from (${rows}) as sample`);
    return conditions.map((_, index) => Number(row?.[`c${index}`]) === 1);
  } catch (error) {
    if (TIMED_OUT.includes(errorNumber(error))) return undefined;
    throw error;
  }
}

function strayValue({ name, sqlType }: TableColumn): string | undefined {
  if (isFlagType(sqlType)) return `sample.${backquote(name)} not in (0, 1)`;
  // Without strict mode, a label that the enum lacks is stored as an empty text.
  return enumLabels(sqlType) && `cast(sample.${backquote(name)} as char) = ''`;
}

/** The `tinyint(1)` columns that hold other numbers than 0 and 1, and the enums that hold an empty text. */
export async function columnsWithStrayValues(connection: Connection, table: DatabaseTable): Promise<TableColumn[]> {
  const columns = table.columns.filter(strayValue);
  if (columns.length === 0) return [];
  const names = columns.map(({ name }) => name);
  const found = await sample(
    connection,
    table.name,
    names,
    columns.flatMap((column) => strayValue(column) ?? []),
  );
  return columns.filter((_, index) => found?.[index]);
}

/** A dump is loaded with `foreign_key_checks` off, so rows may point at nothing. */
export async function isDangling(connection: Connection, table: string, key: ForeignKey): Promise<boolean> {
  const values = key.columns.map((name) => `sample.${backquote(name)}`);
  const pairs = key.references.map((name, index) => `target.${backquote(name)} = ${values[index]}`);
  const condition = `${values.map((value) => `${value} is not null`).join(' and ')}
    and not exists (select 1 from ${backquote(key.target.name)} as target where ${pairs.join(' and ')})`;
  return (await sample(connection, table, key.columns, [condition]))?.[0] ?? true;
}

/**
 * The catalogue shows `?` for an emoji in a default, and garbles bytes. The server can give the true value, though for a
 * required column only if the table has a row.
 */
export async function withExactDefault(
  { query }: Connection,
  table: string,
  column: TableColumn,
): Promise<TableColumn> {
  const isBytes = column.sqlType.includes('binary') && /^('|0x)/.test(column.default ?? '');
  const isText = column.type?.scalar === 'String' && column.defaultText?.includes('?');
  if (!isBytes && !isText) return column;
  const value = `default(t.${backquote(column.name)})`;
  const [row] = await query<{ hex: string | null }>(`
    select hex(${isBytes ? value : `convert(${value} using utf8mb4)`}) as hex
    from (select 1) as one left join ${backquote(table)} as t on true limit 1`).catch(() => []);
  if (!row?.hex) return column;
  if (isBytes) return { ...column, default: `x'${row.hex}'`, defaultText: undefined };
  const text = Buffer.from(row.hex, 'hex').toString();
  return { ...column, default: isLongType(column.sqlType) ? `(${literal(text)})` : literal(text), defaultText: text };
}

/** Fails as a read of the view would, if its tables or its definer are gone. */
export async function tryView({ query }: Connection, { name, columns }: DatabaseTable): Promise<void> {
  const names = columns.map((column) => backquote(column.name));
  await query(`select ${names.length > 0 ? names : '*'} from ${backquote(name)} where false limit 0`).catch(
    (error: unknown) => {
      if (!TIMED_OUT.includes(errorNumber(error))) throw error;
    },
  );
}
