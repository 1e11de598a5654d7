import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql } from 'kysely';
import type { Column } from '../../models/metadata.js';
import { isGeometric, unsupportedType } from '../../models/text-types.js';
import { anchors, caseVariants, compilerFor, type Dialect, type Sql } from './dialect.js';
import { postgresqlAggregates } from './postgresql-aggregates.js';
import { constraintColumns } from './postgresql-constraints.js';
import { inSearchIndex, matchesFolded } from './postgresql-search.js';
import { mapItems, textOf } from './postgresql-text.js';
import { standardSql } from './standard.js';

const isTime = ({ native }: Column): boolean => native?.name === 'Time' || native?.name === 'Timetz';

/** In UTC. It goes by the value's real type, which an expression does not declare and a migration may have changed. */
function timestamp(column: Column, value: Sql): Sql {
  const moment = isTime(column) ? sql`(date '1970-01-01' + ${value})` : value;
  // The planner drops the branch, so the value is worked out once.
  const zoned = sql`pg_typeof(case when false then ${moment} end) = 'timestamptz'::regtype`;
  return sql`case when ${zoned} then ${moment}::timestamptz at time zone 'UTC' else ${moment}::timestamp end`;
}

/** A stored time as PostgreSQL reads it under any setting. JavaScript has a year 0, and signs the years past 9999. */
function timeLiteral(column: Column, stored: string): string {
  if (stored.endsWith('infinity')) return stored;
  if (isTime(column))
    return column.native?.name === 'Time' && stored.startsWith('1970-01-02T00:00:00')
      ? '24:00:00'
      : `${stored.slice(11)}Z`;
  const [, digits, rest, era = ''] = /^([+-]?\d+)(-.*?)( BC)?$/.exec(stored) ?? [];
  const year = Number(digits);
  return `${String(year < 1 ? 1 - year : year).padStart(4, '0')}${rest}Z${year < 1 ? ' BC' : era}`;
}

/** Cuts off the digits that the column cannot hold. PostgreSQL would round them, perhaps into the next day. */
function withPrecision({ native }: Column, stored: string): string {
  const digits = Number(native ? (native.args[0] ?? 6) : 3);
  return stored.replace(/\.\d+/, (fraction) => fraction.slice(0, digits === 0 ? 0 : digits + 1));
}

function storedItem(column: Column, value: Sql): Sql {
  const sqlType = unsupportedType(column);
  if (sqlType) return textOf(sqlType, value);
  if (column.type === 'DateTime') return timestamp(column, value);
  if (column.type === 'Bytes') return sql`encode(${value}, 'hex')`;
  if (column.native?.name === 'Oid') return sql`${value}::bigint`;
  if (column.native?.name === 'Money') return sql`${value}::numeric::text`;
  return ['BigInt', 'Decimal', 'Json'].includes(column.type) ? sql`${value}::text` : value;
}

function storedList(column: Column, value: Sql): Sql {
  if (column.native?.name === 'Money') return sql`${value}::numeric[]::text[]`;
  if (['BigInt', 'Decimal', 'Json'].includes(column.type)) return sql`${value}::text[]`;
  const followsSettings = column.native?.name === 'Timestamptz' || column.type === 'Bytes' || unsupportedType(column);
  return followsSettings ? mapItems(value, (item) => storedItem(column, item)) : value;
}

/** Other parameters take their type from the column, as an enum's or a UUID's must. */
const casts: Partial<Record<Column['type'], string>> = { Int: 'bigint', BigInt: 'bigint', Decimal: 'numeric' };

