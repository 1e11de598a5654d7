// Values inside statements and their JSON are "stored" values: decimals and big integers as text, times as UTC text
// without a zone, bytes as hex, JSON as its text, and enums by their database names.
import { storedDate, storedText } from '../fields/calendar.js';
import { formatDecimal, splitDecimal } from '../fields/decimal-text.js';
import type { Column, Model } from '../models/metadata.js';
import { memoize, type Row } from '../models/values.js';

export type Decoder = (stored: unknown) => unknown;

const same: Decoder = (stored) => stored;

export function decimalPlacesOf({ native }: Column): number | undefined {
  return native?.name === 'Decimal' && native.args[1] !== undefined ? Number(native.args[1]) : undefined;
}

/** One spelling for each decimal of a column, whichever database it came from. */
export const decimalText = (column: Column, value: unknown): string => withPlaces(value, decimalPlacesOf(column));

/** Without `places`, as few as keep the value. */
export function withPlaces(value: unknown, places?: number): string {
  const parts = splitDecimal(String(value));
  return parts ? formatDecimal(parts, places) : String(value);
}

export function jsonOrText(stored: unknown): unknown {
  try {
    return JSON.parse(stored as string);
  } catch {
    // SQLite keeps any text in any column.
    return stored;
  }
}

function itemDecoder(column: Column): Decoder {
  switch (column.type) {
    case 'BigInt':
      return (stored) => BigInt(stored as string);
    case 'Float':
      return Number;
    case 'Decimal':
      return (stored) => decimalText(column, stored);
    case 'Boolean':
      return (stored) => stored === true || stored === 1;
    case 'DateTime':
      return (stored) => storedDate(stored as string);
    case 'Json':
      return jsonOrText;
    case 'Bytes':
      return (stored) => new Uint8Array(Buffer.from((stored as string).replace('\\x', ''), 'hex'));
    case 'Enum': {
      const names = new Map(column.enum?.values.map(({ name, dbName }) => [dbName, name]));
      return (stored) => names.get(stored as string) ?? stored;
    }
    default:
      return same;
  }
}

/** From a stored value, which may be null, to the value that hooks see. */
export function decoderOf(column: Column): Decoder {
  const item = itemDecoder(column);
  const orNull: Decoder = item === same ? same : (stored) => (stored === null ? null : item(stored));
  return column.list ? (stored) => ((stored ?? []) as unknown[]).map(orNull) : orNull;
}

const decodersOf = memoize((model: Model) =>
  Object.values(model.columns).map((column) => ({ name: column.name, decode: decoderOf(column) })),
);

/** From the stored values of all the model's columns, in their order. */
export function decodeRow(model: Model, stored: readonly unknown[]): Row {
  const row: Row = {};
  let index = 0;
  for (const { name, decode } of decodersOf(model)) row[name] = decode(stored[index++]);
  return row;
}

export function toStored(column: Column, value: unknown): string | number | null {
  if (value === null || value === undefined) return null;
  switch (column.type) {
    case 'Int':
    case 'Float':
      return typeof value === 'number' ? value : String(value);
    case 'Decimal':
      return withPlaces(value);
    case 'Boolean':
      return value ? 1 : 0;
    case 'DateTime':
      // A cursor's time is text already.
      return value instanceof Date ? storedText(value) : String(value);
    case 'Json':
      return JSON.stringify(value);
    case 'Bytes':
      return Buffer.from(value as Uint8Array).toString('hex');
    case 'Enum':
      return column.enum?.values.find(({ name }) => name === value)?.dbName ?? String(value);
    default:
      return String(value);
  }
}

/** Whether the column would hold the same for both values. */
export function isSameValue(column: Column, left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (!column.list || !Array.isArray(left) || !Array.isArray(right))
    return !column.list && toStored(column, left) === toStored(column, right);
  return (
    left.length === right.length &&
    left.every((item, index) => toStored(column, item) === toStored(column, right[index]))
  );
}

/** A text that is the same for equal values of these columns. */
export function identityOf(columns: readonly Column[], row: Row): string {
  const [only] = columns;
  if (only && columns.length === 1) return String(toStored(only, row[only.name]));
  return JSON.stringify(columns.map((column) => String(toStored(column, row[column.name]))));
}

function copyValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return storedDate(storedText(value));
  return Array.isArray(value) ? value.map(copyValue) : structuredClone(value);
}

/** A row for the application, which may change it in place. The original still tells what the database holds. */
export const copyRow = (row: Row): Row =>
  Object.fromEntries(Object.entries(row).map(([name, value]) => [name, copyValue(value)]));
