import { ApiError, ValidationError } from '../errors/client.js';
import { defaultLimits } from '../errors/limits.js';
import { isPlainObject, type Json } from '../models/values.js';
import { checkStorable } from './checks.js';
import { survivesFloat } from './decimal-text.js';
import { ExactNumber } from './exact-number.js';
import type { FieldType, TypeRules } from './field-type.js';
import { parseJson } from './json-text.js';
import { refusal } from './refusal.js';

/** Bodies have the limit `jsonDepth`. This one stops a value from a script that holds itself. */
const MAX_DEPTH = 500;
const MOST_QUOTED = 40;

function storableKey(key: string): string {
  // Code that copies the value key by key, as Prisma does, would lose this one.
  if (key === '__proto__') throw refusal('reservedKey');
  checkStorable(key);
  return key;
}

function storable(value: unknown, depth: number): Json {
  if (typeof value === 'string') {
    checkStorable(value);
    return value;
  }
  if (value === null || typeof value === 'boolean') return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (value instanceof ExactNumber) {
    if (survivesFloat(value.text)) return Number(value.text);
    throw refusal('inexactNumber', { value: value.text.slice(0, MOST_QUOTED) });
  }
  if (depth < MAX_DEPTH && Array.isArray(value)) return value.map((item) => storable(item, depth + 1));
  if (depth >= MAX_DEPTH || !isPlainObject(value)) throw refusal('invalidJson');
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [storableKey(key), storable(item, depth + 1)]));
}

function fromForm(text: string): unknown {
  try {
    return parseJson(text, defaultLimits);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    throw error.code === 'parse_error' ? refusal('invalidJson') : new ValidationError(error.codedDetail);
  }
}

export function jsonType(rules: TypeRules): FieldType<Json> {
  return {
    kind: 'json',
    rules,
    scalar: 'JSON',
    label: 'field',
    parse: (input, { form }) => storable(form && typeof input === 'string' ? fromForm(input) : input, 0),
    represent: (value) => value,
    jsonSchema: () => ({}),
  };
}
