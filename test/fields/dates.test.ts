import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createType } from '../../src/fields/index.js';
import { links, outcome, refused } from './support.js';

const seed = 19_700_101;
const date = createType('date');
const dateTime = createType('dateTime');
const time = createType('time');
const instants = fc.date({ min: new Date('0001-01-02Z'), max: new Date('9999-12-30Z'), noInvalidDate: true });

beforeAll(() => {
  vi.stubEnv('TZ', 'Pacific/Chatham');
});
afterAll(() => {
  vi.unstubAllEnvs();
});

describe('date', () => {
  it.each<unknown[]>([
    ['2024-02-29', '2024-02-29'],
    ['2020-1-5', '2020-01-05'],
    ['0050-06-01', '0050-06-01'],
    [new Date('2024-02-29Z'), '2024-02-29'],
    ['0000-01-01', refused('yearRange')],
    ...['2023-02-29', '2024-13-01', '29/02/2024', '2024-02-29T10:00:00Z', '10000-01-01', '', 20_240_229].map((bad) => [
      bad,
      refused('invalidDate'),
    ]),
    [new Date('2024-02-29T10:00Z'), refused('invalidDate')],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(date, input)).toEqual(expected);
  });

  it('accepts exactly the days of the Gregorian calendar', async () => {
    const years = fc.oneof(fc.integer({ min: 1, max: 9999 }), fc.constantFrom(1900, 2000, 2024));
    await fc.assert(
      fc.asyncProperty(years, fc.nat(13), fc.integer({ min: 27, max: 32 }), async (year, month, day) => {
        const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
        const days = [0, 31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month] ?? 0;
        const text = `${String(year).padStart(4, '0')}-${String(month).padStart(2, '0')}-${day}`;
        expect(await outcome(date, text)).toEqual(day <= days ? text : refused('invalidDate'));
      }),
      { seed, numRuns: 1000 },
    );
  });

  it('keeps to its bounds', async () => {
    const type = createType('date', { min: '2000-01-01', max: new Date('2000-12-31Z') });
    expect(await outcome(type, '2000-12-31')).toBe('2000-12-31');
    expect(await outcome(type, '1999-12-31')).toEqual(refused('min'));
    expect(await outcome(type, '2001-01-01')).toEqual(refused('max'));
  });
});

describe('date-time', () => {
  it.each([
    ['2024-02-29 10:00', '2024-02-29T10:00:00.000Z'],
    ['2024-02-29', '2024-02-29T00:00:00.000Z'],
    ['2024-03-01T02:30:00,5+0800', '2024-02-29T18:30:00.500Z'],
    ['2024-02-29T10:00:00.1239999-03', '2024-02-29T13:00:00.123999Z'],
    ['0001-01-01T00:00:00+01:00', refused('yearRange')],
    ['9999-12-31T23:59:59-01:00', refused('yearRange')],
    ...['2024-02-30T10:00Z', '2024-02-29T24:00Z', '2024-02-29T10:00:60Z', '2024-02-29T10:00+24:00', 'today', 0].map(
      (bad) => [bad, refused('invalidDateTime')],
    ),
  ])('reads %j', async (input, expected) => {
    expect(await outcome(dateTime, input)).toEqual(expected);
  });

  it('keeps the instant under any offset', async () => {
    await fc.assert(
      fc.asyncProperty(instants, fc.integer({ min: -1439, max: 1439 }), async (instant, minutes) => {
        const local = new Date(instant.getTime() + minutes * 60_000).toISOString().slice(0, -1);
        const offset = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
        expect(await outcome(dateTime, `${local}${minutes < 0 ? '-' : '+'}${offset}`)).toBe(instant.toISOString());
      }),
      { seed, numRuns: 500 },
    );
  });

  it.each([
    ['2021-01-01T00:00:00.123456', '2021-01-01T00:00:00.123456Z'],
    ['2021-01-01T00:00:00.120000', '2021-01-01T00:00:00.120Z'],
    ['infinity', 'infinity'],
  ])('shows the stored %s', (stored, expected) => {
    expect(dateTime.representTimestamp?.(stored)).toBe(expected);
  });
});

describe('time', () => {
  it.each([
    ['9:05', '09:05:00'],
    ['23:59:59.5', '23:59:59.500'],
    ['24:00', refused('invalidTime')],
    ['10:00+08:00', refused('invalidTime')],
  ])('reads %j', async (input, expected) => {
    expect(await outcome(time, input)).toEqual(expected);
  });
});

it('shows the text of a statement as it shows the same Date', () => {
  fc.assert(
    fc.property(instants, fc.constantFrom(1, 10, 100, 1000), (drawn, unit) => {
      const instant = new Date(Math.floor(drawn.getTime() / unit) * unit);
      const full = instant.toISOString().slice(0, -1);
      for (const type of [date, dateTime, time]) {
        for (const text of [full, full.replace(/\.?0*$/, '')]) {
          expect(type.representTimestamp?.(text)).toBe(type.represent(instant, links));
        }
      }
    }),
    { seed, numRuns: 300 },
  );
});
