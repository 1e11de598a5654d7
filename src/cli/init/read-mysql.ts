// The catalogue of MySQL 8 or MariaDB.
import { StartupError } from '../../errors/startup.js';
import type { Connection } from '../../models/migrations/connection.js';
import { backquote } from '../../models/migrations/mysql/syntax.js';
import { COPY_PREFIX } from '../../models/migrations/mysql/table-names.js';
import type {
  DatabaseSchema,
  DatabaseTable,
  ForeignKey,
  KeyIndex,
  Omission,
  SchemaScope,
  TableColumn,
} from './catalogue.js';
import { constraintsOf, type TableConstraints } from './mysql-constraints.js';
import { withEnums } from './mysql-enums.js';
import { mysqlDefault } from './mysql-literals.js';
import {
  columnsWithStrayValues,
  errorNumber,
  isDangling,
  limitStatements,
  tryView,
  withExactDefault,
} from './mysql-rows.js';
import { isFlagType, isLongType, mysqlType } from './mysql-types.js';

interface ServerRow {
  readonly version: string;
  readonly name: string | null;
  readonly foldsTables: number;
}

interface TableRow {
  readonly name: string;
  readonly kind: string;
  readonly engine: string | null;
  readonly transactions: string | null;
  readonly comment: string;
}

interface ColumnRow {
  readonly table: string;
  readonly name: string;
  readonly sqlType: string;
  readonly nullable: string;
  readonly stated: string | null;
  readonly extra: string;
  readonly expression: string | null;
  readonly privileges: string;
  readonly comment: string;
}

interface IndexRow {
  readonly table: string;
  readonly name: string;
  /** Null for an expression. */
  readonly column: string | null;
  readonly length: number | null;
}

/** MySQL's catalogue has some of its texts as bytes. */
const texts = (columns: Record<string, string>): string =>
  Object.entries(columns)
    .map(([alias, column]) => `cast(${column} as char) as ${backquote(alias)}`)
    .join(', ');

const serverQuery = 'select version() as version, database() as name, @@lower_case_table_names as foldsTables';

const tablesQuery = `
  select ${texts({ name: 'table_name', kind: 'table_type', engine: 't.engine', transactions: 'transactions', comment: 'table_comment' })}
  from information_schema.tables t left join information_schema.engines e on e.engine = t.engine
  where table_schema = database() and table_name <> '_prisma_migrations' order by cast(table_name as binary)`;

const columnsQuery = `
  select ${texts({ table: 'table_name', name: 'column_name', sqlType: 'column_type', nullable: 'is_nullable', stated: 'column_default' })},
    ${texts({ extra: 'extra', expression: 'generation_expression', privileges: 'privileges', comment: 'column_comment' })}
  from information_schema.columns where table_schema = database() order by ordinal_position`;

const keysQuery = `
  select ${texts({ table: 'table_name', name: 'index_name', column: 'column_name' })}, sub_part as length
  from information_schema.statistics where table_schema = database() and non_unique = 0 order by index_name, seq_in_index`;

const UNREADABLE = 'this database user may not read it';
const TABLE_ACCESS_DENIED = 1142;

function grouped<Row>(rows: readonly Row[], keyOf: (row: Row) => string): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) groups.get(keyOf(row))?.push(row) ?? groups.set(keyOf(row), [row]);
  return groups;
}

const isReadable = ({ privileges }: ColumnRow): boolean => privileges.includes('select');
const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function toColumn(row: ColumnRow, view: boolean, isMariadb: boolean, { jsonColumns }: TableConstraints): TableColumn {
  const { name, extra } = row;
  const declared = row.sqlType.replace(/ \/\*.*\*\/$/, '');
  const sqlType = declared === 'longtext' && jsonColumns.some((json) => sameName(json, name)) ? 'json' : declared;
  const type = mysqlType(sqlType);
  const isNumeric = /Int|Float|Decimal|Boolean/.test(type?.scalar ?? '');
  const stated = { ...row, isMariadb, isNumeric, isLong: isLongType(sqlType), isBinary: type?.scalar === 'Bytes' };
  return {
    name,
    sqlType,
    type,
    nullable: view || row.nullable === 'YES',
    ...(!view && mysqlDefault(stated)),
    numbered: !view && extra.includes('auto_increment'),
    generated: !view && Boolean(row.expression),
    isTouched: !view && /on update/i.test(extra),
    comment: row.comment || undefined,
  };
}

