import { StartupError } from '../errors/startup.js';
import { isPlainObject } from '../models/values.js';
import type { TypeKind, TypeRules } from './field-type.js';

type RuleName = keyof TypeRules;

const TEXT: readonly RuleName[] = ['allowBlank', 'trim', 'minLength', 'maxLength', 'pattern'];
const RANGE: readonly RuleName[] = ['min', 'max'];
const UPLOAD: readonly RuleName[] = ['maxBytes', 'extensions', 'folder', 'maxLength', 'private', 'deleteUnused'];

export const rulesByKind: Readonly<Record<TypeKind, readonly RuleName[]>> = {
  text: TEXT,
  email: TEXT,
  url: TEXT,
  slug: TEXT,
  uuid: [],
  integer: RANGE,
  bigInteger: RANGE,
  float: RANGE,
  decimal: [...RANGE, 'digits', 'places', 'significantDigits'],
  boolean: [],
  date: RANGE,
  dateTime: RANGE,
  time: RANGE,
  choice: ['choices', 'enumName', 'allowBlank'],
  list: ['child', 'allowEmpty', 'minLength', 'maxLength'],
  json: [],
  bytes: ['maxBytes'],
  file: UPLOAD,
  image: UPLOAD,
};

export type Expectation = readonly [description: string, met: (value: unknown) => boolean];

function isTextList(value: unknown, form = /^/): boolean {
  return Array.isArray(value) && value.every((item) => typeof item === 'string' && form.test(item));
}

export const FLAG: Expectation = ['true or false', (value) => typeof value === 'boolean'];
const COUNT: Expectation = ['a whole number, 0 or more', (value) => Number.isSafeInteger(value) && Number(value) >= 0];

// `min` and `max` are read by each type, as its own values are.
const EXPECTED: Readonly<Partial<Record<RuleName, Expectation>>> = {
  allowBlank: FLAG,
  trim: FLAG,
  allowEmpty: FLAG,
  private: FLAG,
  deleteUnused: FLAG,
  minLength: COUNT,
  maxLength: COUNT,
  digits: COUNT,
  places: COUNT,
  significantDigits: COUNT,
  maxBytes: COUNT,
  pattern: ['a regular expression', (value) => value instanceof RegExp],
  choices: [
    'a list of texts, or labels by value',
    (value) => isTextList(isPlainObject(value) ? Object.values(value) : value),
  ],
  enumName: ['a name of letters, digits and "_"', (value) => isTextList([value], /^[a-z_]\w*$/i)],
  child: ['a field type', (value) => typeof value === 'object' && value !== null && 'parse' in value],
  extensions: ["a list such as ['pdf', 'txt']", (value) => isTextList(value, /^\.?[a-z0-9]{1,10}$/i)],
  folder: [
    'a relative path of letters, digits, "-" and "_", such as "covers/large"',
    (value) => isTextList([value], /^[\w-]+(?:\/[\w-]+)*$/),
  ],
};

export function checkRules(kind: TypeKind, rules: TypeRules): void {
  const taken = rulesByKind[kind];
  for (const [key, value] of Object.entries(rules)) {
    if (value === undefined) continue;
    const name = taken.find((rule) => rule === key);
    if (!name) {
      const remedy = taken.length > 0 ? `It takes: ${taken.join(', ')}.` : 'It takes none.';
      throw new StartupError(`The type ${kind} does not take the rule "${key}". ${remedy}`);
    }
    const expected = EXPECTED[name];
    if (expected && !expected[1](value)) throw new StartupError(`The rule "${name}" must be ${expected[0]}.`);
  }
  const { minLength = 0, maxLength = minLength } = rules;
  if (minLength > maxLength) {
    throw new StartupError(`The rule "minLength" (${minLength}) is above "maxLength" (${maxLength}). Change one.`);
  }
}
