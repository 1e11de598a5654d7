import { naturalScale, range, schema } from './checks.js';
import { splitDecimal } from './decimal-text.js';
import type { FieldType, TypeRules } from './field-type.js';
import { numeral } from './numerals.js';
import { refusal } from './refusal.js';

/** A hook may hand the value to Prisma, which writes a huge float with 16 digits and would round the largest to infinity. */
const LARGEST = 1e308;

function readFloat(input: unknown): number {
  const text = numeral(input);
  const parts = splitDecimal(text);
  if (!parts) throw refusal('invalidNumber');
  const value = Number(text) + 0;
  const vanished = value === 0 && parts.digits !== '';
  if (vanished || Math.abs(value) > LARGEST) throw refusal('floatRange');
  return value;
}

/** JSON has no NaN and no infinity, though a database may. */
function representFloat(stored: unknown): number | null {
  const value = Number(stored);
  return Number.isFinite(value) ? value : null;
}

export function floatType(rules: TypeRules): FieldType<number> {
  const bounds = range(rules, naturalScale(readFloat));
  return {
    kind: 'float',
    rules,
    scalar: 'Float',
    label: 'float',
    parse: (input) => bounds.check(readFloat(input)),
    represent: representFloat,
    jsonSchema: (direction) =>
      direction === 'read' ? { type: 'number' } : schema({ type: 'number', minimum: bounds.min, maximum: bounds.max }),
  };
}
