import type { Decimal } from '@prisma/client/runtime/client';
import { GraphQLError } from 'graphql';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import type { Shape, UserModel } from '../../prisma/generated/models.js';
import { allowAny, Conflict, type GraphqlTools, issueToken } from '../../src/index.js';
import { freshDatabase, type TestDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';
import { ask, read, refusal, subscribe } from './client.js';
import { shopWith } from './shop.js';
import { stock } from './stock.js';

type Shop = OpenApi<Awaited<ReturnType<ReturnType<typeof shopWith>['open']>>>;

function extend({ builder, types, outputType, inputType, wrap, replace }: GraphqlTools<Shape, UserModel['row']>): void {
  const byId = { orderBy: { id: 'asc' } } as const;
  const Hit = builder.unionType('Hit', {
    types: [types.Book, types.Author],
    resolveType: (row) => ('price' in row ? 'Book' : 'Author'),
  });
  const Shelf = builder.objectRef<{ id: number }>('Shelf').implement({
    fields: (t) => ({
      book: t.field({ type: types.Book, resolve: ({ id }, _args, { db }) => db.book.findUnique({ where: { id } }) }),
    }),
  });
  builder.queryFields((t) => ({
    rawBooks: t.prismaField({
      type: ['Book'],
      resolve: (query, _root, _args, { db }) => db.book.findMany({ ...query, ...byId }),
    }),
    rawUsers: t.field({ type: [types.User], resolve: (_root, _args, { db }) => db.user.findMany(byId) }),
    rawAccounts: t.field({ type: [types.Account], resolve: (_root, _args, { db }) => db.account.findMany(byId) }),
    shelves: t.field({ type: [Shelf], resolve: () => [{ id: 1 }, { id: 4 }, { id: 1 }] }),
    hits: t.field({
      type: [Hit],
      resolve: async (_root, _args, { db }) => [
        ...(await db.book.findMany({ take: 1, ...byId })),
        ...(await db.author.findMany(byId)),
      ],
    }),
    statsOf: t.field({
      type: outputType('BookStats'),
      args: { where: t.arg({ type: inputType('BookWhereInput'), required: true }) },
      resolve: (_root, { where }, { call }) => call('books', 'stats', { where }),
    }),
    fail: t.int({
      args: { how: t.arg.string() },
      resolve: (_root, { how }) => {
        throw how === 'api'
          ? new Conflict('Sold out.')
          : how === 'graphql'
            ? new GraphQLError('Plain.')
            : new Error('secret');
      },
    }),
  }));
  builder.mutationFields((t) => ({
    sellOut: t.field({
      type: outputType('Book'),
      args: { id: t.arg.int({ required: true }) },
      resolve: (_root, { id }, { call }) => call('books', 'partialUpdate', { id, input: { in_stock: false } }),
    }),
    restricted: t.boolean({ resolve: () => true }),
    open: t.boolean({ extensions: { permissions: [allowAny] }, resolve: () => true }),
  }));
  builder.subscriptionField('eachBook', (t) =>
    t.field({
      type: types.Book,
      async *subscribe(_root, _args, { db }) {
        yield* await db.book.findMany({ where: { id: { in: [1, 4] } }, ...byId });
      },
      resolve: (book) => book,
    }),
  );
  builder.prismaObjectFields(types.Book, (t) => ({
    label: t.string({ resolve: (book) => `${book.name} at ${book.price}` }),
    doubled: t.string({ select: { price: true }, resolve: (book) => (book.price as Decimal).times(2).toFixed(1) }),
    exposed: t.exposeString('name'),
    writers: t.relation('authors', { query: byId }),
    credits: t.int({ select: { authors: true }, resolve: (book) => book.authors.length }),
    previous: t.field({
      type: types.Book,
      resolve: async (book) => {
        // Each resolves at another time, as resolvers that do their own work would.
        await new Promise((resolve) => setTimeout(resolve, book.id));
        return { ...book, id: book.id - 1 };
      },
    }),
  }));
  builder.objectField(outputType('BookStats'), 'spread', (t) =>
    t.float({ resolve: (stats) => Number(stats.max_price) - Number(stats.min_price) }),
  );
  wrap('Query.publishers', ({ args, next }) => next({ ordering: ['-id'], ...args }));
  wrap('Query.publisher', async ({ next }) => (await next()) ?? { id: 1 });
  wrap('Author.gender_display', async ({ parent, next }) => `${await next()} (${parent.name})`);
  replace('Query.authors', async ({ context }) => ({ totalCount: 7, nodes: await context.db.author.findMany(byId) }));
  replace('Query.account', () => ({ id: 1 }));
  replace('Publisher.address', ({ parent }) => `c/o ${parent.name}`);
}

describe.each(providers)('hand-written resolvers on %s', (provider) => {
  const logger = { error: vi.fn(), warn: vi.fn(), info: vi.fn() };
  let database: TestDatabase;
  let app: Shop;
  const logins = { staff: { token: '' }, reader: { token: '' } };
  beforeAll(async () => {
    database = await freshDatabase(provider);
    app = await openApi(shopWith({ graphql: { extend } }), database.url, { logger });
    await stock(app.db, 20);
    for (const username of ['staff', 'reader'] as const) {
      const data = {
        username,
        password: '',
        email: `${username}@example.com`,
        accounts: { create: { name: username } },
      };
      logins[username].token = await issueToken(
        app.db,
        await app.db.user.create({ data: { ...data, is_staff: username === 'staff' } }),
      );
    }
  });
  afterAll(() => app.close().finally(database.drop));

  const statementsOf = async (query: string): Promise<number> => (await app.statements(() => read(app, query))).length;

  it('reads their rows again with computed fields, in one statement', async () => {
    const query = '{ rawBooks { name byline label publisher { book_count } } }';
    const { rawBooks } = await read(app, query);
    expect(rawBooks[0]).toEqual({
      name: 'Red',
      byline: 'Ann, Bob',
      label: 'Red at 10.50',
      publisher: { book_count: 3 },
    });
    expect(rawBooks).toHaveLength(23);
    expect(await statementsOf(query)).toBe(2);
  });

  it('holds their rows to policies and field rules', async () => {
    expect(
      await read(app, '{ rawAccounts { name } rawUsers { email } shelves { book { name } } }', logins.reader),
    ).toEqual({
      rawAccounts: [{ name: 'reader' }],
      rawUsers: [{ email: null }, { email: 'reader@example.com' }],
      shelves: [{ book: { name: 'Red' } }, { book: null }, { book: { name: 'Red' } }],
    });
  });

  it('does so inside a union', async () => {
    expect((await read(app, '{ hits { ... on Book { x: byline } ... on Author { phone } } }')).hits).toEqual([
      { x: 'Ann, Bob' },
      { phone: '555' },
      { phone: null },
    ]);
  });

  it('makes no statement for each parent', async () => {
    const query = '{ books { nodes { id previous { name previous { id } } } } }';
    const { nodes } = (await read(app, query)).books;
    expect(nodes.slice(2, 4)).toEqual([
      { id: 3, previous: { name: 'Green', previous: { id: 1 } } },
      { id: 5, previous: null },
    ]);
    expect(await statementsOf(query)).toBe(3);
  });

  it("works with the Prisma plugin's relations and selects, beneath generated and hand-written fields", async () => {
    const fields = 'credits writers { name phone }';
    const red = {
      credits: 3,
      writers: [
        { name: 'Ann', phone: '555' },
        { name: 'Bob', phone: null },
      ],
    };
    expect((await read(app, `{ rawBooks { ${fields} } }`)).rawBooks[0]).toEqual(red);
    const page = (first: number): string => `{ books(first: ${first}) { nodes { ${fields} } } }`;
    expect((await read(app, page(1))).books.nodes).toEqual([red]);
    expect(await statementsOf(page(20))).toBe(await statementsOf(page(2)));
  });

  it("gives a field its columns from the row's own statement, and Prisma's decimals if it has a select", async () => {
    const query = '{ books(first: 1) { nodes { label doubled exposed } } }';
    expect((await read(app, query)).books.nodes).toEqual([{ label: 'Red at 10.50', doubled: '21.0', exposed: 'Red' }]);
    expect(await statementsOf(query)).toBe(1);
    expect((await read(app, '{ rawBooks { doubled } }')).rawBooks[0]).toEqual({ doubled: '21.0' });
  });

  it('calls actions as the caller', async () => {
    const query = 'mutation { sellOut(id: 1) { in_stock publisher { name } } }';
    expect(await refusal(app, query, logins.reader)).toMatchObject({ status: 403 });
    expect(await read(app, query, logins.staff)).toEqual({
      sellOut: { in_stock: false, publisher: { name: 'North' } },
    });
    const stats = '(where: { publisher: { equals: 1 } }) { n: count spread }';
    expect(await read(app, `{ statsOf${stats} bookStats${stats} }`)).toEqual({
      statsOf: { n: 3, spread: 15 },
      bookStats: { n: 3, spread: 15 },
    });
  });

  it("puts them under the application's permissions, unless they name others", async () => {
    expect(await ask(app, 'mutation { restricted open }')).toMatchObject({
      data: { restricted: null, open: true },
      errors: [{ extensions: { status: 401 } }],
    });
    expect(await refusal(app, '{ rawBooks { id } }', { token: 'wrong' })).toMatchObject({ status: 401 });
  });

  it('wraps and replaces generated resolvers', async () => {
    const query = `{
      publishers { nodes { name address } } fallback: publisher(id: 9) { name } publisher(id: 2) { n: name }
      authors { totalCount nodes { gender_display } }
    }`;
    expect(await read(app, query)).toEqual({
      publishers: {
        nodes: [
          { name: 'South', address: 'c/o South' },
          { name: 'North', address: 'c/o North' },
        ],
      },
      fallback: { name: 'North' },
      publisher: { n: 'South' },
      authors: { totalCount: 7, nodes: [{ gender_display: 'Female (Ann)' }, { gender_display: 'Not stated (Bob)' }] },
    });
  });

  it("keeps a replaced query under its action's permissions and its model's policy", async () => {
    const query = '{ account(id: 2) { name } }';
    expect(await refusal(app, query)).toMatchObject({ status: 401 });
    expect(await read(app, query, logins.reader)).toEqual({ account: null });
    expect(await read(app, query, logins.staff)).toEqual({ account: { name: 'staff' } });
  });

  it('holds the rows of their subscriptions to policies', async () => {
    const events = await subscribe(app, 'subscription { eachBook { byline } }');
    expect([await events.next(), await events.next()]).toEqual([
      { data: { eachBook: { byline: 'Ann, Bob' } } },
      { data: { eachBook: null } },
    ]);
  });

  it('logs and masks an unexpected error, and tells the others', async () => {
    const { errors, text } = await app.graphql('{ a: fail(how: "api") b: fail(how: "graphql") c: fail }');
    expect(errors).toMatchObject([
      { message: 'Sold out.', extensions: { status: 409, detail: { detail: 'Sold out.' } } },
      { message: 'Plain.' },
      { path: ['c'], extensions: { status: 500 } },
    ]);
    expect(text).not.toContain('secret');
    expect(logger.error.mock.calls.map(([{ err }]) => err.message)).toEqual(['secret']);
  });
});
