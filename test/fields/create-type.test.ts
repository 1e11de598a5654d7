import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { catalogue } from '../../src/errors/messages/index.js';
import { StartupError } from '../../src/errors/startup.js';
import { columnType, createType, rulesByKind, type TypeKind, type TypeRules } from '../../src/fields/index.js';
import type { Column } from '../../src/models/metadata.js';
import { outcome } from './support.js';

describe('a wrong rule', () => {
  it.each<[TypeKind, TypeRules, string]>([
    ['text', { min: 1 }, 'does not take the rule "min". It takes: allowBlank'],
    ['text', { maxLength: -1 }, '"maxLength" must be a whole number'],
    ['text', { minLength: 3, maxLength: 2 }, '"minLength" (3) is above'],
    ['integer', { min: 'ten' }, '"min" is ten'],
    ['decimal', { min: '10', max: '9.5' }, '"min" (10) is above "max" (9.5)'],
    ['decimal', { digits: 2, places: 3 }, '"places" (3) is above'],
    ['date', { max: '2023-02-29' }, '"max" is 2023-02-29'],
    ['choice', {}, 'needs the rule "choices"'],
    ['list', {}, 'needs the rule "child"'],
    ['file', { folder: '../up' }, '"folder" must be a relative path'],
    ['image', { maxLength: 20 }, 'Widen the column'],
  ])('stops start-up: %s %j', (kind, rules, expected) => {
    expect(() => createType(kind, rules)).toThrow(StartupError);
    expect(() => createType(kind, rules)).toThrow(expected);
  });
});

describe('what a column implies', () => {
  const column = (more: Partial<Column>): Column => ({
    name: 'a',
    dbName: 'a',
    type: 'String',
    list: false,
    nullable: false,
    ...more,
  });
  const native = (name: string, ...args: string[]): Partial<Column> => ({ native: { name, args } });

  it.each<[Partial<Column>, TypeKind, TypeRules]>([
    [{ ...native('VarChar', '8'), default: { value: '' } }, 'text', { maxLength: 8, allowBlank: true }],
    [native('Uuid'), 'uuid', {}],
    [{ type: 'Int' }, 'integer', { min: -2_147_483_648, max: 2_147_483_647 }],
    [{ type: 'Int', ...native('SmallInt') }, 'integer', { min: -32_768, max: 32_767 }],
    [{ type: 'Decimal', ...native('Decimal', '5', '2') }, 'decimal', { digits: 5, places: 2 }],
    [{ type: 'DateTime', ...native('Date') }, 'date', {}],
    [{ type: 'DateTime', ...native('Time', '3') }, 'time', {}],
    [{ type: 'DateTime', ...native('Timestamptz', '6') }, 'dateTime', {}],
  ])('%j', (given, kind, rules) => {
    expect(columnType(column(given), 'postgresql')).toEqual({ kind, rules });
  });

  it('bounds the digits of a decimal on SQLite', () => {
    expect(columnType(column({ type: 'Decimal' }), 'sqlite').rules.significantDigits).toBe(15);
  });

  it('gives a list the rules of its items', () => {
    const { kind, rules } = columnType(column({ list: true, ...native('VarChar', '8') }), 'postgresql');
    expect([kind, rules.child?.kind, rules.child?.rules]).toEqual(['list', 'text', { maxLength: 8 }]);
  });
});

const needed: Partial<Record<string, TypeRules>> = { choice: { choices: ['a'] }, list: { child: createType('date') } };

it.each(Object.keys(rulesByKind) as TypeKind[])(
  '%s refuses any input, or reads it as it reads its output',
  async (kind) => {
    const type = createType(kind, needed[kind]);
    const numerals = fc.string({ unit: fc.constantFrom(...'0123456789-+.:eTZ_ ') });
    const inputs = fc.oneof(fc.anything({ withBigInt: true, withDate: true, withNullPrototype: true }), numerals);
    await fc.assert(
      fc.asyncProperty(inputs, async (input) => {
        const first = await outcome(type, input);
        const accepted = typeof first !== 'object';
        if (accepted) expect(await outcome(type, first)).toEqual(first);
      }),
      { seed: 7, numRuns: 400 },
    );
  },
);

it('has the same parameters in the English and the Chinese of each message', () => {
  const parameters = (text: string): string[] => [...new Set(text.match(/\{\w+\}/g))].sort();
  for (const [code, [english, chinese]] of Object.entries(catalogue)) {
    expect(parameters(chinese), code).toEqual(parameters(english));
  }
});
