import { type Connection, quoteName, quoteText } from '../../models/migrations/connection.js';
import { SEARCH_PREFIX } from '../../models/search/indexes.js';
import type { DatabaseSchema, DatabaseTable, ForeignKey, Omission, TableColumn } from './catalogue.js';
import { type ColumnStats, declaredDecimal, sqliteType, suitedTypes } from './sqlite-types.js';

interface TableListRow {
  readonly name: string;
  readonly type: 'table' | 'view' | 'virtual' | 'shadow';
  /** 1 for a table without a rowid. */
  readonly wr: number;
}

interface TableInfoRow {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly dflt_value: string | null;
  readonly pk: number;
  /** 1 for a virtual table's own column, 2 or 3 for a generated one. */
  readonly hidden: number;
}

interface ForeignKeyRow {
  readonly id: number;
  readonly table: string;
  readonly from: string;
  readonly to: string | null;
  readonly on_delete: string;
}

/** Enough rows to learn a type from, and few enough to keep a very large file quick. */
const sampleSize = 200_000;

const deleteRules: Record<string, ForeignKey['onDelete']> = {
  CASCADE: 'Cascade',
  RESTRICT: 'Restrict',
  'SET NULL': 'SetNull',
  'SET DEFAULT': 'SetDefault',
};

/** SQLite reports an expression without the brackets that a table's definition needs around it. */
function asDeclared(fallback: string): string {
  return /^(?:x?'(?:[^']|'')*'|"[^"]*"|[+-]?[\w.]+)$/i.test(fallback) ? fallback : `(${fallback})`;
}

function contentsOf({ name, type }: TableInfoRow): string {
  const value = quoteName(name);
  const number = `iif(typeof(${value}) in ('integer', 'real'), cast(${value} as real), null)`;
  const all = (applies: boolean, test: string): string =>
    applies ? `coalesce(min(typeof(${value}) <> 'text' or coalesce(${test}, 0)), 1)` : '0';
  const isTime = /DATE|TIME/i.test(type);
  const day = '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]';
  const decimal = declaredDecimal(type);
  const fits = decimal && `abs(round(${number}, ${decimal.places}) - ${number}) < 1e-9`;
  return `json_object(
    'kinds', json_group_array(distinct typeof(${value})), 'least', min(${number}), 'greatest', max(${number}),
    'allTimes', ${all(isTime, `${value} glob '${day}*' and julianday(${value}) is not null`)},
    'allDates', ${all(isTime, `date(${value}) = ${value}`)},
    'allJson', ${all(/JSON/i.test(type), `json_valid(${value})`)},
    'fitsPlaces', ${fits ? `coalesce(min(${fits}), 1)` : '0'})`;
}

async function readContents({ query }: Connection, table: string, columns: TableInfoRow[]): Promise<ColumnStats[]> {
  const contents: ColumnStats[] = [];
  // SQLite allows 2,000 aggregates in a statement, and a column takes up to seven.
  for (let start = 0; start < columns.length; start += 200) {
    const outputs = columns.slice(start, start + 200).map((column, index) => `${contentsOf(column)} as c${index}`);
    const sample = `select * from ${quoteName(table)} limit ${sampleSize}`;
    const [row] = await query<Record<string, string>>(`select ${outputs.join(', ')} from (${sample})`);
    contents.push(...outputs.map((_, index) => JSON.parse(row?.[`c${index}`] as string)));
  }
  return contents;
}

async function readUniques({ query }: Connection, table: string): Promise<string[][]> {
  const rows = await query<{ columns: string }>(`
    select (select json_group_array(name) from pragma_index_info(list.name)) as columns
    from pragma_index_list(${quoteText(table)}) list where "unique" and not partial and origin <> 'pk'`);
  // An expression has no name.
  return rows.map(({ columns }) => JSON.parse(columns)).filter((names) => !names.includes(null));
}

