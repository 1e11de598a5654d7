import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createType, ExactNumber } from '../../src/fields/index.js';
import { links, outcome, refused } from './support.js';

const seed = 20_240_229;

/** Writes out `units / 10^places`, as an oracle that shares no code with the field. */
function plain(units: bigint, places: number): string {
  const size = units < 0n ? -units : units;
  const scale = 10n ** BigInt(places);
  const fraction = places === 0 ? '' : `.${String(size % scale).padStart(places, '0')}`;
  return `${units < 0n ? '-' : ''}${size / scale}${fraction}`;
}

describe('decimal', () => {
  const price = createType('decimal', { digits: 5, places: 2, min: '0' });

  it.each<unknown[]>([
    [88.8, '88.80'],
    ['1.5e2', '150.00'],
    ['.5', '0.50'],
    ['5.', '5.00'],
    [' +0007.10 ', '7.10'],
    ['１２.５', '12.50'],
    ['-0', '0.00'],
    ['0e999999999', '0.00'],
    ['1000', refused('digits')],
    ['1e999999999', refused('digits')],
    [`1e${'9'.repeat(400)}`, refused('digits')],
    ['1e-999999999', refused('places')],
    ['1.230', refused('places')],
    [new ExactNumber('1.0000000000000000001'), refused('places')],
    ['-0.01', refused('min')],
    ...['NaN', 'sNaN', 'Infinity', '1,50', '', '.', '1e', '0x10', true, [1]].map((bad) => [
      bad,
      refused('invalidNumber'),
    ]),
  ])('reads %j', async (input, expected) => {
    expect(await outcome(price, input)).toEqual(expected);
  });

  it('is bounded without any rule', async () => {
    expect(await outcome(createType('decimal'), '1e999999999')).toEqual(refused('digits'));
    expect(await outcome(createType('decimal'), '1e-31')).toEqual(refused('places'));
    expect(await outcome(createType('decimal', { digits: 3 }), '1.234')).toEqual(refused('totalDigits'));
  });

  it('refuses digits that a database of floats would lose', async () => {
    const type = createType('decimal', { significantDigits: 15 });
    expect(await outcome(type, '1234567890123.450')).toBe('1234567890123.45');
    expect(await outcome(type, '1234567890123.456')).toEqual(refused('significantDigits'));
  });

  it.each([
    ['0.005', 2, '0.01'],
    ['-0.005', 2, '-0.01'],
    ['-0.004', 2, '0.00'],
    ['999.995', 2, '1000.00'],
    ['1.0e+20', 2, '100000000000000000000.00'],
    ['0.5', 0, '1'],
    ['1.500000000000000000000000000000', undefined, '1.5'],
    ['1.0e-07', undefined, '0.0000001'],
    ['100.00', undefined, '100'],
    ['-0.0', undefined, '0'],
    ['NaN', 2, 'NaN'],
  ])('shows the stored %s with %s places as %s', (stored, places, expected) => {
    expect(createType('decimal', { places }).represent(stored, links)).toBe(expected);
  });

  const units = fc.bigInt(-(10n ** 40n), 10n ** 40n);

  it('keeps every digit, in plain and in exponent notation', async () => {
    await fc.assert(
      fc.asyncProperty(units, fc.nat(20), async (value, places) => {
        const type = createType('decimal', { places });
        expect(await outcome(type, plain(value, places))).toBe(plain(value, places));
        expect(await outcome(type, new ExactNumber(`${value}e-${places}`))).toBe(plain(value, places));
      }),
      { seed },
    );
  });

  it('rounds as integer arithmetic does, half away from zero', () => {
    fc.assert(
      fc.property(fc.oneof(units, fc.bigInt(-2000n, 2000n)), fc.nat(6), fc.nat(6), (value, places, extra) => {
        const scale = 10n ** BigInt(extra);
        const rounded = (2n * value + (value < 0n ? -scale : scale)) / (2n * scale);
        const shown = createType('decimal', { places }).represent(plain(value, places + extra), links);
        expect(shown).toBe(plain(rounded, places));
      }),
      { seed, numRuns: 1000 },
    );
  });

  it('compares with a bound as integer arithmetic does', async () => {
    const small = fc.bigInt(-3000n, 3000n);
    await fc.assert(
      fc.asyncProperty(small, small, fc.nat(3), async (value, bound, places) => {
        const result = await outcome(createType('decimal', { min: plain(bound, places), places: 2 }), plain(value, 2));
        expect(result).toEqual(value * 10n ** BigInt(places) < bound * 100n ? refused('min') : plain(value, 2));
      }),
      { seed, numRuns: 500 },
    );
  });
});

describe('integer', () => {
  const age = createType('integer', { min: 0, max: 150 });

  it.each<unknown[]>([
    [30, 30],
    [' 30.00 ', 30],
    ['1_0', 10],
    [-0, 0],
    [151, refused('max')],
    [1e30, refused('max')],
    ['9'.repeat(900), refused('max')],
    [new ExactNumber('-9007199254740993'), refused('min')],
    ...[30.5, '30.5', '1e1', '', true, new ExactNumber('30.0000000000000000001')].map((bad) => [
      bad,
      refused('invalidInteger'),
    ]),
  ])('reads %j', async (input, expected) => {
    expect(await outcome(age, input)).toEqual(expected);
  });

  it('refuses what a number cannot hold, without any rule', async () => {
    expect(await outcome(createType('integer'), '9007199254740993')).toEqual(refused('max'));
  });
});

describe('big integer', () => {
  it.each<unknown[]>([
    [new ExactNumber('9007199254740993'), '9007199254740993'],
    ['9223372036854775807', '9223372036854775807'],
    [7, '7'],
    ['9223372036854775808', refused('max')],
    [2 ** 60, refused('inexactNumber')],
    [new ExactNumber('1e999999999'), refused('invalidInteger')],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(createType('bigInteger', { max: 2n ** 63n - 1n }), input)).toEqual(expected);
  });
});

describe('float', () => {
  it.each<unknown[]>([
    ['1.5e3', 1500],
    [new ExactNumber('0.10000000000000001'), 0.1],
    [new ExactNumber('1e999'), refused('floatRange')],
    ['1e-999', refused('floatRange')],
    ...['NaN', 'Infinity', '', '0x10', Number.NaN].map((bad) => [bad, refused('invalidNumber')]),
  ])('reads %j', async (input, expected) => {
    expect(await outcome(createType('float'), input)).toEqual(expected);
  });
});

describe('boolean', () => {
  it.each<unknown[]>([
    ...[true, 1, '1', 'yes', 'On', 'TRUE', 't'].map((input) => [input, true]),
    ...[false, 0, '0', 'no', 'off', 'False', 'N'].map((input) => [input, false]),
    ...[2, 'maybe', 'tRUE', '', []].map((input) => [input, refused('invalidBoolean')]),
  ])('reads %j', async (input, expected) => {
    expect(await outcome(createType('boolean'), input)).toEqual(expected);
  });
});
