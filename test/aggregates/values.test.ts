// The values that one database or the other is apt to get wrong.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { localDay } from '../parity/aggregates/oracle.js';
import { openSales, type Question, storeTables, surfaces } from '../parity/aggregates/sales.js';
import type { Parsed } from '../support/client.js';
import type { OpenApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

describe.each(providers)('aggregated values on %s', (provider) => {
  let app: OpenApi;
  beforeAll(async () => {
    app = await openSales(provider);
  });
  afterAll(() => app.close());

  const store = (column: string, values: readonly unknown[]) =>
    storeTables(app, { Sale: values.map((value) => ({ [column]: value })) });

  async function ask(question: Question): Promise<Parsed[][]> {
    const outcome = await surfaces.REST(app, question);
    expect(await surfaces.GraphQL(app, question)).toEqual(outcome);
    return outcome.body.rows.map(Object.values);
  }

  it.each([
    ['amount', ['9999999999999.99', '9999999999999.99', '0.03'], '20000000000000.01', '6666666666666.670000'],
    ['amount', ['0.10', '0.20', '-0.30'], '0.00', '0.000000'],
    // A half rounds away from zero.
    ['amount', ['0.01', ...Array(31).fill('0')], '0.01', '0.000313'],
    ['amount', ['-0.01', ...Array(31).fill('0')], '-0.01', '-0.000313'],
    // Another program may leave more places in SQLite. Each value counts as the list shows it.
    ['amount', ['1.005', '2.675', '-0.004'], '3.69', '1.230000'],
    ['rate', ['1e20', '1e-20', '-1e20'], '0.00000000000000000001', '0.000000000000000000003333333333'],
    ['rate', ['-1e-30', '0', '0'], `-0.${'0'.repeat(29)}1`, '0'],
    ['points', Array(3).fill('9223372036854775807'), '27670116110564327421', '9223372036854775807.0000'],
    ['points', ['-9223372036854775808', '-9223372036854775807'], '-18446744073709551615', '-9223372036854775807.5000'],
    ['quantity', [2_147_483_647, 2_147_483_647, 1, null], '4294967295', '1431655765.0000'],
    ['quantity', [null], null, null],
  ])('total %s of %j exactly', async (column, values, sum, average) => {
    await store(column, values);
    expect(await ask({ measures: [`${column}__sum`, `${column}__avg`] })).toEqual([[sum, average]]);
  });

  it('order and filter by totals that a float cannot tell apart', async () => {
    const big = { points: '9223372036854775807' };
    const Sale = ['open', 'paid'].flatMap((status, index) =>
      [big, big, { points: 1 - index }].map((row) => ({ ...row, status })),
    );
    await storeTables(app, { Sale });
    const question = { groupBy: ['status'], measures: ['count'] };
    expect(await ask({ ...question, ordering: ['points__sum'] })).toEqual([
      ['paid', 3],
      ['open', 3],
    ]);
    expect(await ask({ ...question, having: ['points__sum', 'gt', '18446744073709551614'] })).toEqual([['open', 3]]);
    expect(await ask({ ...question, having: ['points__sum', 'lt', '1e200'] })).toHaveLength(2);
    expect(await ask({ ...question, having: ['points__sum', 'lt', '-1e200'] })).toEqual([]);
  });

  it('put decimals in one group when they are shown alike', async () => {
    await store('amount', [0.3, 0.1 + 0.2, 1.005, 1.01]);
    expect(await ask({ groupBy: ['amount'] })).toEqual([
      ['0.30', 2],
      ['1.01', 2],
    ]);
    expect(await ask({ measures: ['amount__count_distinct'] })).toEqual([[2]]);
  });

  it.each([
    // The days of 23 and 25 hours, a week of summer time, a day that was left out, and offsets with seconds.
    [
      'America/New_York',
      ['2024-03-10T05:00Z', '2024-03-11T04:00Z', '2024-11-03T04:00Z', '2024-11-04T05:00Z', '1880-01-01T04:56:02Z'],
    ],
    ['America/Boa_Vista', ['2000-10-08T04:00Z', '2000-10-12T03:00Z', '2000-10-15T04:00Z']],
    ['Pacific/Apia', ['2011-12-30T10:00Z']],
    ['asia/kolkata', ['2023-12-31T18:30Z']],
    // The days around a change of the clocks, long after the years whose changes are listed.
    [
      'Europe/Paris',
      [
        '2100-03-28T22:00Z',
        '2150-03-29T22:00Z',
        '2200-03-30T22:00Z',
        '2250-03-30T23:00Z',
        '2399-03-28T22:00Z',
        '2450-03-26T23:00Z',
        '2450-03-27T22:00Z',
        '9999-03-27T23:00Z',
        '9999-03-28T22:00Z',
      ],
    ],
  ])('start each day at midnight in %s', async (timeZone, midnights) => {
    const times = midnights.flatMap((text) => [-1, 0].map((ms) => new Date(Date.parse(text) + ms).toISOString()));
    const days = times.map((time) => localDay(time, timeZone));
    for (let at = 0; at < days.length; at += 2) expect(days[at], times[at]).not.toBe(days[at + 1]);
    await store('sold_at', times);
    const expected = [...new Set(days)].sort().map((day) => [day, days.filter((other) => other === day).length]);
    expect(await ask({ groupBy: ['sold_at__day'], timeZone })).toEqual(expected);
  });

  it('read a time in any spelling, and do not shift a date', async () => {
    const spellings = ['2023-12-31T18:30:00.000+00:00', '2024-01-01 00:00:00+05:30', '2023-12-31T18:30Z'];
    const ofSqlite = ['2023-12-31 18:30:00', Date.parse('2023-12-31T18:30Z'), 2_460_310.270_833_333];
    const times = [...spellings, ...(provider === 'sqlite' ? ofSqlite : [])];
    const Sale = [...times, '2023-12-31T18:29:59.999999Z'].map((sold_at) => ({ sold_at, due_on: '2024-01-01' }));
    await storeTables(app, { Sale });
    expect(await ask({ groupBy: ['sold_at__year'], timeZone: 'Asia/Kolkata' })).toEqual([
      ['2023-01-01', 1],
      ['2024-01-01', times.length],
    ]);
    expect(await ask({ measures: ['sold_at__count_distinct', 'sold_at__min'] })).toEqual([
      [2, '2023-12-31T18:29:59.999999Z'],
    ]);
    expect(await ask({ groupBy: ['due_on__year'], timeZone: 'America/Los_Angeles' })).toEqual([
      ['2024-01-01', Sale.length],
    ]);
  });

  // No column of MySQL's holds either.
  it.skipIf(provider === 'mysql')('give NaN for a total of what is no number, and keep an endless time', async () => {
    await store('rate', [provider === 'sqlite' ? '9e999' : 'NaN', '1']);
    expect(await ask({ measures: ['rate__sum', 'rate__avg'] })).toEqual([['NaN', 'NaN']]);
    if (provider === 'sqlite') return;
    await store('sold_at', ['infinity']);
    expect(await ask({ groupBy: ['sold_at__month'], timeZone: 'Europe/Paris' })).toEqual([['infinity', 1]]);
  });
});
