import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import type { Shape, UserModel } from '../../prisma/generated/models.js';
import { allowAny, Conflict, type GraphqlTools, issueToken } from '../../src/index.js';
import type { Parsed } from '../support/client.js';
import { freshDatabase, type TestDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';
import { ask, read, refusal, yogasExecutor } from './client.js';
import { shopWith } from './shop.js';
import { stock } from './stock.js';

type Shop = OpenApi<Awaited<ReturnType<ReturnType<typeof shopWith>['open']>>>;

/** How many publishers each after-commit effect found. */
const effects: number[] = [];

class Receipt {
  readonly #at = new Date();
  constructor(readonly publisher: { id: number }) {}

  at(): Date {
    return this.#at;
  }
}

function extend({ builder, types }: GraphqlTools<Shape, UserModel['row']>): void {
  const Stamp = builder.scalarType('Stamp' as 'JSON', { serialize: (date) => (date as Date).getTime() });
  const Outcome = builder.enumType('Outcome', { values: { FOUNDED: { value: 1 } } });
  const ReceiptType = builder.objectRef<Receipt>('Receipt').implement({
    isTypeOf: (value) => value instanceof Receipt,
    fields: (t) => ({
      at: t.field({ type: Stamp, resolve: (receipt) => receipt.at() }),
      outcomes: t.field({ type: [Outcome], resolve: () => [1 as const] }),
      publisher: t.field({ type: types.Publisher, resolve: ({ publisher }) => publisher as never }),
      broken: t.int({ resolve: () => Promise.reject(new Conflict('Broken.')) }),
    }),
  });
  const Result = builder.unionType('Result', { types: [ReceiptType] });
  builder.prismaObjectField(types.Publisher, 'shelf', (t) => t.relationCount('books'));
  for (const atomic of [true, false]) {
    builder.mutationField(atomic ? 'found' : 'foundLoosely', (t) =>
      t.field({
        type: Result,
        args: { name: t.arg.string({ required: true }), price: t.arg.string(), swallow: t.arg.boolean() },
        extensions: { atomic, permissions: [allowAny] },
        async resolve(_root, { name, price, swallow }, context) {
          const publisher = await context.db.publisher.create({ data: { name } });
          context.afterCommit(async () => effects.push(await context.db.publisher.count()));
          const input = { name: 'First', price: price ?? '1', publisher: publisher.id, authors: [1] };
          await context.call('books', 'create', { input }).catch((error) => swallow || Promise.reject(error));
          return new Receipt(publisher);
        },
      }),
    );
  }
  const raise = async (_parent: unknown, _args: unknown, { db, call }: typeof builder.$inferSchemaTypes.Context) => {
    const { age } = (await call('authors', 'retrieve', { id: 1 })) as { age: number };
    await new Promise((resolve) => setTimeout(resolve, 5));
    return (await db.author.update({ where: { id: 1 }, data: { age: age + 1 } })).age;
  };
  const Later = builder.objectRef<object>('Later').implement({ fields: (t) => ({ raise: t.int({ resolve: raise }) }) });
  builder.mutationFields((t) => ({
    raise: t.int({ extensions: { atomic: true }, resolve: raise }),
    later: t.field({ type: Later, extensions: { atomic: true }, resolve: () => ({}) }),
    draw: t.string({ extensions: { atomic: true, secret: true }, resolve: () => crypto.randomUUID() }),
    people: t.prismaField({
      type: [types.User],
      extensions: { atomic: true, permissions: [allowAny] },
      resolve: (query, _root, _args, { db }) => db.user.findMany({ ...query, orderBy: { id: 'asc' } }),
    }),
    withdraw: t.prismaField({
      type: types.Book,
      extensions: { atomic: true },
      resolve: (query, _root, _args, { db }) =>
        db.book.update({ ...query, where: { id: 3 }, data: { is_delete: true } }),
    }),
  }));
}

const RECEIPT = '{ __typename ... on Receipt { at outcomes p: publisher { name shelf books { name published_on } } } }';

describe.each(providers)('an atomic mutation on %s', (provider) => {
  let database: TestDatabase;
  let app: Shop;
  /** A second instance, which has Yoga's executor. */
  let other: Shop;
  let token: string;
  const stored = (): Promise<number[]> => Promise.all([app.db.publisher.count(), app.db.book.count()]);
  const keyed = (key: string, variables?: object): object => ({
    token,
    variables,
    headers: { 'idempotency-key': key },
  });
  let before: number[];
  const added = async (): Promise<number[]> => (await stored()).map((count, index) => count - Number(before[index]));

  beforeAll(async () => {
    database = await freshDatabase(provider);
    const logger = { error: vi.fn(), warn: vi.fn(), info: vi.fn() };
    app = await openApi(shopWith({ graphql: { extend } }), database.url, { logger });
    other = await openApi(shopWith({ graphql: { extend, yogaPlugins: [yogasExecutor] } }), database.url, { logger });
    await stock(app.db);
    token = await issueToken(
      app.db,
      await app.db.user.create({ data: { username: 's', password: '', is_staff: true } }),
    );
  });
  beforeEach(async () => {
    effects.length = 0;
    before = await stored();
  });
  afterAll(() => Promise.all([app.close(), other.close()]).finally(database.drop));

  it('commits its own writes and its calls together, reads its result with them, and then runs its effects', async () => {
    expect(await read(app, `mutation { found(name: "Whole") ${RECEIPT} }`, { token })).toEqual({
      found: {
        __typename: 'Receipt',
        at: expect.any(Number),
        outcomes: ['FOUNDED'],
        p: { name: 'Whole', shelf: 1, books: [{ name: 'First', published_on: null }] },
      },
    });
    expect([await added(), effects]).toEqual([[1, 1], [Number(before[0]) + 1]]);
  });

  it.each([
    ['a call is invalid', 'price: "bad"', '__typename', true, { path: ['found'], extensions: { status: 400 } }],
    ['a call is refused', '', '__typename', false, { path: ['found'], extensions: { status: 401 } }],
    ['its result fails', '', '... on Receipt { broken }', true, { path: ['found', 'broken'], message: 'Broken.' }],
  ])('stores nothing when %s', async (_case, args, selection, logsIn, error) => {
    const query = `mutation { found(name: "Half" ${args}) { ${selection} } }`;
    expect(await ask(app, query, logsIn ? { token } : {})).toMatchObject({ data: { found: null }, errors: [error] });
    expect([await added(), effects]).toEqual([[0, 0], []]);
  });

  it('may catch the failure of a call that stored nothing', async () => {
    await read(app, 'mutation { found(name: "Caught", price: "bad", swallow: true) { __typename } }', { token });
    expect(await added()).toEqual([1, 0]);
  });

  it('loses no update in a race', async () => {
    const results = await Promise.all([1, 2, 3, 4, 5].map(() => read(app, 'mutation { raise }', { token })));
    expect(results.map(({ raise }) => raise).sort()).toEqual([31, 32, 33, 34, 35]);
  });

  it('runs again when the conflict comes from a field of its result', async () => {
    const results = await Promise.all([1, 2, 3].map(() => read(app, 'mutation { later { raise } }', { token })));
    const { age } = await app.db.author.findUniqueOrThrow({ where: { id: 1 } });
    expect(results.map(({ later }) => later.raise).sort()).toEqual([age - 2, age - 1, age]);
  });

  it('shows its rows under their policies and field rules', async () => {
    expect(await read(app, 'mutation { withdraw { name } }', { token })).toEqual({ withdraw: null });
    const user = await app.db.user.create({ data: { username: 'r', password: '', email: 'r@example.com' } });
    await app.db.user.updateMany({ where: { username: 's' }, data: { email: 's@example.com' } });
    const { people } = await read(app, 'mutation { people { email } }', { token: await issueToken(app.db, user) });
    expect(people).toEqual([{ email: null }, { email: 'r@example.com' }]);
  });

  it('never stores a secret result', async () => {
    const keys = await app.db.idempotencyKey.count();
    const draw = (): Promise<Parsed> => read(app, 'mutation { draw }', keyed('secret'));
    expect(await draw()).not.toEqual(await draw());
    expect(await app.db.idempotencyKey.count()).toBe(keys);
  });

  it('repeats its first response for a key, on any executor, though the rows have changed', async () => {
    const query = `mutation { found(name: "Once") ${RECEIPT} }`;
    const first = await read(app, query, keyed('once'));
    await app.db.publisher.updateMany({ where: { name: 'Once' }, data: { name: 'Renamed' } });
    for (const server of [app, other]) expect(await read(server, query, keyed('once'))).toEqual(first);
    expect([first.found.p.name, await added(), effects.length]).toEqual(['Once', [1, 1], 1]);
  });

  it('runs once for requests that race with one key', async () => {
    const servers = provider === 'sqlite' ? [app, app, app, app] : [app, other, app, other, app, other];
    const query = `mutation { found(name: "Raced") ${RECEIPT} }`;
    const results = await Promise.all(servers.map((server) => read(server, query, keyed('raced'))));
    expect(results).toEqual(servers.map(() => results[0]));
    expect([await added(), effects.length]).toEqual([[1, 1], 1]);
  });

  it('refuses the key for other arguments or another selection, and from nobody', async () => {
    const query = (field = 'name'): string =>
      `mutation ($name: String!, $n: Int) { found(name: $name) { ...R } }
       fragment R on Receipt { publisher { ${field} books(first: $n) { id } } }`;
    await read(app, query(), keyed('same', { name: 'Same', n: 1 }));
    const refusals = [
      await refusal(app, query(), keyed('same', { name: 'Other', n: 1 })),
      await refusal(app, query(), keyed('same', { name: 'Same', n: 2 })),
      await refusal(app, query('id'), keyed('same', { name: 'Same', n: 1 })),
      await refusal(app, query(), { ...keyed('same', { name: 'Same', n: 1 }), token: undefined }),
    ];
    expect([refusals.map(({ status }) => status), await added()]).toEqual([
      [422, 422, 422, 400],
      [1, 1],
    ]);
  });

  it('keys each response name, and runs again only the one that failed', async () => {
    const query = `mutation ($price: String) {
      a: found(name: "A") { __typename } b: found(name: "B", price: $price) { __typename } }`;
    const send = async (price: string): Promise<Parsed> => (await ask(app, query, keyed('two', { price }))).data;
    const done = { __typename: 'Receipt' };
    expect([await send('bad'), await send('2')]).toEqual([
      { a: done, b: null },
      { a: done, b: done },
    ]);
    expect(await added()).toEqual([2, 2]);
  });

  it('leaves other mutations without a transaction and without keys', async () => {
    await ask(app, 'mutation { foundLoosely(name: "Left", price: "bad") { __typename } }', keyed('loose'));
    await read(app, 'mutation { foundLoosely(name: "Next") { __typename } }', keyed('loose'));
    await read(app, 'mutation { foundLoosely(name: "Last") { __typename } }', keyed('loose'));
    expect(await added()).toEqual([3, 2]);
  });
});
