import fc, { type Arbitrary } from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { OpenApi } from '../../support/open-api.js';
import { allProviders } from '../../support/services.js';
import { maybe, mostly, patient, pick, runs, several, upTo } from '../draw.js';
import { expectedPage } from './oracle.js';
import { openSales, type Question, storeTables, surfaces, type Tables } from './sales.js';

const orNull = <T>(value: Arbitrary<T>): Arbitrary<T | null> => mostly(value, fc.constant(null), 5);
const rarely = mostly(fc.constant(false), fc.constant(true), 4);
const zones = [
  'America/New_York',
  'Asia/Kolkata',
  'Asia/Kathmandu',
  'Australia/Lord_Howe',
  'Pacific/Kiritimati',
  'CET',
];
const texts = ['red', 'green', 'reed'];

/** Within a day and a half of a new year, a leap day, or a change of the clocks. */
const instant = fc
  .tuple(
    pick(['2021-01-01', '2024-03-01', '2024-03-11', '2024-04-07', '2024-11-04', '1970-01-01']),
    fc.integer({ min: -144, max: 144 }),
    pick([0, -1]),
  )
  .map(([day, quarters, ms]) => new Date(Date.parse(day) + quarters * 900_000 + ms).toISOString());

const sale = fc.record({
  status: pick(['open', 'paid', 'voided']),
  is_online: fc.boolean(),
  is_secret: rarely,
  is_delete: rarely,
  quantity: orNull(pick([0, 1, 2, -3, 7, 2_147_483_647, -2_147_483_648])),
  points: orNull(
    mostly(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), pick([-(2n ** 63n), 2n ** 63n - 1n, -1n, 10n ** 9n]), 1).map(
      String,
    ),
  ),
  amount: orNull(
    pick(['0.10', '0.20', '-0.30', '0.00', '19.99', '9999999999999.99', '-9999999999999.99', '10000000.00']),
  ),
  rate: orNull(
    pick([
      '0.1',
      '-0.1',
      '9.3',
      '123456789012345',
      '0.000000000000000000000000000001',
      '-0.333333333333333',
      '250000000000000000000000',
    ]),
  ),
  // Quarters add up exactly in any order.
  weight: orNull(pick([0.25, 1.5, -2, 1000.75])),
  sold_at: orNull(instant),
  due_on: orNull(instant.map((text) => text.slice(0, 10))),
  region_id: orNull(upTo(4)),
});

const drawnTables: Arbitrary<Tables> = fc.record({
  Region: several(fc.record({ name: pick(texts), is_private: rarely }), 4),
  Sale: several(sale, 30),
  Note: several(fc.record({ text: pick(texts), sale_id: upTo(30) }), 50),
});

const suffixed = (names: string[], suffixes: string[]): string[] =>
  names.flatMap((name) => suffixes.map((suffix) => `${name}__${suffix}`));
const numbers = ['quantity', 'points', 'amount', 'rate', 'weight', 'note_count'];
const keys = [
  ...['status', 'is_online', 'amount', 'region', 'region__name', 'note_count', 'sold_at', 'due_on'],
  ...suffixed(['sold_at', 'due_on'], ['day', 'week', 'month', 'year']),
];
const totals = suffixed(numbers, ['sum', 'avg']);
const others = suffixed([...numbers, 'sold_at', 'due_on', 'region__name'], ['count', 'count_distinct', 'min', 'max']);
const measure = mostly(pick(totals), pick(['count', ...others]), 1);

const question = fc.uniqueArray(pick(keys), { maxLength: 2 }).chain((groupBy) =>
  fc.record({
    staff: fc.boolean(),
    groupBy: fc.constant(groupBy),
    measures: fc.uniqueArray(measure, { minLength: 1, maxLength: 5 }),
    timeZone: mostly(pick(zones), fc.constant(undefined)),
    where: maybe(fc.record({ is_online: fc.boolean(), notes__text: pick(texts) }, { requiredKeys: [] })),
    search: mostly(fc.constant(undefined), pick(['ee', 'nothing']), 3),
    ordering: several(
      fc
        .tuple(pick(['', '-']), groupBy.length > 0 ? mostly(measure, pick(groupBy), 2) : measure)
        .map((parts) => parts.join('')),
      0,
      2,
    ),
    size: pick([2, 5, 100]),
  }),
);

/** Compares a measure with the value that one group has, or with one that no total could have, next to it. */
const threshold = fc.record({
  name: measure,
  lookup: pick(['exact', 'gt', 'gte', 'lt', 'lte', 'isnull']),
  place: fc.nat(),
  nudged: fc.boolean(),
});

describe.each(allProviders)('drawn aggregates on %s', patient, (provider) => {
  let app: OpenApi;
  beforeAll(async () => {
    app = await openSales(provider);
  });
  afterAll(() => app.close());

  it('are the same on REST, on GraphQL and by the manual, in one statement', async () => {
    const questions = several(fc.tuple(question, maybe(threshold), fc.nat()), 30);
    const property = fc.asyncProperty(drawnTables, questions, async (tables, drawn) => {
      await storeTables(app, tables);
      for (const [base, test, lot] of drawn) {
        let asked: Question = base;
        if (test) {
          const { name, lookup, place, nudged } = test;
          const { rows } = expectedPage(tables, { ...base, measures: [name], size: 100 });
          const held = rows[place % rows.length]?.[name] ?? null;
          const value = nudged && /^amount__(sum|avg)/.test(name) ? `${held}01` : held;
          if (lookup === 'isnull' && !name.includes('count')) asked = { ...base, having: [name, lookup, nudged] };
          else if (lookup !== 'isnull' && held !== null) asked = { ...base, having: [name, lookup, value] };
        }
        const pages = Math.ceil((expectedPage(tables, asked).count ?? 0) / base.size) || 1;
        asked = { ...asked, page: 1 + (lot % pages) };
        const expected = { status: 200, body: expectedPage(tables, asked) };
        for (const [surface, ask] of Object.entries(surfaces)) {
          const label = `${surface} asks ${JSON.stringify(asked)}`;
          const statements = await app.statements(async () => expect(await ask(app, asked), label).toEqual(expected));
          expect(statements, label).toHaveLength(1);
        }
      }
    });
    await fc.assert(property, runs(2));
  });
});
