import { calendarText, DAY_MS, dayStart, isoText, withinYears } from './calendar.js';
import { naturalScale, range } from './checks.js';
import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

function readDate(input: unknown, form = false): Date {
  const time = input instanceof Date ? input.getTime() : dayStart(calendarText(input, form));
  // A `Date` with a time of day is on different days in different zones.
  if (time % DAY_MS !== 0) throw refusal('invalidDate');
  return withinYears(new Date(time));
}

function datePart(timestamp: string): string {
  const end = timestamp.indexOf('T');
  return end === -1 ? timestamp : timestamp.slice(0, end);
}

function representDate(value: Date): string {
  return datePart(isoText(value));
}

export function dateType(rules: TypeRules): FieldType<Date> {
  const bounds = range(rules, naturalScale(readDate, representDate));
  return {
    kind: 'date',
    rules,
    scalar: 'Date',
    label: 'date',
    parse: (input, { form }) => bounds.check(readDate(input, form)),
    represent: representDate,
    representTimestamp: datePart,
    jsonSchema: () => ({ type: 'string', format: 'date' }),
  };
}
