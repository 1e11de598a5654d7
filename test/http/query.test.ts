import fc from 'fast-check';
import { expect, it } from 'vitest';
import { defaultLimits } from '../../src/errors/limits.js';
import { Messages } from '../../src/errors/message.js';
import { negotiateLanguage, parseQuery } from '../../src/http/index.js';

const parse = (text: string): [string, string[]][] => Object.entries(parseQuery(text, defaultLimits));

it.each([
  ['a=1&&a=2&b', { a: ['1', '2'], b: [''] }],
  ['a=b=c+%2B%e4%b9%a6', { a: ['b=c +书'] }],
  ['a=100%&b=%zz%4', { a: ['100%'], b: ['%zz%4'] }],
  ['constructor=1', { constructor: ['1'] }],
])('reads %s', (text, expected) => {
  expect(parse(text)).toEqual(Object.entries(expected));
});

it('keeps "__proto__" as an ordinary name', () => {
  expect(parse('__proto__=1')).toEqual([['__proto__', ['1']]]);
});

it.each(['a=%ff', 'a=%e4%b9', '%ed%a0%80=1'])('refuses %s, which is not UTF-8', (text) => {
  expect(() => parse(text)).toThrow(expect.objectContaining({ status: 400 }));
});

it('reads back whatever URLSearchParams wrote', () => {
  const text = fc.string({ unit: fc.oneof(fc.constantFrom(...'&=+% '), fc.string({ unit: 'binary', maxLength: 1 })) });
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text)), (pairs) => {
      const written = new URLSearchParams(pairs);
      expect(new Map(parse(String(written)))).toEqual(new Map(pairs.map(([name]) => [name, written.getAll(name)])));
    }),
    { seed: 1738, numRuns: 300 },
  );
});

it.each([
  [undefined, 'en'],
  ['zh-CN,zh;q=0.9,en;q=0.8', 'zh'],
  ['zh-Hans-CN', 'zh'],
  ['de, zh;q=0.5, en;q=0.7', 'en'],
  ['fr-CA', 'fr'],
  ['zh;q=0', 'en'],
  ['*', 'en'],
  [';;=,', 'en'],
])('responds to Accept-Language %j in %s', (header, expected) => {
  expect(negotiateLanguage(header, new Messages({ fr: {} }))).toBe(expected);
});