/** The unique indexes that a Prisma schema can state: none over an expression, or over the whole of a long text. */
function keysOf(rows: readonly IndexRow[], columns: readonly ColumnRow[]): KeyIndex[] {
  const columnOf = ({ column }: IndexRow): ColumnRow | undefined => columns.find(({ name }) => name === column);
  // A system-versioned table adds the end of a row's period to each key. The current rows all have the same one.
  const isPeriodEnd = (part: IndexRow): boolean =>
    columnOf(part) ? columnOf(part)?.expression === 'ROW END' : part.column === 'row_end';
  return [...grouped(rows, ({ name }) => name)].flatMap(([name, all]) => {
    const parts = all.filter((part) => !isPeriodEnd(part));
    if (parts.some((part) => part.column === null || (!part.length && isLongType(columnOf(part)?.sqlType ?? ''))))
      return [];
    const lengths = new Map(
      parts.flatMap(({ column, length }) => (length ? [[column as string, Number(length)]] : [])),
    );
    return { name, columns: parts.map(({ column }) => column as string), lengths };
  });
}

/** Absent for an account that may read only some of the table's columns. */
async function readConstraints({ query }: Connection, table: string): Promise<TableConstraints | undefined> {
  try {
    const [shown] = await query<{ 'Create Table': string }>(`show create table ${backquote(table)}`);
    return constraintsOf(shown?.['Create Table'] ?? '');
  } catch (error) {
    if (errorNumber(error) === TABLE_ACCESS_DENIED) return undefined;
    throw error;
  }
}

async function readTable(
  connection: Connection,
  row: TableRow,
  columnRows: readonly ColumnRow[],
  indexRows: readonly IndexRow[],
  isMariadb: boolean,
): Promise<DatabaseTable> {
  const view = row.kind === 'VIEW';
  const shown = view ? undefined : await readConstraints(connection, row.name);
  const constraints = shown ?? { foreignKeys: [], jsonColumns: [] };
  const indexes = keysOf(indexRows, columnRows);
  const columns: TableColumn[] = [];
  for (const column of columnRows.filter(isReadable))
    columns.push(await withExactDefault(connection, row.name, toColumn(column, view, isMariadb, constraints)));
  const table: DatabaseTable = {
    name: row.name,
    view,
    comment: view ? undefined : row.comment || undefined,
    columns,
    primaryKey: indexes.find(({ name }) => name === 'PRIMARY')?.columns ?? [],
    uniques: indexes.filter(({ name }) => name !== 'PRIMARY').map((index) => index.columns),
    indexes,
    foreignKeys: constraints.foreignKeys,
    hidesConstraints: !view && !shown,
  };
  if (view) await tryView(connection, table);
  return table;
}

/** A foreign key keeps the letter case in which it was written. */
async function settleForeignKey(
  connection: Connection,
  source: DatabaseTable,
  key: ForeignKey,
  find: (name: string) => DatabaseTable | undefined,
): Promise<ForeignKey> {
  const target = key.target.schema === undefined ? find(key.target.name) : undefined;
  const spelt = (names: readonly string[], table: DatabaseTable | undefined): string[] =>
    names.flatMap((name) => table?.columns.find((column) => sameName(column.name, name))?.name ?? []);
  const [columns, references] = [spelt(key.columns, source), spelt(key.references, target)];
  if (!target || columns.length + references.length < 2 * key.columns.length) return key;
  const settled = { ...key, columns, references, target: { name: target.name } };
  return { ...settled, dangling: await isDangling(connection, source.name, settled) };
}

/** The columns at either end of a foreign key. Their types must agree, whatever each of them holds. */
function linkedColumns(tables: readonly DatabaseTable[]): TableColumn[] {
  const named = (table: DatabaseTable | undefined, names: readonly string[]): TableColumn[] =>
    table?.columns.filter(({ name }) => names.includes(name)) ?? [];
  const byName = new Map(tables.map((table) => [table.name, table]));
  return tables.flatMap((table) =>
    table.foreignKeys.flatMap(({ columns, target, references }) => [
      ...named(table, columns),
      ...named(byName.get(target.name), references),
    ]),
  );
}

