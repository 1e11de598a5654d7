import { describe, expect, it } from 'vitest';
import { ValidationError } from '../../src/errors/client.js';
import { message } from '../../src/errors/message.js';
import { createType, customType, ExactNumber } from '../../src/fields/index.js';
import { outcome, refused } from './support.js';

describe('list', () => {
  const list = createType('list', { child: createType('decimal', { places: 1 }), allowEmpty: false, maxLength: 3 });

  it.each([
    [
      [1, '2.5'],
      ['1.0', '2.5'],
    ],
    [[], refused('empty')],
    [[1, 2, 3, 4], refused('maxLength')],
    ['1', refused('notList')],
    [['x', 1, null], { 0: [message('invalidNumber')], 2: [message('null')] }],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(list, input)).toEqual(expected);
  });
});

describe('JSON', () => {
  const json = createType('json');

  it.each([
    [{ a: [1, null, 'b', { constructor: true }] }, { a: [1, null, 'b', { constructor: true }] }],
    ['{"a": 1}', '{"a": 1}'],
    [[new ExactNumber('9007199254740992')], [2 ** 53]],
    [[new ExactNumber('9007199254740993')], refused('inexactNumber')],
    [{ a: new ExactNumber('1e999') }, refused('inexactNumber')],
    [JSON.parse('{"a": {"__proto__": {"admin": true}}}'), refused('reservedKey')],
    [{ 'a\0': 1 }, refused('nulCharacter')],
    [[['\ud800']], refused('loneSurrogate')],
    [[Number.NaN], refused('invalidJson')],
    [{ at: new Date(0) }, refused('invalidJson')],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(json, input)).toEqual(expected);
  });

  it('parses the text of a form', async () => {
    expect(await outcome(json, '{"a": 1}', true)).toEqual({ a: 1 });
    expect(await outcome(json, '{a}', true)).toEqual(refused('invalidJson'));
    expect(await outcome(json, '['.repeat(99) + ']'.repeat(99), true)).toEqual(refused('limitExceeded'));
  });

  it('refuses a value that holds itself', async () => {
    const loop: unknown[] = [];
    loop.push(loop);
    expect(await outcome(json, loop)).toEqual(refused('invalidJson'));
  });
});

describe('bytes', () => {
  it.each([
    ['+/8=', '+/8='],
    ['-_8', '+/8='],
    ['AAAAAA==', refused('maxBytes')],
    ['a!b', refused('invalidBytes')],
    ['A', refused('invalidBytes')],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(createType('bytes', { maxBytes: 3 }), input)).toEqual(expected);
  });
});

it('lets an application add a type', async () => {
  const colour = customType({
    parse(input: unknown): number {
      if (typeof input !== 'string' || !/^#[\da-f]{6}$/i.test(input)) throw new ValidationError('no colour');
      return Number.parseInt(input.slice(1), 16);
    },
    represent: (value) => `#${value.toString(16).padStart(6, '0')}`,
  });
  expect(await outcome(colour, '#00FF00')).toBe('#00ff00');
  expect(await outcome(colour, 'green')).toEqual(['no colour']);
  expect(colour.jsonSchema('read')).toEqual({ type: 'string' });
});