async function readForeignKeys({ query }: Connection, table: string): Promise<ForeignKey[]> {
  const rows = await query<ForeignKeyRow>(
    `select * from pragma_foreign_key_list(${quoteText(table)}) order by id desc, seq`,
  );
  const broken = await query<{ fkid: number }>(
    `select distinct fkid from pragma_foreign_key_check(${quoteText(table)})`,
  )
    // The check refuses a table with any ill-formed key, and then none of its keys can be trusted.
    .catch(() => rows.map(({ id }) => ({ fkid: id })));
  return rows
    .filter((row, index) => rows[index - 1]?.id !== row.id)
    .map((first) => {
      const pairs = rows.filter(({ id }) => id === first.id);
      return {
        columns: pairs.map(({ from }) => from),
        target: { name: first.table },
        references: pairs.flatMap(({ to }) => to ?? []),
        onDelete: deleteRules[first.on_delete] ?? 'NoAction',
        dangling: broken.some(({ fkid }) => fkid === first.id),
      };
    });
}

async function readTable(connection: Connection, { name, type, wr }: TableListRow): Promise<DatabaseTable> {
  const rows = await connection.query<TableInfoRow>(
    `select * from pragma_table_xinfo(${quoteText(name)}) where hidden <> 1 order by cid`,
  );
  const contents = await readContents(connection, name, rows);
  const key = rows.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  const foreignKeys = await readForeignKeys(connection, name);
  const columns = rows.map((row, index): TableColumn => {
    const isKey = row.pk > 0 || foreignKeys.some((foreign) => foreign.columns.includes(row.name));
    const held = contents[index] as ColumnStats;
    return {
      name: row.name,
      sqlType: row.type,
      type: sqliteType(row.type, held, isKey),
      alsoSuits: suitedTypes(row.type, held),
      // A key that is not declared NOT NULL may hold nulls in SQLite, and hardly ever does.
      nullable: row.pk > 0 ? held.kinds.includes('null') : row.notnull === 0 || type === 'view',
      default: row.dflt_value === null ? undefined : asDeclared(row.dflt_value),
      numbered: row.pk > 0 && key.length === 1 && wr === 0 && row.type.toUpperCase() === 'INTEGER',
      generated: row.hidden > 1,
    };
  });
  return {
    name,
    view: type === 'view',
    columns,
    primaryKey: key.map((row) => row.name),
    uniques: await readUniques(connection, name),
    foreignKeys,
  };
}

/** A foreign key may spell its target in any letter case, and leave out the columns when they are the key. */
function resolveTargets(table: DatabaseTable, tables: readonly DatabaseTable[]): DatabaseTable {
  const find = <T extends { name: string }>(items: readonly T[], name: string): T | undefined =>
    items.find((item) => item.name.toLowerCase() === name.toLowerCase());
  const foreignKeys = table.foreignKeys.map((key) => {
    const target = find(tables, key.target.name);
    if (!target) return key;
    const spelt = key.references.map((name) => find(target.columns, name)?.name ?? name);
    return { ...key, target: { name: target.name }, references: spelt.length > 0 ? spelt : target.primaryKey };
  });
  return { ...table, foreignKeys };
}

export async function readSqlite(connection: Connection): Promise<DatabaseSchema> {
  await connection.run('pragma query_only = on');
  const listed = await connection.query<TableListRow>(`
    select name, type, wr from pragma_table_list
    where schema = 'main' and name not glob 'sqlite_*' and name <> '_prisma_migrations'
      and name not glob '${SEARCH_PREFIX}*' order by name`);
  const tables: DatabaseTable[] = [];
  const omissions: Omission[] = [];
  for (const row of listed) {
    if (row.type === 'shadow') {
      omissions.push({ subject: row.name, reason: 'it is the inner storage of a virtual table' });
      continue;
    }
    try {
      tables.push(await readTable(connection, row));
    } catch (error) {
      omissions.push({ subject: row.name, reason: `SQLite cannot read it (${(error as Error).message})` });
    }
  }
  return { tables: tables.map((table) => resolveTargets(table, tables)), omissions };
}
