import { calendarText, DAY_MS, isoText, keepMicroseconds, timeOfDay, withMilliseconds } from './calendar.js';
import { naturalScale, range } from './checks.js';
import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

function readTime(input: unknown, form = false): Date {
  const time = input instanceof Date ? input.getTime() : timeOfDay(calendarText(input, form));
  if (!(time >= 0 && time < DAY_MS)) throw refusal('invalidTime');
  return keepMicroseconds(new Date(time), input);
}

function timePart(timestamp: string): string {
  return withMilliseconds(timestamp.slice(timestamp.indexOf('T') + 1)).replace(/\.000$/, '');
}

function representTime(value: Date | string): string {
  return timePart(isoText(typeof value === 'string' ? timeOfDay(value) : value).slice(0, -1));
}

export function timeType(rules: TypeRules): FieldType<Date> {
  const bounds = range(rules, naturalScale<Date>(readTime, representTime));
  return {
    kind: 'time',
    rules,
    scalar: 'String',
    label: 'time',
    parse: (input, { form }) => bounds.check(readTime(input, form)),
    represent: representTime,
    representTimestamp: timePart,
    // JSON Schema's format `time` needs an offset.
    jsonSchema: () => ({ type: 'string', pattern: '^\\d\\d?:\\d\\d?(:\\d\\d?(\\.\\d+)?)?$', examples: ['13:45:00'] }),
  };
}
