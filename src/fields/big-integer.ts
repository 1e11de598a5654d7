import { naturalScale, range } from './checks.js';
import type { FieldType, TypeRules } from './field-type.js';
import { numeral } from './numerals.js';
import { refusal } from './refusal.js';

export function readBigInteger(input: unknown): bigint {
  // A float this large may have lost digits before it came here.
  if (Number.isInteger(input) && !Number.isSafeInteger(input)) throw refusal('inexactNumber', { value: String(input) });
  const digits = /^([+-]?\d+)(?:\.0*)?$/.exec(numeral(input))?.[1];
  if (digits === undefined) throw refusal('invalidInteger');
  return BigInt(digits);
}

export function bigIntegerType(rules: TypeRules): FieldType<bigint> {
  const bounds = range(rules, naturalScale(readBigInteger));
  return {
    kind: 'bigInteger',
    rules,
    scalar: 'BigInt',
    label: 'integer',
    parse: (input) => bounds.check(readBigInteger(input)),
    represent: String,
    jsonSchema: (direction) => ({ type: direction === 'read' ? 'string' : ['string', 'integer'], pattern: '^-?\\d+$' }),
  };
}
