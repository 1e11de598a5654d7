// The keys of the first rows of each parent's list.
import { sql } from 'kysely';
import type { Column } from '../../../models/metadata.js';
import type { Sql } from '../dialect.js';
import type { InlineSelects } from '../variants.js';
import { type ServerColumns, typeOf } from './values.js';

const keyName = (index: number): Sql => sql.raw(`k${index}`);

export const lateralPicks: Pick<InlineSelects, 'pick'> = {
  pick(_columns, { values, rows, orderBy }, limit, alias) {
    const keys = values.map((value, index) => sql`${value} as ${keyName(index)}`);
    const select = sql`select ${sql.join(keys)}, row_number() over (${orderBy}) as place ${rows}${orderBy} limit ${sql.lit(limit)}`;
    return {
      table: sql`lateral (${select}) as ${sql.raw(alias)}`,
      keys: values.map((_, index) => sql`${sql.raw(alias)}.${keyName(index)}`),
      place: sql`${sql.raw(alias)}.place`,
    };
  },
};

const same = (value: Sql): Sql => value;

/** How a key passes through JSON, and comes out in a form that its index takes. */
function passage(definitions: ServerColumns, column: Column): { type: string; into: typeof same; from: typeof same } {
  const { charset, collation } = definitions.get(column) ?? {};
  const asText = { into: (value: Sql) => sql`cast(${value} as char)`, from: same };
  const asNumber = { into: (value: Sql) => sql`${value} + 0`, from: same };
  switch (column.type) {
    case 'Int':
    case 'Boolean':
      return { ...asNumber, type: 'bigint' };
    case 'BigInt':
      return { ...asNumber, type: 'decimal(20)' };
    case 'Decimal':
      return { ...asNumber, type: 'decimal(65, 30)' };
    case 'Float':
      return { type: 'double', into: (value) => sql`${value} + 0e0`, from: same };
    case 'DateTime':
      return { ...asText, type: typeOf(definitions, column) === 'time' ? 'time(6)' : 'datetime(6)' };
    case 'Bytes':
      return {
        type: 'varchar(6144) charset ascii',
        into: (value) => sql`hex(${value})`,
        from: (text) => sql`unhex(${text})`,
      };
    default:
      return { ...asText, type: `varchar(3072) charset ${charset ?? 'utf8mb4'} collate ${collation ?? 'utf8mb4_bin'}` };
  }
}

/** MariaDB has no `lateral`. Of its tables, only `json_table` may refer to a row outside it. */
export const jsonPicks = (definitions: ServerColumns): Pick<InlineSelects, 'pick'> => ({
  pick(columns, { values, rows, orderBy }, limit, alias) {
    const passages = columns.map((column) => passage(definitions, column));
    const key = sql`json_array(${sql.join(passages.map(({ into }, index) => into(values[index] as Sql)))})`;
    // These are never longer, and saying so keeps the aggregate's table in memory.
    const short = columns.length < 16 && columns.every(({ type }) => type === 'Int' || type === 'BigInt');
    const keys = sql`(select concat('[', ifnull(group_concat(${short ? sql`left(${key}, 512)` : key}${orderBy} limit ${sql.lit(limit)}), ''), ']') ${rows})`;
    const declared = passages.map(({ type }, index) => sql.raw(`k${index} ${type} path '$[${index}]'`));
    return {
      table: sql`json_table(${keys}, '$[*]' columns (place for ordinality, ${sql.join(declared)})) as ${sql.raw(alias)}`,
      keys: passages.map(({ from }, index) => from(sql`${sql.raw(alias)}.${keyName(index)}`)),
      place: sql`${sql.raw(alias)}.place`,
    };
  },
});
