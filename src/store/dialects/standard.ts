// What PostgreSQL and SQLite spell alike.
import { sql } from 'kysely';
import type { Column } from '../../models/metadata.js';
import type { Dialect, RowsParameter, Sql } from './dialect.js';

export const namesSql = (columns: readonly Column[]): Sql => sql.join(columns.map(({ dbName }) => sql.id(dbName)));

function tuples(this: Dialect, table: Sql, columns: readonly Column[], parameter: RowsParameter): Sql {
  return this.records(
    table,
    columns,
    parameter((rows) => this.encodeRecords(columns, rows)),
  );
}

function insertMissing(this: Dialect, table: Sql, columns: readonly Column[], parameter: RowsParameter): Sql {
  const rows = this.tuples(table, columns, parameter);
  return sql`insert into ${table} (${namesSql(columns)}) ${rows} where true on conflict do nothing`;
}

export const standardSql = {
  define: (name, select, materialized) =>
    sql`${name} as ${sql.raw(materialized ? '' : 'not ')}materialized (${select})`,
  with: (definitions, statement) => sql`with ${sql.join(definitions)} ${statement}`,

  orderTerm(value, descending, nullable) {
    const nulls = descending ? ' nulls first' : ' nulls last';
    return sql`${value}${sql.raw((descending ? ' desc' : '') + (nullable ? nulls : ''))}`;
  },

  text: (json) => sql`cast(${json} as text)`,
  isBoolean: (value, wanted) => sql`${value} = ${sql.raw(String(wanted))}`,

  encodeRecords: (columns, rows) =>
    JSON.stringify(rows.map((row) => Object.fromEntries(columns.map(({ dbName }, index) => [dbName, row[index]])))),
  tuples,
  insertMissing,
  noValues: sql`default values`,
  delete: () => sql`delete`,
} satisfies Partial<Dialect>;
