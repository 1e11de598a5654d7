import { SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler, sql } from 'kysely';
import { decimalPlacesOf } from '../stored.js';
import { anchors, caseVariants, compilerFor, type Dialect, type Sql } from './dialect.js';
import { sqliteAggregates } from './sqlite-aggregates.js';
import { constraintColumns } from './sqlite-constraints.js';
import { inSearchIndex, matchesFolded } from './sqlite-search.js';
import { timeFormats } from './sqlite-times.js';
import { standardSql } from './standard.js';

/** Times are stored in several spellings: any ISO form, or milliseconds as Prisma counts them. */
function timestamp(value: Sql): Sql {
  const counted = sql`strftime('%Y-%m-%dT%H:%M:%f', ${value} / 1000.0, 'unixepoch')`;
  // The time functions round to milliseconds, so finer digits go past them.
  const zone = sql`ltrim(substr(${value}, 21), '0123456789')`;
  const digits = sql`substr(${value}, 21, length(${value}) - 20 - length(${zone}))`;
  const fine = sql`strftime('%Y-%m-%dT%H:%M:%S', substr(${value}, 1, 19) || ${zone}) || substr(${value}, 20, 4) || rtrim(substr(${digits}, 4, 3), '0')`;
  return sql`case when typeof(${value}) = 'integer' then ${counted} when ${value} glob '*:??.???[0-9]*' then ${fine} else strftime('%Y-%m-%dT%H:%M:%f', ${value}) end`;
}

/** JSON keeps 15 digits of a float; `quote` keeps them all, but shortens the word for infinity. */
const allDigits = (value: Sql): Sql => sql`replace(nullif(quote(${value} + 0), 'NULL'), 'Inf', 'Infinity')`;

export const sqlite: Dialect = {
  ...standardSql,
  compiler: compilerFor({
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  }),
  correlates: false,
  hasSchemas: false,
  aggregates: sqliteAggregates,
  array: (items) => sql`json_array(${sql.join(items)})`,
  list: (item, rows, orderBy) =>
    sql`json((select json_group_array(json(p0)) from (select ${item} as p0 ${rows}${orderBy})))`,
  nested: (json) => sql`json(${json})`,

  stored(column, value, exact) {
    switch (column.type) {
      case 'DateTime':
        return exact ? value : timestamp(value);
      case 'Float':
        return allDigits(value);
      case 'Decimal':
        return exact ? allDigits(value) : sql`cast(${value} + 0 as text)`;
      case 'Bytes':
        return sql`case when ${value} is not null then hex(${value}) end`;
      case 'Boolean':
        return sql`(${value} <> 0)`;
      case 'Int':
        return value;
      default:
        return sql`cast(${value} as text)`;
    }
  },

  holdsUnusual({ type }, stored) {
    if (type === 'Float' || type === 'Decimal') return /^-?(Infinity|9\.0e\+999)$/.test(String(stored));
    // It keeps any value in any column, and an integer's is read as it is.
    return type === 'Int';
  },
  isJsonNull: (_column, value) => sql`trim(cast(${value} as text), char(32, 9, 10, 13)) = 'null'`,

  comparable(column, value) {
    if (column.type === 'DateTime') return timestamp(value);
    // A sum of floats is a little off the decimal that it reads as.
    const isComputed = column.dbName === '' && column.type === 'Decimal';
    return isComputed ? sql`round(${value}, ${sql.lit(decimalPlacesOf(column) ?? 10)})` : value;
  },

  parameter(column, parameter) {
    if (column.type === 'Bytes') return sql`unhex(${parameter})`;
    return column.type === 'BigInt' ? sql`cast(${parameter} as integer)` : parameter;
  },

  encode(column, stored) {
    if (stored === null) return null;
    // SQLite holds a decimal as a float, so it is compared as one.
    return ['Decimal', 'Int'].includes(column.type) ? Number(stored) : stored;
  },

  oneOf(column, value, parameter) {
    return sql`${value} in (select ${this.parameter(column, sql`value`)} from json_each(${parameter}))`;
  },

  encodeList: (encoded) => JSON.stringify(encoded),

  records(_table, columns, parameter) {
    const values = columns.map((column) => {
      const value = sql`value ->> ${sql.lit(`$.${JSON.stringify(column.dbName)}`)}`;
      return sql`${this.parameter(column, value)} as ${sql.id(column.dbName)}`;
    });
    return sql`select ${sql.join(values)} from json_each(${parameter})`;
  },

  matches: (value, parameter) => sql`${value} glob ${parameter}`,

  pattern(text, comparison, insensitive) {
    const { start, end } = anchors(comparison);
    const letters = [...text].map((letter) => {
      const variants = insensitive ? caseVariants(letter) : [letter];
      return variants.length > 1 || '*?['.includes(letter) ? `[${variants.join('')}]` : letter;
    });
    return `${start ? '' : '*'}${letters.join('')}${end ? '' : '*'}`;
  },

  assigned(column, parameter) {
    return this.parameter(column, parameter);
  },

  // As bytes, since libsql ends the process on stored text that is not valid UTF-8.
  returned: (json) => sql`cast(${json} as blob)`,
  matchesFolded,
  inSearchIndex,
  timeFormats,
  constraintColumns,
};
