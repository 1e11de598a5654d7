// PostgreSQL types that Prisma declares as `Unsupported("…")`, and that are served as text.
import type { Column } from './metadata.js';

const INTERVAL =
  /^interval(?: (?:year|month|day|hour|minute|second)(?: to (?:month|hour|minute|second))?)?(?: ?\(\d\))?$/;
const RANGE = /^(?:int4|int8|num|date|ts|tstz)(?:multi)?range$/;
const NETWORK = ['cidr', 'macaddr', 'macaddr8'];
const GEOMETRIC = ['point', 'line', 'lseg', 'box', 'path', 'polygon', 'circle'];

/** The type's name without its modifiers, if it is one of these. */
function baseName(sqlType: string): string | undefined {
  const name = sqlType
    .trim()
    .toLowerCase()
    .replace(/^pg_catalog\./, '');
  if (INTERVAL.test(name)) return 'interval';
  return RANGE.test(name) || NETWORK.includes(name) || GEOMETRIC.includes(name) ? name : undefined;
}

/** Whether a PostgreSQL column declared `Unsupported(sqlType)` is served, as a `String` column. */
export const isServedAsText = (sqlType: string): boolean => baseName(sqlType) !== undefined;

/** The SQL type of such a column, such as `interval`. Prisma's client does not know these columns. */
export function unsupportedType({ native }: Column): string | undefined {
  return native?.name === 'Unsupported' ? baseName(native.args[0] ?? '') : undefined;
}

/** These types have no order, and `=` is missing or compares areas. */
export const isGeometric = (column: Column): boolean => GEOMETRIC.includes(unsupportedType(column) ?? '');
