// MySQL 8 and MariaDB. Their driver can write parameters into the statement, so a list of values is a list of literals,
// which takes its column's type and collation and can use its index.
import { MysqlAdapter, MysqlIntrospector, MysqlQueryCompiler, sql } from 'kysely';
import type { Column } from '../../../models/metadata.js';
import type { Literal, Parameter, ServerFacts } from '../../database/contracts.js';
import { literalOf } from '../../database/mysql/literals.js';
import { compilerFor, type Dialect, type TimeFormat } from '../dialect.js';
import { namesSql } from '../standard.js';
import { mysqlAggregates } from './aggregates.js';
import { constraintColumns } from './constraints.js';
import { array, list, nested } from './json.js';
import { jsonPicks, lateralPicks } from './picks.js';
import { collationsOf, matches, matchesFolded, pattern } from './text.js';
import { asWritten, encode, isNarrow, isUnusualTime, stored, withPrecision } from './values.js';

const compiler = compilerFor({
  createAdapter: () => new MysqlAdapter(),
  createQueryCompiler: () => new MysqlQueryCompiler(),
  createIntrospector: (db) => new MysqlIntrospector(db),
});

const listed = (values: readonly Parameter[]): string => values.map(literalOf).join(', ');

function tupleList(width: number, rows: readonly Parameter[][]): Literal {
  if (rows.length === 0) return { sql: `select ${listed(Array(width).fill(null))} from dual where false` };
  return { sql: rows.map((row) => (width === 1 ? listed(row) : `(${listed(row)})`)).join(', ') };
}

export function mysqlDialect({ isMariadb, columns: definitions }: ServerFacts): Dialect {
  /** Text goes as it is, so that a character which the column lacks is refused and not replaced. */
  function formatOf(column: Column): TimeFormat | undefined {
    if (column.type === 'DateTime')
      return (text) => encode(definitions, column, withPrecision(definitions, column, text));
    return isNarrow(definitions.get(column)) ? (text) => text : undefined;
  }

  return {
    compiler,
    correlates: true,
    hasSchemas: false,
    aggregates: mysqlAggregates(definitions, isMariadb ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin'),
    inline: {
      ...(isMariadb ? jsonPicks(definitions) : lateralPicks),
      columnsOf: ({ columns }) => Object.values(columns).filter((column) => definitions.has(column)),
    },
    collations: collationsOf(definitions),
    readBack: {
      insertReturns: isMariadb,
      lastNumber: sql`last_insert_id()`,
      asWritten: (column, value) => asWritten(definitions, column, value),
    },
    fittedTo: mysqlDialect,

    define: (name, select) => sql`${name} as (${select})`,
    with: (named, statement) => sql`with recursive ${sql.join(named)} ${statement}`,
    orderTerm(value, descending, nullable) {
      const terms = nullable ? [sql`${value} is null`, value] : [value];
      return sql.join(terms.map((term) => (descending ? sql`${term} desc` : term)));
    },
    // Unnamed, the column would be sent with the whole expression as its name.
    text: (json) => sql`${json} as result`,
    array,
    list,
    nested,
    returned: (json) => sql`${json} as result`,

    stored: (column, value, exact) => stored(definitions, column, value, exact),
    holdsUnusual: ({ type }, value) =>
      type === 'BigInt' ? /^\d{20}$/.test(String(value)) : type === 'DateTime' && isUnusualTime(String(value)),
    // A `tinyint(1)` may hold any number.
    isBoolean: (value, wanted) => sql`${value} ${sql.raw(wanted ? '<>' : '=')} 0`,
    isJsonNull: (_column, value) => sql`json_type(${value}) = 'NULL'`,
    comparable: (_column, value) => value,
    parameter: (_column, parameter) => parameter,
    assigned: (_column, parameter) => parameter,
    encode: (column, value) => encode(definitions, column, value),
    async timeFormats(_executor, model) {
      const formats = Object.values(model.columns).map((column) => [column, formatOf(column)] as const);
      return new Map(formats.flatMap(([column, format]) => (format ? [[column, format]] : [])));
    },

    oneOf: (column, value, parameter) =>
      sql`${column.type === 'Boolean' ? sql`(${value} <> 0)` : value} in (${parameter})`,
    encodeList: (encoded) =>
      tupleList(
        1,
        encoded.map((item) => [item]),
      ),
    tuples: (_table, { length }, parameter) => parameter((rows) => tupleList(length, rows)),
    // The select without rows gives the columns their names, types and collations.
    records: (table, columns, parameter) => sql`select ${namesSql(columns)} from ${table} where false${parameter}`,
    encodeRecords: (_columns, rows) => ({ sql: rows.map((row) => ` union all select ${listed(row)}`).join('') }),

    // Unlike `insert ignore`, this still fails on a foreign key.
    insertMissing(table, columns, parameter) {
      const first = namesSql(columns.slice(0, 1));
      const rows = this.tuples(table, columns, parameter);
      return sql`insert into ${table} (${namesSql(columns)}) values ${rows} on duplicate key update ${first} = ${first}`;
    },
    noValues: sql`() values ()`,
    delete: (alias) => sql`delete ${alias}`,

    matches,
    pattern,
    matchesFolded,
    // No index of these servers finds every row that a folded term matches.
    inSearchIndex: () => sql`true`,
    constraintColumns: (...given) => constraintColumns(isMariadb, ...given),
  };
}
