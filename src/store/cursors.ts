import { hash } from 'node:crypto';
import { splitDecimal } from '../fields/decimal-text.js';
import type { Column, Provider } from '../models/metadata.js';
import type { OrderTerm } from '../registry/compiled.js';
import { all, type Condition, mayBeNull, not } from '../registry/conditions.js';
import { dialects } from './dialects/index.js';
import { orderKey } from './plan-key.js';
import { decoderOf } from './stored.js';

/** Ties a cursor to its ordering. Numbers that only one compilation knows are left out, so it outlives a restart. */
function signatureOf(order: readonly OrderTerm[]): string {
  const names = order.map(({ operand }) => operand.column.name).join();
  return hash('sha1', orderKey(order).replace(/[?#]\d+/g, '') + names, 'base64url').slice(0, 6);
}

export function encodeCursors(order: readonly OrderTerm[], positions: readonly (readonly unknown[])[]): string[] {
  const signature = signatureOf(order);
  return positions.map((position) => Buffer.from(JSON.stringify([signature, ...position])).toString('base64url'));
}

const isText = (value: unknown): value is string => typeof value === 'string' && !/[\0\p{Cs}]/u.test(value);
const isNumeral = (value: unknown): boolean =>
  isText(value) && Math.abs(splitDecimal(value)?.exponent ?? Infinity) < 400;

const isTimestamp = (text: string): boolean =>
  /^\d{4}-\d\d-\d\dT[\d:.]+$/.test(text) && !Number.isNaN(Date.parse(`${text}Z`));

function isStored(column: Column, value: unknown, provider: Provider): boolean {
  if ((isText(value) || typeof value === 'number') && dialects[provider].holdsUnusual(column, value)) return true;
  switch (column.type) {
    case 'Int':
      return Number.isSafeInteger(value);
    case 'BigInt':
      return isText(value) && /^-?\d{1,19}$/.test(value);
    case 'Float':
      return typeof value === 'number' || isNumeral(value);
    case 'Decimal':
      return isNumeral(value);
    case 'Boolean':
      return [true, false, 0, 1].includes(value as boolean);
    case 'DateTime':
      return isText(value) && isTimestamp(value);
    default:
      return isText(value);
  }
}

/** The values of the ordering that a cursor holds, or undefined if it is not one of this ordering's. */
export function decodeCursor(order: readonly OrderTerm[], cursor: string, provider: Provider): unknown[] | undefined {
  let parsed: unknown;
  try {
    parsed = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    return undefined;
  }
  if (!Array.isArray(parsed) || parsed.length !== order.length + 1 || parsed[0] !== signatureOf(order))
    return undefined;
  const stored: unknown[] = parsed.slice(1);
  const columns = order.map(({ operand }) => operand.column);
  if (!columns.every((column, index) => stored[index] === null || isStored(column, stored[index], provider)))
    return undefined;
  // Times and decimals stay as the database gave them, with all their digits.
  return columns.map((column, index) =>
    ['DateTime', 'Decimal'].includes(column.type) ? stored[index] : decoderOf(column)(stored[index]),
  );
}

/** A cursor's position, and how many equal rows there a walk in this direction has had, if it says. */
export function splitCursor(cursor: string, backwards: boolean): { position: string; had: number } {
  const [, position = cursor, sign, count] = /^([\w-]+)\.(-?)([1-9]\d{0,8})$/.exec(cursor) ?? [];
  return { position, had: count && (sign === '-') === backwards ? Number(count) : 0 };
}

/**
 * Rows without a key may be equal, so their cursors also count along each run of equal rows.
 * `had` is how many of the first run came before these, or undefined if that is not known.
 */
export function numberCursors(positions: readonly string[], had: number | undefined, backwards: boolean): string[] {
  let count = had;
  return positions.map((position, index) => {
    if (index > 0 && position !== positions[index - 1]) count = 0;
    return count === undefined ? position : `${position}.${backwards ? '-' : ''}${++count}`;
  });
}

/**
 * The rows after a position, where null is the greatest value: for each term, those that tie on the terms before it.
 * `inclusive` adds the rows at the position.
 */
export function rowsAfter(order: readonly OrderTerm[], position: readonly unknown[], inclusive = false): Condition[] {
  const ties: Condition[] = [];
  const after = order.flatMap(({ operand, descending }, index) => {
    const value = position[index];
    const isNull: Condition = { kind: 'isNull', operand };
    const beyond: Condition[] = [];
    if (value !== null)
      beyond.push({ kind: 'compare', operand, comparison: descending ? 'lt' : 'gt', value, by: 'order' });
    if (value !== null && !descending && mayBeNull(operand)) beyond.push(isNull);
    if (value === null && descending) beyond.push(not(isNull));
    const branches = beyond.map((condition) => all([...ties, condition]));
    ties.push(value === null ? isNull : { kind: 'compare', operand, comparison: 'equals', value, by: 'order' });
    return branches;
  });
  return inclusive ? [...after, all(ties)] : after;
}

export const reversed = (order: readonly OrderTerm[]): OrderTerm[] =>
  order.map((term) => ({ ...term, descending: !term.descending }));
