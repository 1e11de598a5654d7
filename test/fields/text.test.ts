import { describe, expect, it } from 'vitest';
import { createType, ExactNumber } from '../../src/fields/index.js';
import { outcome, refused } from './support.js';

describe('text', () => {
  const text = createType('text', { minLength: 2, maxLength: 4 });

  it.each([
    ['  ab\n', 'ab'],
    ['😀😀😀😀', '😀😀😀😀'],
    [12, '12'],
    [new ExactNumber('1e99'), '1e99'],
    ['😀', refused('minLength')],
    ['abcde', refused('maxLength')],
    [' \u3000', refused('blank')],
    ['a\0b', refused('nulCharacter')],
    ['a\ud800', refused('loneSurrogate')],
    ['\udc00a', refused('loneSurrogate')],
    [true, refused('invalidText')],
    [['ab'], refused('invalidText')],
    [Number.NaN, refused('invalidText')],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(text, input)).toEqual(expected);
  });

  it('lets a blank pass the other rules, where it is allowed', async () => {
    expect(await outcome(createType('email', { allowBlank: true, minLength: 5 }), ' ')).toBe('');
  });

  it('keeps white space when told to', async () => {
    expect(await outcome(createType('text', { trim: false }), ' ')).toBe(' ');
  });

  it('gives a global pattern the same result every time', async () => {
    const type = createType('text', { pattern: /^a/g });
    expect([await outcome(type, 'ab'), await outcome(type, 'ab')]).toEqual(['ab', 'ab']);
    expect(await outcome(type, 'ba')).toEqual(refused('pattern'));
  });
});

describe.each([
  {
    kind: 'email',
    code: 'invalidEmail',
    good: ['a.b+c@example.com', 'a@localhost', 'a@例子.中国', '"a@b"@example.com', 'a@[127.0.0.1]'],
    bad: ['a', '@example.com', 'a@b', 'a..b@example.com', 'a b@example.com', 'a@-x.com', 'a@x.c', '名@example.com'],
  },
  {
    kind: 'url',
    code: 'invalidUrl',
    good: ['https://example.com', 'ftp://u:p@example.com:21/a?b#c', 'http://[::1]/', 'http://例子.中国/书'],
    bad: ['example.com', 'javascript://example.com/%0a1', 'http://a', 'http://1.2.3.999', 'http://example.com/a b'],
  },
  { kind: 'slug', code: 'invalidSlug', good: ['red-chamber_2'], bad: ['a b', 'é', 'a/b'] },
] as const)('$kind', ({ kind, code, good, bad }) => {
  it.each(good)('accepts %s', async (input) => {
    expect(await outcome(createType(kind), input)).toBe(input);
  });

  it.each(bad)('refuses %s', async (input) => {
    expect(await outcome(createType(kind), input)).toEqual(refused(code));
  });
});

describe('uuid', () => {
  const canonical = '123e4567-e89b-12d3-a456-426614174000';

  it.each([canonical.toUpperCase(), canonical.replaceAll('-', ''), `{${canonical}}`, `urn:uuid:${canonical}`])(
    'gives %s its one spelling',
    async (input) => {
      expect(await outcome(createType('uuid'), input)).toBe(canonical);
    },
  );

  it('refuses one that is a digit short', async () => {
    expect(await outcome(createType('uuid'), canonical.slice(1))).toEqual(refused('invalidUuid'));
  });
});

describe('choice', () => {
  const choice = createType('choice', { choices: { 1: 'One', red: 'Red' } });

  it.each([
    ['red', 'red'],
    [1, '1'],
    ['Red', refused('choice')],
    ['', refused('choice')],
    ['constructor', refused('choice')],
    [['red'], refused('choice')],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(choice, input)).toEqual(expected);
  });
});
