// Checks that several types share, and their JSON Schema.
import { ValidationError } from '../errors/client.js';
import { StartupError } from '../errors/startup.js';
import type { Json } from '../models/values.js';
import type { TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

export type JsonSchema = Readonly<Record<string, Json>>;

/** A schema without the keywords that have no value. */
export function schema(keywords: Readonly<Record<string, Json | undefined>>): JsonSchema {
  return Object.fromEntries(
    Object.entries(keywords).filter((entry): entry is [string, Json] => entry[1] !== undefined),
  );
}

export function checkLength(length: number, { minLength, maxLength }: TypeRules): void {
  if (maxLength !== undefined && length > maxLength) throw refusal('maxLength', { maxLength });
  if (minLength !== undefined && length < minLength) throw refusal('minLength', { minLength });
}

const LONE_SURROGATE = /\p{Surrogate}/u;

/** Refuses what PostgreSQL cannot store, and what UTF-8 would replace. */
export function checkStorable(text: string): void {
  if (text.includes('\0')) throw refusal('nulCharacter');
  if (LONE_SURROGATE.test(text)) throw refusal('loneSurrogate');
}

export interface Scale<Value> {
  /** Reads a declared bound. It throws a `ValidationError` for one of the wrong type. */
  read(bound: unknown): Value;
  less(left: Value, right: Value): boolean;
  show(value: Value): string;
}

export interface Range<Value> {
  readonly min: Value | undefined;
  readonly max: Value | undefined;
  check(value: Value): Value;
}

function readBound<Value>(name: 'min' | 'max', rules: TypeRules, scale: Scale<Value>): Value | undefined {
  const bound = rules[name];
  try {
    return bound === undefined ? undefined : scale.read(bound);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    throw new StartupError(`The rule "${name}" is ${String(bound)}. Give a value that the field itself would accept.`);
  }
}

export function range<Value>(rules: TypeRules, scale: Scale<Value>): Range<Value> {
  const min = readBound('min', rules, scale);
  const max = readBound('max', rules, scale);
  if (min !== undefined && max !== undefined && scale.less(max, min)) {
    throw new StartupError(`The rule "min" (${scale.show(min)}) is above "max" (${scale.show(max)}). Change one.`);
  }
  return {
    min,
    max,
    check(value: Value): Value {
      if (min !== undefined && scale.less(value, min)) throw refusal('min', { min: scale.show(min) });
      if (max !== undefined && scale.less(max, value)) throw refusal('max', { max: scale.show(max) });
      return value;
    },
  };
}

/** The scale of values that `<` compares. */
export function naturalScale<Value extends number | bigint | Date>(
  read: (bound: unknown) => Value,
  show: (value: Value) => string = String,
): Scale<Value> {
  return { read, show, less: (left, right) => left < right };
}
