import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler, sql } from 'kysely';
import type { Column } from '../../models/metadata.js';
import { isGeometric, unsupportedType } from '../../models/text-types.js';
import { anchors, caseVariants, compilerFor, type Dialect, type Sql } from './dialect.js';
import { mapItems, textOf } from './postgresql-text.js';

const isTime = ({ native }: Column): boolean => native?.name === 'Time' || native?.name === 'Timetz';

function timestamp(column: Column, value: Sql): Sql {
  if (isTime(column)) return sql`(date '1970-01-01' + ${value})::timestamp`;
  // The session's zone is UTC.
  return sql`${value}::timestamp`;
}

/** Other parameters take their type from the column, as an enum's or a UUID's must. */
const casts: Partial<Record<Column['type'], string>> = { Int: 'bigint', BigInt: 'bigint', Decimal: 'numeric' };

export const postgresql: Dialect = {
  compiler: compilerFor({
    createAdapter: () => new PostgresAdapter(),
    createQueryCompiler: () => new PostgresQueryCompiler(),
    createIntrospector: (db) => new PostgresIntrospector(db),
  }),
  correlates: true,
  array: (items) => sql`json_build_array(${sql.join(items)})`,
  list: (select) => sql`array(${select})`,
  nested: (json) => json,

  stored(column, value) {
    const sqlType = unsupportedType(column);
    if (sqlType) return column.list ? mapItems(value, (item) => textOf(sqlType, item)) : textOf(sqlType, value);
    const asText = ['BigInt', 'Decimal', 'Json'].includes(column.type);
    if (column.list) return asText ? sql`${value}::text[]` : value;
    if (column.type === 'DateTime') return timestamp(column, value);
    if (column.type === 'Bytes') return sql`encode(${value}, 'hex')`;
    if (column.native?.name === 'Oid') return sql`${value}::bigint`;
    return asText ? sql`${this.comparable(column, value)}::text` : value;
  },

  comparable(column, value) {
    if (isGeometric(column)) return sql`${value}::text`;
    return column.native?.name === 'Money' ? sql`${value}::numeric` : value;
  },

  parameter(column, parameter) {
    const cast = isGeometric(column) ? unsupportedType(column) : casts[column.type];
    return cast ? sql`${parameter}::${sql.raw(cast)}` : parameter;
  },

  encode(column, stored) {
    if (stored === null) return null;
    if (column.type === 'Bytes') return `\\x${stored}`;
    if (column.type !== 'DateTime') return String(stored);
    return `${isTime(column) ? String(stored).slice(11) : stored}Z`;
  },

  oneOf(column, value, parameter) {
    if (isGeometric(column)) {
      const item = this.comparable(column, this.parameter(column, sql`item`));
      return sql`${value} = any(array(select ${item} from unnest(${parameter}::text[]) as item))`;
    }
    const cast = casts[column.type];
    return sql`${value} = any(${parameter}${sql.raw(cast ? `::${cast}[]` : '')})`;
  },

  encodeList: (encoded) => `{${encoded.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`).join(',')}}`,

  records: (table, columns, parameter) =>
    sql`select ${sql.join(columns.map(({ dbName }) => sql.id(dbName)))} from json_populate_recordset(null::${table}, ${parameter}::text::json)`,

  matches: (value, parameter, insensitive) =>
    insensitive ? sql`${value}::text ~ ${parameter}` : sql`${value}::text like ${parameter}`,

  pattern(text, comparison, insensitive) {
    const { start, end } = anchors(comparison);
    if (!insensitive) return `${start ? '' : '%'}${text.replace(/[%_\\]/g, '\\$&')}${end ? '' : '%'}`;
    const letters = [...text].map((letter) => {
      const variants = caseVariants(letter);
      return variants.length > 1 ? `[${variants.join('')}]` : letter.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
    });
    return `${start ? '^' : ''}${letters.join('')}${end ? '$' : ''}`;
  },
};
