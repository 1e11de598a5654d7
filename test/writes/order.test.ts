import { field, mixins, modelViewSet } from 'diptych';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openLedger, serializer } from '../support/ledger.js';
import { providers } from '../support/services.js';

const some = [expect.any(String)];
const bulk = { mixins: [mixins.bulk] };
const fields = ['id', 'code', 'position'];
const boardOf = (card) =>
  serializer('Board', {
    fields: { id: true, cards: field.nested(() => card, { write: 'nested', onRemove: 'delete' }) },
  });
const three = [1, 2, 3].map((position) => ({ code: `c${position}`, position }));

/** SQLite cannot add a check to a table, so there it is made anew. */
const withChecks = {
  postgresql: (checks) => `alter table "Card" ${checks.map((check) => `add ${check}`)};`,
  mysql: (checks) => `alter table "Card" ${checks.map((check) => `add ${check}`)};`,
  sqlite: (checks) => `drop table "Card"; create table "Card" (id integer primary key, code text not null unique,
    position integer not null, board_id integer not null, unique (board_id, position), ${checks});`,
};

describe.each(providers)('the order of changes on %s', (provider) => {
  it.each([
    ['without hooks', false],
    ['through hooks, which never see a temporary value', true],
  ])('stores any arrangement of unique values, nested and in bulk, %s', async (_name, hooked) => {
    const seen = [];
    const update = async ({ row, data, save }, { db }) => {
      seen.push(row, data, ...(await db.card.findMany()));
      seen.push(await save(), ...(await db.card.findMany()));
    };
    const card = serializer('Card', { fields, ...(hooked && { update }) });
    const app = await openLedger(provider, { boards: modelViewSet(boardOf(card)), cards: modelViewSet(card, bulk) });
    await app.post('boards/', { cards: three });
    const slots = fc.shuffledSubarray([1, 2, 3, 4, 5], { minLength: 5 });
    await fc.assert(
      fc.asyncProperty(
        slots,
        slots,
        fc.array(fc.nat(3), { minLength: 5, maxLength: 5 }),
        fc.boolean(),
        async (positions, codes, fates, nested) => {
          const { cards } = await app.get('boards/1/');
          const ids = nested
            ? fates.flatMap((fate, index) => (fate > 1 ? [cards[index]?.id] : fate ? [undefined] : []))
            : cards.map(({ id }) => id);
          const items = ids.map((id, index) => ({
            ...(id && { id }),
            code: `c${codes[index]}`,
            position: positions[index],
          }));
          const { status, text } = await (nested
            ? app.patch('boards/1/', { cards: items })
            : app.patch('cards/bulk/', items));
          expect(status, text).toBe(200);
          const byCode = (rows) => rows.toSorted((a, b) => a.code.localeCompare(b.code));
          expect(byCode((await app.get('boards/1/')).cards)).toMatchObject(byCode(items));
        },
      ),
      { seed: 1101, numRuns: 25 },
    );
    expect(seen.length > 0).toBe(hooked);
    expect(seen.filter(({ code, position }) => !/^c[1-5]$/.test(code) || position < 1 || position > 5)).toEqual([]);
  });

  it('finds a temporary value within a check, and is a 400 that stores nothing where none fits', async () => {
    const card = serializer('Card', { fields });
    const app = await openLedger(
      provider,
      {
        boards: modelViewSet(boardOf(card)),
        covers: modelViewSet(serializer('Cover', { fields: ['id', 'board'] }), bulk),
      },
      withChecks[provider](['check (position between 1 and 3)']),
    );
    await app.post('boards/', { cards: three.slice(1) });
    const swap = (first, second, ...rest) =>
      app.patch('boards/1/', { cards: [{ id: 1, position: first }, { id: 2, position: second }, ...rest] });
    expect((await swap(3, 2)).body.cards.map(({ position }) => position)).toEqual([3, 2]);
    expect((await swap(3, 2, three[0])).status).toBe(200);
    expect((await swap(2, 3, { id: 3, code: 'new' })).body).toEqual({ cards: [{ position: some }, {}, {}] });
    expect((await app.get('boards/1/')).cards.map(({ code, position }) => code + position)).toEqual([
      'c23',
      'c32',
      'c11',
    ]);

    await app.post('boards/', { cards: [] });
    await app.post('covers/bulk/', [{ board: 1 }, { board: 2 }]);
    expect(
      (
        await app.patch('covers/bulk/', [
          { id: 1, board: 2 },
          { id: 2, board: 1 },
        ])
      ).body,
    ).toEqual([{ board: some }, {}]);
  });

  // MariaDB has no index on an expression, and no check on a key that it numbers. test/store/mysql has its checks.
  it.skipIf(provider === 'mysql')('names a constraint of the database, on its fields and at their path', async () => {
    const card = serializer('Card', { fields: [...fields, 'board'] });
    const checks = [
      'constraint on_the_board check (position >= 0)',
      `constraint "plain code" check (code <> 'id' or position = 7)`,
      'constraint few check (id < 1000)',
    ];
    const app = await openLedger(
      provider,
      {
        boards: modelViewSet(boardOf(card)),
        cards: modelViewSet(card, bulk),
        late: modelViewSet(card, { performCreate: ({ save }) => save({ id: 1000 }) }),
      },
      `${withChecks[provider](checks)} create unique index one_spelling on "Card" (lower(code)); insert into "Board" (id) values (9);`,
    );
    const naming = (name) => [expect.stringContaining(`"${name}"`)];
    const item = (code, position) => ({ code, position, board: 9 });
    expect((await app.post('cards/', item('a', -1))).body).toEqual({ position: naming('on_the_board') });
    expect((await app.post('cards/', item('id', 1))).body).toEqual({
      code: naming('plain code'),
      position: naming('plain code'),
    });
    expect((await app.post('cards/bulk/', [item('a', 1), item('A', 2), item('b', 3)])).body).toEqual([
      {},
      { code: naming('one_spelling') },
      {},
    ]);
    expect((await app.post('boards/', { cards: [item('a', 1), item('b', -1)] })).body).toEqual({
      cards: [{}, { position: naming('on_the_board') }],
    });
    expect(await app.post('late/', item('a', 1))).toMatchObject({ status: 409, body: { detail: naming('few')[0] } });
    expect(await app.db.card.count()).toBe(0);
  });
});
