// The values that a Prisma schema promises and the database does not make. They come out as Prisma's client makes them.
import { randomInt, randomUUID } from 'node:crypto';
import type { Column, Model } from '../models/metadata.js';
import { own, type Row } from '../models/values.js';
import { decimalText } from './stored.js';

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const BASE_36 = `0123456789${LETTERS}`;
const CROCKFORD = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const URL_SAFE = `${BASE_36}${LETTERS.toUpperCase()}_-`;

const randomText = (alphabet: string, length: number): string =>
  Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join('');

let lastTick = 0n;

/** Milliseconds, and a count within each, so that ids which sort by time also sort in the order they were made. */
function nextTick(): { readonly time: number; readonly count: number } {
  const now = BigInt(Date.now()) << 12n;
  lastTick = now > lastTick ? now : lastTick + 1n;
  return { time: Number(lastTick >> 12n), count: Number(lastTick & 0xfffn) };
}

const digits = (value: number, radix: number, length: number): string => value.toString(radix).padStart(length, '0');

function uuid7(): string {
  const { time, count } = nextTick();
  return `${digits(time, 16, 12).replace(/^.{8}/, '$&-')}-7${digits(count, 16, 3)}${randomUUID().slice(18)}`;
}

function cuid1(): string {
  const { time, count } = nextTick();
  return `c${digits(time, 36, 8)}${digits(count, 36, 4)}${randomText(BASE_36, 12)}`;
}

function ulid(): string {
  const { time, count } = nextTick();
  const ordered = [...(digits(time, 32, 10) + digits(count, 32, 3))];
  return ordered.map((digit) => CROCKFORD[Number.parseInt(digit, 32)]).join('') + randomText(CROCKFORD, 13);
}

const generators: Readonly<Record<string, (argument: unknown, now: Date) => unknown>> = {
  now: (_argument, now) => now,
  uuid: (version) => (version === 7 ? uuid7() : randomUUID()),
  cuid: (version) => (version === 2 ? randomText(LETTERS, 1) + randomText(BASE_36, 23) : cuid1()),
  nanoid: (length = 21) => randomText(URL_SAFE, Number(length)),
  ulid,
};

function literal(column: Column, value: unknown): unknown {
  if (column.type === 'Decimal') return decimalText(column, value);
  if (column.type === 'Json') return structuredClone(value);
  if (column.type === 'BigInt') return BigInt(value as string);
  if (column.type === 'DateTime') return new Date(value as string);
  return column.type === 'Bytes' ? new Uint8Array(Buffer.from(value as string, 'base64')) : value;
}

/** The column's `@default`, if that is a constant. */
export function constantDefault(column: Column): unknown {
  if (!column.default || !('value' in column.default)) return undefined;
  const { value } = column.default;
  return column.list ? (value as unknown[]).map((item) => literal(column, item)) : literal(column, value);
}

function valuesOf(model: Model, pick: (column: Column) => unknown): Row {
  const values: Row = {};
  for (const column of Object.values(model.columns)) {
    const value = pick(column);
    if (value !== undefined) values[column.name] = value;
  }
  return values;
}

/** What a new row holds where it is told nothing, as far as that is known before it is made. */
export const blankRow = (model: Model): Row =>
  valuesOf(model, (column) =>
    column.nullable && !column.default && !column.updatedAt ? null : constantDefault(column),
  );

/** The values for the `@updatedAt` columns that `given` lacks. */
export const updateTimes = (model: Model, given: Row, now: Date): Row =>
  valuesOf(model, ({ name, updatedAt }) => (updatedAt && !(name in given) ? now : undefined));

/** The values for a new row's columns that `given` lacks, apart from those that the database fills in. */
export const defaultValues = (model: Model, given: Row, now: Date): Row =>
  valuesOf(model, (column) => {
    const { name, updatedAt, default: stated } = column;
    if (name in given) return undefined;
    if (updatedAt) return now;
    if (!stated || 'value' in stated) return constantDefault(column);
    return own(generators, stated.generator)?.(stated.args?.[0], now);
  });
