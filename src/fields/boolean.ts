import type { FieldType, TypeRules } from './field-type.js';
import { refusal } from './refusal.js';

function spellings(value: boolean, words: readonly string[]): [unknown, boolean][] {
  const cased = words.flatMap((word) => [word, word.toUpperCase(), word.charAt(0).toUpperCase() + word.slice(1)]);
  return [value, Number(value), ...cased].map((spelling) => [spelling, value]);
}

const MEANINGS: ReadonlyMap<unknown, boolean> = new Map([
  ...spellings(true, ['true', 't', 'yes', 'y', 'on', '1']),
  ...spellings(false, ['false', 'f', 'no', 'n', 'off', '0']),
]);

export function booleanType(rules: TypeRules): FieldType<boolean> {
  return {
    kind: 'boolean',
    rules,
    scalar: 'Boolean',
    label: 'boolean',
    parse(input: unknown): boolean {
      const value = MEANINGS.get(input);
      if (value === undefined) throw refusal('invalidBoolean');
      return value;
    },
    represent: (value) => MEANINGS.get(value) ?? Boolean(value),
    jsonSchema: () => ({ type: 'boolean' }),
  };
}