export const postgresql: Dialect = {
  ...standardSql,
  compiler: compilerFor({
    createAdapter: () => new PostgresAdapter(),
    createQueryCompiler: () => new PostgresQueryCompiler(),
    createIntrospector: (db) => new PostgresIntrospector(db),
  }),
  correlates: true,
  hasSchemas: true,
  aggregates: postgresqlAggregates(timestamp),
  array: (items) => sql`json_build_array(${sql.join(items)})`,
  list: (item, rows, orderBy) => sql`array(select ${item} as p0 ${rows}${orderBy})`,
  nested: (json) => json,

  stored: (column, value) => (column.list ? storedList(column, value) : storedItem(column, value)),

  holdsUnusual({ type }, stored) {
    const text = String(stored);
    if (type === 'Float' || type === 'Decimal') return /^(NaN|-?Infinity)$/.test(text);
    return type === 'DateTime' && /^(-?infinity|(\d{5,6}|\d{4}(?=.* BC))-\d\d-\d\dT[\d:.]+( BC)?)$/.test(text);
  },
  isJsonNull: (column, value) =>
    // Unlike jsonb, json keeps its spaces, and may hold text that jsonb refuses.
    column.native?.name === 'Json' || column.dbName === ''
      ? sql`btrim(${value}::text, ' ' || chr(9) || chr(10) || chr(13)) = 'null'`
      : sql`${value}::jsonb = 'null'`,

  comparable(column, value) {
    if (isGeometric(column)) return sql`${value}::text`;
    return column.native?.name === 'Money' && !column.list ? sql`${value}::numeric` : value;
  },

  parameter(column, parameter) {
    const cast = isGeometric(column) ? unsupportedType(column) : casts[column.type];
    return cast ? sql`${parameter}::${sql.raw(cast)}` : parameter;
  },

  encode(column, stored) {
    if (stored === null) return null;
    if (column.type === 'Bytes') return `\\x${stored}`;
    return column.type === 'DateTime' ? timeLiteral(column, String(stored)) : String(stored);
  },

  oneOf(column, value, parameter, isKey) {
    if (isGeometric(column)) {
      const item = this.comparable(column, this.parameter(column, sql`item`));
      return sql`${value} = any(array(select ${item} from unnest(${parameter}::text[]) as item))`;
    }
    const cast = casts[column.type];
    if (!cast) return sql`${value} = any(${parameter})`;
    const type = sql.raw(`${cast}[]`);
    // A planner that sees a short list plans the statement anew for each run.
    return sql`${value} = any(${isKey ? sql`(select ${parameter}::${type})` : parameter}::${type})`;
  },

  encodeList: (encoded) =>
    `{${encoded.map((item) => (item === null ? 'NULL' : `"${String(item).replace(/["\\]/g, '\\$&')}"`)).join(',')}}`,

  // From a null row, the columns that are left out would be checked against their domains.
  records: (table, columns, parameter) =>
    sql`select ${sql.join(columns.map(({ dbName }) => sql.id(dbName)))} from json_populate_recordset(row((null::${table}).*)::${table}, ${parameter}::text::json)`,

  // A nondeterministic collation refuses patterns. The database's own is never one.
  matches: (value, parameter, insensitive) =>
    sql`${value}::text collate "default" ${sql.raw(insensitive ? '~' : 'like')} ${parameter}`,

  pattern(text, comparison, insensitive) {
    const { start, end } = anchors(comparison);
    if (!insensitive) return `${start ? '' : '%'}${text.replace(/[%_\\]/g, '\\$&')}${end ? '' : '%'}`;
    const letters = [...text].map((letter) => {
      const variants = caseVariants(letter);
      return variants.length > 1 ? `[${variants.join('')}]` : letter.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
    });
    return `${start ? '^' : ''}${letters.join('')}${end ? '$' : ''}`;
  },

  // The text of an amount of money follows the locale, and that of a number does not.
  assigned: ({ native, list }, parameter) =>
    native?.name === 'Money' ? sql`${parameter}::numeric${sql.raw(list ? '[]' : '')}` : parameter,
  returned: (json) => sql`cast(${json} as text)`,

  async timeFormats(_executor, model) {
    const columns = Object.values(model.columns).filter(({ type }) => type === 'DateTime');
    return new Map(columns.map((column) => [column, (stored) => timeLiteral(column, withPrecision(column, stored))]));
  },

  matchesFolded,
  inSearchIndex,
  constraintColumns,
};
