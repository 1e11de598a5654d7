import fc from 'fast-check';
import { expect, it } from 'vitest';
import { defaultLimits } from '../../src/errors/limits.js';
import { ExactNumber } from '../../src/fields/index.js';
import { parseJson } from '../../src/http/index.js';

const seed = 8259;
const parse = (text: string): unknown => parseJson(text, defaultLimits);

it.each(['9007199254740993', '-9007199254740992', '1e999999999', '1E-400', '0.10000000000000001'])(
  'keeps %s as it was written',
  (numeral) => {
    expect(parse(`{"a": [${numeral}]}`)).toStrictEqual({ a: [new ExactNumber(numeral)] });
  },
);

it.each(['9007199254740991', '0.30000000000000004', '1.5000000000000000000', '1e300'])(
  'gives %s as a number',
  (numeral) => {
    expect(parse(numeral)).toBe(Number(numeral));
  },
);

it('does not take brackets inside a text for nesting', () => {
  const text = `\\"${'['.repeat(99)}`;
  expect(parse(JSON.stringify([text, text]))).toEqual([text, text]);
});

it('keeps "__proto__" as an ordinary key', () => {
  const value = parse('{"__proto__": 9007199254740993}');
  expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  expect(Object.entries(value as object)).toEqual([['__proto__', new ExactNumber('9007199254740993')]]);
});

it('changes nothing but the long numbers, whatever the texts around them hold', () => {
  const awkward = fc.string({ unit: fc.constantFrom('"', '\\', '9007199254740993', 'e999', '-', '\u2028') });
  fc.assert(
    fc.property(awkward, fc.jsonValue({ maxDepth: 3 }), fc.bigInt(2n ** 53n, 2n ** 200n), (text, value, big) => {
      const neighbour = JSON.stringify(value, (_key, item) => (Number.isInteger(item) ? item % 1000 : item));
      const quoted = JSON.stringify(text);
      expect(parse(`[{${quoted}: ${quoted}}, ${big}, ${neighbour}]`)).toEqual([
        { [text]: text },
        new ExactNumber(String(big)),
        JSON.parse(neighbour),
      ]);
    }),
    { seed, numRuns: 500 },
  );
});

it('accepts and refuses the same texts as JSON.parse', () => {
  const pieces = fc.constantFrom(...'[]{}",:\\-.e01 ', 'null', 'NaN', '12345678901234567890');
  const succeeds = (read: () => unknown): unknown => {
    try {
      read();
      return true;
    } catch (error) {
      return error instanceof SyntaxError ? 400 : Reflect.get(error as object, 'status');
    }
  };
  fc.assert(
    fc.property(fc.string({ unit: pieces, maxLength: 5 }), (text) => {
      expect(succeeds(() => parse(text))).toBe(succeeds(() => JSON.parse(text)));
    }),
    { seed, numRuns: 2000 },
  );
});

function errorOf(text: string): { code: string; params: object } | undefined {
  try {
    parse(text);
    return undefined;
  } catch (error) {
    return error.detail;
  }
}

it.each([
  ['```json\n{"a": 1}\n```', 'jsonCodeFence', 1, 1],
  ['{\r\n  // why\r\n  "a": 1}', 'jsonComment', 2, 3],
  ['{"a": 1} /* why */', 'jsonComment', 1, 10],
  ["{'a': 1}", 'jsonQuotes', 1, 2],
  ['{"a": “b”}', 'jsonQuotes', 1, 7],
  ['{"a": "//", "b": NaN}', 'jsonForeignValue', 1, 18],
  ['[-Infinity]', 'jsonForeignValue', 1, 2],
  ['{"a": [1,\n]}', 'jsonTrailingComma', 2, 1],
  ['{"a": "C:\\Users"}', 'jsonUnescaped', 1, 10],
  ['{"a": "b\nc"}', 'jsonUnescaped', 1, 9],
  ['{"a": 1}\n{"a": 2}', 'jsonSeveralValues', 2, 1],
  ['{"a": "b', 'jsonEndsEarly', 1, 9],
  [' ', 'jsonEndsEarly', 1, 2],
  ['{a: 1}', 'malformedJsonAt', 1, 2],
  ['password=hush', 'malformedJsonAt', 1, 1],
])('names the cause and the place of the error in %j', (text, code, line, column) => {
  expect(errorOf(text)).toEqual({ code, params: { line, column, position: expect.any(Number) } });
});

it('has a position for every text that it refuses', () => {
  const insert = fc.constantFrom('', ...'"\\,:[]{}0-.e \n\u00a0x');
  fc.assert(
    fc.property(fc.json({ maxDepth: 3 }), fc.nat(), fc.nat(2), insert, (valid, place, dropped, inserted) => {
      const at = place % valid.length;
      const error = errorOf(valid.slice(0, at) + inserted + valid.slice(at + dropped));
      if (error) expect(error.params).toHaveProperty('position');
    }),
    { seed, numRuns: 2000 },
  );
});
