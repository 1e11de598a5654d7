// Dates and times are read by hand and in UTC: `new Date(text)` guesses, rolls over, and uses the server's zone.
import { asciiDigits } from './numerals.js';
import { refusal } from './refusal.js';

export const DAY_MS = 86_400_000;
const MAX_TEXT_LENGTH = 64;
const DAY = /^(\d{4})-(\d\d?)-(\d\d?)$/;
const CLOCK = /^(\d\d?):(\d\d?)(?::(\d\d?)(?:[.,](\d{1,12}))?)?$/;

/** The input as the text of a date or a time, still to be checked. Empty when it cannot be one. */
export function calendarText(input: unknown, trim: boolean): string {
  if (typeof input !== 'string' || input.length > MAX_TEXT_LENGTH) return '';
  return asciiDigits(trim ? input.trim() : input);
}

/** Milliseconds from the epoch to the start of a day. NaN if the calendar has no such day. */
export function dayStart(text: string): number {
  const [year = Number.NaN, month = 0, day = 0] = DAY.exec(text)?.slice(1).map(Number) ?? [];
  const date = new Date(0);
  // `Date.UTC` would read the year 50 as 1950.
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : Number.NaN;
}

/** Milliseconds since midnight. NaN if a clock shows no such time. */
export function timeOfDay(text: string): number {
  const [, hour, minute, second = '0', fraction = ''] = CLOCK.exec(text) ?? [];
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return Number.NaN;
  const seconds = (Number(hour) * 60 + Number(minute)) * 60 + Number(second);
  return seconds * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
}

/** Refuses years that have no four-digit spelling, which SQLite needs in order to compare them. */
export function withinYears(date: Date): Date {
  const year = date.getUTCFullYear();
  if (year < 1 || year > 9999) throw refusal('yearRange');
  return date;
}

const MICROSECONDS = Symbol('microseconds');
const STORED_TEXT = Symbol('stored text');
type PreciseDate = Date & { readonly [MICROSECONDS]?: string; readonly [STORED_TEXT]?: string };

/** Lets a `Date` carry the microseconds of the text or the `Date` that it was read from. */
export function keepMicroseconds(date: Date, source: unknown): Date {
  const inText = typeof source === 'string' ? /:\d\d?[.,]\d{3}(\d{1,3})/.exec(source)?.[1] : undefined;
  const digits = source instanceof Date ? (source as PreciseDate)[MICROSECONDS] : inText?.replace(/0+$/, '');
  return digits ? Object.defineProperty(date, MICROSECONDS, { value: digits }) : date;
}

const PLAIN_MOMENT = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d{1,3})?)?$/;

/** A stored time. One that no `Date` can hold, such as `infinity`, is an invalid `Date` that carries its text. */
export function storedDate(text: string): Date {
  const plain = PLAIN_MOMENT.test(text) && new Date(text.length === 10 ? text : `${text}Z`);
  if (plain && !Number.isNaN(plain.getTime())) return plain;
  const moment = /^\d\d:/.test(text) ? `1970-01-01T${text}` : text;
  const date = new Date(moment.length === 10 || /(Z|[+-]\d\d:\d\d)$/.test(moment) ? moment : `${moment}Z`);
  const isHeld = !Number.isNaN(date.getTime()) && /^\d{4}-.*[\dZ]$/.test(moment);
  return isHeld
    ? keepMicroseconds(date, text)
    : Object.defineProperty(new Date(Number.NaN), STORED_TEXT, { value: text });
}

/** The reverse of `storedDate`: in UTC, without a zone. */
export const storedText = (date: PreciseDate): string => date[STORED_TEXT] ?? isoText(date).slice(0, -1);

/** ISO 8601 for a `Date`, or for what a computed field gave in its place. */
export function isoText(value: Date | string | number): string {
  const date: PreciseDate = value instanceof Date ? value : new Date(value);
  const digits = date[MICROSECONDS];
  return digits ? `${date.toISOString().slice(0, -1)}${digits}Z` : (date[STORED_TEXT] ?? date.toISOString());
}

/** Gives a text that ends in seconds at least three places, and drops the zeros after those. */
export function withMilliseconds(text: string): string {
  const point = text.lastIndexOf('.');
  if (point === -1) return `${text}.000`;
  let end = text.length;
  while (end > point + 4 && text[end - 1] === '0') end -= 1;
  return text.slice(0, end).padEnd(point + 4, '0');
}
