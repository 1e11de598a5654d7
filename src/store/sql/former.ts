// Tables as they were before a write, so that rules can say who saw the rows that it deleted.
import { sql } from 'kysely';
import type { Column, Model } from '../../models/metadata.js';
import { keyColumns } from '../../registry/catalog.js';
import type { FormerTable, GivenRows } from '../bound-values.js';
import type { Parameter } from '../database/contracts.js';
import type { Dialect, Sql } from '../dialects/dialect.js';
import { encodeRecords } from './records.js';

/** The part of the builder that this needs. */
interface StatementBuilder {
  readonly dialect: Dialect;
  table(model: Model): Sql;
  define(select: Sql, materialized?: boolean): Sql;
  parameter(given: GivenRows, encode: (value: never) => Parameter): Sql;
}

const columnSql = (alias: string, { dbName }: Column): Sql => sql.id(alias, dbName);
const selectList = (alias: string, columns: readonly Column[]): Sql =>
  sql.join(columns.map((column) => columnSql(alias, column)));

function givenSql(builder: StatementBuilder, table: Sql, given: GivenRows): Sql {
  const { dialect } = builder;
  const tuples = builder.parameter(given, (value: unknown[][]) => encodeRecords(dialect, given.columns, value));
  // Materialized, so that the JSON is parsed once and not for each row that is tested.
  return builder.define(dialect.records(table, given.columns, tuples), true);
}

export function formerRowsSql(
  builder: StatementBuilder,
  model: Model,
  { removed, altered, created }: FormerTable,
): Sql {
  const table = builder.table(model);
  const columns = Object.values(model.columns);
  const comparable = (alias: string, column: Column): Sql =>
    builder.dialect.comparable(column, columnSql(alias, column));
  const keyOf = (alias: string): Sql => sql`(${sql.join(keyColumns(model).map((key) => comparable(alias, key)))})`;
  const [alteredRows, createdRows] = [altered, created].map((given) => given && givenSql(builder, table, given));
  const keys = sql.join(keyColumns(model).map((key) => comparable('f', key)));
  const isUntouched = [alteredRows, createdRows].flatMap((rows) =>
    rows ? [sql` and ${keyOf('t')} not in (select ${keys} from ${rows} as f)`] : [],
  );
  const selects = [
    sql`select ${selectList('t', columns)} from ${table} as t where true${sql.join(isUntouched, sql``)}`,
  ];
  if (altered) {
    const values = columns.map((column) => columnSql(altered.columns.includes(column) ? 'f' : 't', column));
    selects.push(
      sql`select ${sql.join(values)} from ${alteredRows} as f join ${table} as t on ${keyOf('t')} = ${keyOf('f')}`,
    );
  }
  if (removed) selects.push(sql`select ${selectList('f', columns)} from ${givenSql(builder, table, removed)} as f`);
  return builder.define(sql.join(selects, sql` union all `));
}

/** The table of an implicit many-to-many, with the links that went. */
export function formerLinksSql(builder: StatementBuilder, table: Sql, removed: GivenRows): Sql {
  const columns = selectList('f', removed.columns);
  const gone = givenSql(builder, table, removed);
  return builder.define(sql`select ${columns} from ${table} as f union all select ${columns} from ${gone} as f`);
}
