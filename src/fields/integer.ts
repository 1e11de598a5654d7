import { readBigInteger } from './big-integer.js';
import { naturalScale, range, schema } from './checks.js';
import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

function readInteger(input: unknown): number {
  // Adding zero turns -0 into 0.
  return typeof input === 'number' && Number.isInteger(input) ? input + 0 : Number(readBigInteger(input));
}

export function integerType(rules: TypeRules): FieldType<number> {
  const bounds = range(rules, naturalScale(readInteger));
  return {
    kind: 'integer',
    rules,
    scalar: 'Int',
    label: 'integer',
    parse(input: unknown): number {
      const value = bounds.check(readInteger(input));
      if (Number.isSafeInteger(value)) return value;
      throw value > 0
        ? refusal('max', { max: Number.MAX_SAFE_INTEGER })
        : refusal('min', { min: Number.MIN_SAFE_INTEGER });
    },
    represent: Number,
    jsonSchema: (direction) =>
      direction === 'read'
        ? { type: 'integer' }
        : schema({ type: 'integer', minimum: bounds.min, maximum: bounds.max }),
  };
}
