// Between stored values and the server's types.
import { sql } from 'kysely';
import { storedDate, storedText } from '../../../fields/calendar.js';
import type { Column } from '../../../models/metadata.js';
import type { Literal, Parameter, ServerColumn } from '../../database/contracts.js';
import { DriverError } from '../../database/failures.js';
import { quoted } from '../../database/mysql/literals.js';
import type { Sql } from '../dialect.js';
import { nested, orOverflow } from './json.js';

export type ServerColumns = ReadonlyMap<Column, ServerColumn>;

/** For a column that stands in for one of a table's, such as a group's. */
const nativeTypes: Readonly<Record<string, string>> = { Real: 'float', Timetz: 'time' };

export const typeOf = (definitions: ServerColumns, column: Column): string =>
  definitions.get(column)?.type ?? nativeTypes[column.native?.name ?? ''] ?? column.native?.name.toLowerCase() ?? '';

/** A single-precision value with the fewest digits that keep it. The server's own text has only six. */
export function shortestFloat(value: Sql): Sql {
  const rounded = [7, 8].map(
    (digits) => sql`round(${value} + 0e0, ${sql.lit(digits - 1)} - floor(log10(abs(${value}))))`,
  );
  const cases = [sql`(cast(${value} as char) + 0e0)`, ...rounded].map(
    (short) => sql`when cast(${short} as float) = ${value} then ${short}`,
  );
  return sql`case ${sql.join(cases, sql` `)} else ${value} + 0e0 end`;
}

/** As `24:00:00` is stored on every database. */
const END_OF_DAY = '1970-01-02T00:00:00';

function storedTime(type: string, value: Sql, isOfTable: boolean): Sql {
  // A column's own text is quicker to make, and has only its own digits.
  if (isOfTable && type === 'date') return sql`concat(${value}, 'T00:00:00.000')`;
  if (isOfTable && (type === 'datetime' || type === 'timestamp')) return sql`insert(${value}, 11, 1, 'T')`;
  if (type !== 'time') return sql`date_format(${value}, '%Y-%m-%dT%H:%i:%s.%f')`;
  // It may be a duration, which no clock shows.
  const isOfDay = sql`${value} between time'00:00:00' and time'23:59:59.999999'`;
  const text = sql`concat(if(${isOfDay}, '1970-01-01T', ''), cast(${value} as char))`;
  return sql`if(${value} = time'24:00:00', ${sql.lit(END_OF_DAY)}, ${text})`;
}

/** Adding zero drops the padding of `zerofill`, and makes a number of a `bit` or a `year`. */
export function stored(definitions: ServerColumns, column: Column, value: Sql, exact: boolean): Sql {
  const type = typeOf(definitions, column);
  switch (column.type) {
    case 'DateTime':
      return storedTime(type, value, definitions.has(column));
    case 'Boolean':
      return sql`(${value} <> 0)`;
    case 'Int':
      return sql`(${value} + 0)`;
    case 'Float':
      return type === 'float' && !exact ? shortestFloat(value) : sql`(${value} + 0e0)`;
    case 'BigInt':
    case 'Decimal':
      return sql`cast(${value} + 0 as char)`;
    case 'Bytes': {
      const digits = orOverflow(sql`concat('"', hex(cast(${value} as binary)), '"')`);
      return nested(sql`case when ${value} is not null then ${digits} end`);
    }
    default:
      return sql`cast(${value} as char)`;
  }
}

/** The server would take any other text for the number that it starts with, or for zero. */
function numeral(text: string): Literal {
  if (/^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(text)) return { sql: text };
  throw new DriverError('badValue', 'A column of numbers was given a value that is not a finite number.');
}

const DURATION = /^-?\d{2,3}:\d\d:\d\d(\.\d{1,6})?$/;

/** A zero date or a date with a zero in it, or a time that is a duration. */
export const isUnusualTime = (text: string): boolean =>
  DURATION.test(text) || /^\d{4}-(00-\d\d|\d\d-00)T\d\d:\d\d:\d\d(\.\d{1,6})?$/.test(text);

function timeLiteral(type: string, text: string): Literal {
  const [day = '', time = day] = text.split('T');
  if (type === 'time') return { sql: `time${quoted(text.startsWith(END_OF_DAY) ? '24:00:00' : time)}` };
  if (type === 'date' && /^[0:.]*$/.test(time)) return { sql: `date${quoted(day)}` };
  return { sql: `timestamp${quoted(`${day} ${time}`)}` };
}

/** Cuts off the digits that the column cannot hold. MySQL would round them, perhaps into the next day. */
export function withPrecision(definitions: ServerColumns, column: Column, text: string): string {
  const { type, size = 6 } = definitions.get(column) ?? {};
  if (type === 'date') return text.replace(/T.*/, 'T00:00:00');
  return text.replace(/\.\d+/, (fraction) => fraction.slice(0, size === 0 ? 0 : size + 1));
}

export function asWritten(definitions: ServerColumns, column: Column, value: unknown): unknown {
  return value instanceof Date ? storedDate(withPrecision(definitions, column, storedText(value))) : value;
}

/** Whether the column cannot hold every character. Comparing it with one that it lacks would be an error. */
export function isNarrow(definition: ServerColumn | undefined): definition is ServerColumn {
  return definition !== undefined && !/^(utf8mb4|utf16|utf32|binary|)$/.test(definition.charset ?? '');
}

/** Numbers are spelt bare, as a number and a text would be compared as floats. */
export function encode(definitions: ServerColumns, column: Column, value: Parameter): Parameter {
  if (value === null) return null;
  const text = String(value);
  switch (column.type) {
    case 'Int':
    case 'BigInt':
    case 'Decimal':
      return numeral(text);
    case 'Float': {
      const number = typeOf(definitions, column) === 'float' ? Math.fround(Number(value)) : Number(value);
      return numeral((Number.isFinite(number) ? number : Number(value)).toExponential());
    }
    case 'Boolean':
      return value;
    case 'DateTime':
      return timeLiteral(typeOf(definitions, column), text);
    case 'Bytes':
      return { sql: typeOf(definitions, column) === 'bit' ? BigInt(`0x0${text}`).toString() : `X${quoted(text)}` };
    default: {
      const definition = definitions.get(column);
      if (!isNarrow(definition) || /^[ -~]*$/.test(text)) return text;
      return { sql: `convert(${quoted(text)} using ${definition.charset}) collate ${definition.collation}` };
    }
  }
}
