import {
  calendarText,
  dayStart,
  isoText,
  keepMicroseconds,
  timeOfDay,
  withinYears,
  withMilliseconds,
} from './calendar.js';
import { naturalScale, range } from './checks.js';
import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

const DATE_TIME = /^([\d-]+)(?:[T ]([\d:.,]+) ?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/i;

/** Milliseconds from the epoch, or NaN. A time with no offset is in UTC, and a date alone is its midnight. */
function instant(text: string): number {
  const [, day = '', clock = '0:0', sign, hours = '0', minutes = '0'] = DATE_TIME.exec(text) ?? [];
  const offset = (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -60_000 : 60_000);
  return dayStart(day) + timeOfDay(clock) - offset;
}

function readDateTime(input: unknown, form = false): Date {
  const time = input instanceof Date ? input.getTime() : instant(calendarText(input, form));
  if (Number.isNaN(time)) throw refusal('invalidDateTime');
  return withinYears(keepMicroseconds(new Date(time), input));
}

function representTimestamp(text: string): string {
  if (text.length === 23 && text[19] === '.') return `${text}Z`;
  // PostgreSQL also has `infinity` and times that end in `BC`.
  return /:\d\d(?:\.\d+)?$/.test(text) ? `${withMilliseconds(text)}Z` : text;
}

export function dateTimeType(rules: TypeRules): FieldType<Date> {
  const bounds = range(rules, naturalScale<Date>(readDateTime, isoText));
  return {
    kind: 'dateTime',
    rules,
    scalar: 'DateTime',
    label: 'datetime',
    parse: (input, { form }) => bounds.check(readDateTime(input, form)),
    represent: isoText,
    representTimestamp,
    jsonSchema: () => ({ type: 'string', format: 'date-time' }),
  };
}
