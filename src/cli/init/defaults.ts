import type { ValueType } from './catalogue.js';
import type { PlannedField } from './planned.js';

/** A constant as Prisma writes it, if the SQL is one. */
function constant(sql: string, type: ValueType, known: string | undefined): string | undefined {
  // MySQL's catalogue shows `?` for a character that it cannot hold, so the database had better fill this in.
  if (known?.includes('?')) return undefined;
  const quoted = known ?? /^'((?:[^'\\]|'')*)'(?:::[\w ."]+)?$/.exec(sql)?.[1]?.replaceAll("''", "'");
  const text = quoted ?? sql;
  switch (type.scalar) {
    case 'String':
      return quoted === undefined ? undefined : JSON.stringify(quoted);
    case 'Enum':
      return quoted;
    case 'Boolean':
      return /^(true|false|0|1)$/i.test(text) ? String(/^(true|1)$/i.test(text)) : undefined;
    case 'Int':
    case 'BigInt':
      return /^-?\d{1,9}$/.test(text) ? text : undefined;
    case 'Float':
    case 'Decimal':
      return /^-?\d+(\.\d+)?$/.test(text) ? text : undefined;
    default:
      return undefined;
  }
}

/**
 * What goes inside a column's `@default(…)`. The current time stays the database's own expression: Prisma's `now()`
 * would be in UTC and milliseconds, whatever the other rows hold.
 */
export function defaultOf({ column, type }: PlannedField): string | undefined {
  if (column.numbered && (type?.scalar === 'Int' || type?.scalar === 'BigInt')) return 'autoincrement()';
  const sql = column.default;
  if (sql === undefined) return column.generated ? 'dbgenerated()' : undefined;
  if (/^null(::.*)?$/i.test(sql)) return undefined;
  const expression = `dbgenerated(${JSON.stringify(sql)})`;
  if (!type || type.list || type.unsupported || column.generated) return expression;
  return constant(sql, type, column.defaultText) ?? expression;
}