/** A `tinyint(1)` is a boolean, unless something shows that it holds other numbers than 0 and 1. */
function withFlags(table: DatabaseTable, isNumber: (column: TableColumn) => boolean): DatabaseTable {
  const isFlag = (column: TableColumn): boolean =>
    isFlagType(column.sqlType) && !isNumber(column) && !column.numbered && !/^-|[2-9]|\d\d/.test(column.default ?? '');
  const columns = table.columns.map(
    (column): TableColumn => (isFlag(column) ? { ...column, type: { scalar: 'Boolean' } } : column),
  );
  return { ...table, columns };
}

function shortcomings({ name, engine, transactions }: TableRow, table: DatabaseTable): Omission[] {
  const reasons = [
    transactions === 'NO' &&
      `its engine, ${engine}, has no transactions or foreign keys, so a write that fails halfway is not undone`,
    table.hidesConstraints && 'this database user may read only some of its columns, and so none of its foreign keys',
  ];
  return reasons.flatMap((reason) => (reason ? { subject: name, reason } : []));
}

export async function readMysql(connection: Connection, scope: SchemaScope): Promise<DatabaseSchema> {
  const { query, run } = connection;
  // The mode decides how definitions are shown.
  await run(
    "set session transaction read only; set sql_mode = '', sql_quote_show_create = 1, sql_select_limit = 4294967295",
  );
  const [server] = await query<ServerRow>(serverQuery);
  if (!server?.name) throw new StartupError('The URL names no database. Write it as mysql://user@host:3306/name.');
  const isMariadb = server.version.includes('MariaDB');
  // A migration may be trying its statements on copies just now.
  const tableRows = (await query<TableRow>(tablesQuery)).filter(({ name }) => !name.startsWith(COPY_PREFIX));
  const columnRows = grouped(await query<ColumnRow>(columnsQuery), ({ table }) => table);
  const indexRows = grouped(await query<IndexRow>(keysQuery), ({ table }) => table);
  await limitStatements(connection, isMariadb);

  const read: DatabaseTable[] = [];
  const omissions: Omission[] = [];
  const stray = new Set<TableColumn>();
  for (const row of tableRows) {
    const omit = (reason: string, subject = row.name): void => void omissions.push({ subject, reason });
    const columns = columnRows.get(row.name) ?? [];
    if (row.kind === 'SEQUENCE') omit('it is a sequence');
    else if (columns.length > 0 && !columns.some(isReadable)) omit(UNREADABLE);
    else {
      try {
        const table = await readTable(connection, row, columns, indexRows.get(row.name) ?? [], isMariadb);
        for (const column of await columnsWithStrayValues(connection, table)) stray.add(column);
        read.push(table);
        omissions.push(...shortcomings(row, table));
        for (const { name } of columns.filter((column) => !isReadable(column))) omit(UNREADABLE, `${row.name}.${name}`);
      } catch (error) {
        const { sqlMessage, fatal } = error as { sqlMessage?: string; fatal?: boolean };
        if (fatal || !sqlMessage) throw error;
        omit(`the server cannot read it: ${sqlMessage}`);
      }
    }
  }

  const keepsTableCase = Number(server.foldsTables) === 0;
  const find = (wanted: string): DatabaseTable | undefined =>
    read.find(({ name }) => (keepsTableCase ? name === wanted : sameName(name, wanted)));
  const linked: DatabaseTable[] = [];
  for (const table of read) {
    const foreignKeys: ForeignKey[] = [];
    for (const key of table.foreignKeys) foreignKeys.push(await settleForeignKey(connection, table, key, find));
    linked.push({ ...table, foreignKeys });
  }
  const keyColumns = new Set(linkedColumns(linked));
  const flagged = linked.map((table) => withFlags(table, (column) => stray.has(column) || keyColumns.has(column)));
  return { ...withEnums(flagged, scope, keyColumns, stray), hasInlineEnums: true, omissions, keepsTableCase };
}
