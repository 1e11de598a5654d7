import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import { providers } from '../support/services.js';
import { ask, read, refusal, viaRest } from './client.js';
import { stock } from './stock.js';

interface Page {
  readonly nodes: { id: number }[];
  readonly pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor: string; endCursor: string };
}

describe.each(providers)('queries on %s', (provider) => {
  let app: Bookstore;
  beforeAll(async () => {
    app = await openBookstore(provider);
    await stock(app.db, 105);
  });
  afterAll(() => app.close());

  async function page(args: string): Promise<Page> {
    const fields = 'nodes { id } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
    return (await read(app, `{ books(${args}) { ${fields} } }`)).books;
  }

  async function ids(args: string): Promise<number[]> {
    return (await page(args)).nodes.map(({ id }) => id);
  }

  it('reads a nested book as REST does, in one statement', async () => {
    const query =
      '{ book(id: 1) { name price publisher_name byline authors { name gender phone detail { address } } } }';
    const fields = 'name,price,publisher_name,byline,authors.name,authors.gender,authors.phone,authors.detail.address';
    const { book } = await read(app, query);
    expect(book).toMatchObject({ price: '10.50', byline: 'Ann, Bob', authors: [{ phone: '555' }, { detail: null }] });
    expect(book).toEqual((await viaRest(app, 'GET', `/api/books/1/?fields=${fields}`)).detail);
    expect(await app.statements(() => read(app, query))).toHaveLength(1);
  });

  it('returns null for a row that is missing or deleted', async () => {
    expect(await ask(app, '{ a: book(id: 999) { id } b: book(id: 4) { id } }')).toEqual({ data: { a: null, b: null } });
  });

  it('keeps a to-one relation on every row of a long list', async () => {
    const { books } = await read(app, '{ books(offset: 3, first: 50) { nodes { publisher { name } } } }');
    expect(books.nodes).toEqual(Array(50).fill({ publisher: { name: 'South' } }));
  });

  it('filters with AND, OR and NOT, and through relations', async () => {
    const north = 'publisher: { equals: 1 }';
    expect(await ids(`where: { ${north}, price: { gte: "10" } }`)).toEqual([1, 3]);
    expect(await ids('where: { OR: [{ name: { equals: "Blue" } }, { in_stock: { equals: false } }] }')).toEqual([2, 3]);
    expect(await ids(`where: { AND: [{ ${north} }, { NOT: { name: { icontains: "RE" } } }] }`)).toEqual([3]);
    expect(await ids('where: { authors: { some: { gender: { equals: female } } } }')).toEqual([1, 2]);
    expect(await ids(`where: { ${north}, authors: { none: {} } }`)).toEqual([3]);
    expect(await ids(`where: { ${north}, published_on: { isnull: false }, id: { in: [1, 2] } }`)).toEqual([1]);
    expect(await ids('search: "ann", ordering: [price_asc, name_desc]')).toEqual([2, 1]);
  });

  it('offers only the declared filters and lookups', async () => {
    for (const where of ['{ is_delete: { equals: true } }', '{ price: { gt: "1" } }']) {
      expect(await refusal(app, `{ books(where: ${where}) { totalCount } }`)).toEqual({
        code: 'GRAPHQL_VALIDATION_FAILED',
      });
    }
  });

  it('refuses a bad filter value as REST does', async () => {
    const failure = await refusal(app, '{ books(where: { price: { gte: "cheap" } }) { totalCount } }');
    const { status, detail } = await viaRest(app, 'GET', '/api/books/?price__gte=cheap');
    expect(failure).toMatchObject({ status, detail });
  });

  it('gives 20 rows by default and 100 at most', async () => {
    expect(await ids('first: null')).toHaveLength(20);
    expect(await ids('first: 1000')).toHaveLength(100);
    expect(await ids('last: 1000')).toHaveLength(100);
    expect(await ids('first: 0')).toEqual([]);
    expect(await ids('first: 2, offset: 2')).toEqual([3, 5]);
    for (const args of ['first: -1', 'offset: -1', 'first: 1, last: 1', 'after: "nonsense"']) {
      expect(await refusal(app, `{ books(${args}) { totalCount } }`), args).toMatchObject({ status: 400 });
    }
  });

  it.each(['published_on_desc', 'price_asc'])('walks %s both ways without losing a row', async (ordering) => {
    const all = [
      ...(await ids(`ordering: ${ordering}, first: 100`)),
      ...(await ids(`ordering: ${ordering}, offset: 100`)),
    ];
    const [forwards, backwards]: [number[], number[]] = [[], []];
    for (let cursor = '', more = true; more; ) {
      const { nodes, pageInfo } = await page(`ordering: ${ordering}, first: 25 ${cursor}`);
      forwards.push(...nodes.map(({ id }) => id));
      [cursor, more] = [`after: "${pageInfo.endCursor}"`, pageInfo.hasNextPage];
    }
    for (let args = 'last: 25', more = true; more; ) {
      const { nodes, pageInfo } = await page(`ordering: ${ordering}, ${args}`);
      backwards.unshift(...nodes.map(({ id }) => id));
      [args, more] = [`before: "${pageInfo.startCursor}"`, pageInfo.hasPreviousPage];
    }
    expect(all).toHaveLength(108);
    expect(forwards).toEqual(all);
    expect(backwards).toEqual(all);
  });

  it('reads nodes and edges with different selections in one statement, and counts only when asked', async () => {
    const query = `{ books(first: 1) {
      nodes { x: name } again: nodes { x: price __typename } edges { cursor node { x: id } twin: node { publisher { name } } }
    } }`;
    expect((await read(app, query)).books).toEqual({
      nodes: [{ x: 'Red' }],
      again: [{ x: '10.50', __typename: 'Book' }],
      edges: [{ cursor: expect.any(String), node: { x: 1 }, twin: { publisher: { name: 'North' } } }],
    });
    const statements = await app.statements(() => read(app, query));
    expect(statements).toHaveLength(1);
    expect(statements[0]).not.toMatch(/count\(/i);
    expect(await read(app, '{ books { totalCount } }')).toEqual({ books: { totalCount: 108 } });
  });

  it('applies the arguments of a nested list for each parent and each alias, in SQL', async () => {
    const query = `query ($least: Decimal, $n: Int) { publishers { nodes { book_count
      dear: books(first: $n, ordering: [price_desc]) { name }
      some: books(where: { price: { gte: $least, lte: "30" } }, first: 1) { name }
    } } }`;
    const names = (...list: string[]): object[] => list.map((name) => ({ name }));
    expect((await read(app, query, { variables: { least: 11, n: 2 } })).publishers).toEqual({
      nodes: [
        { book_count: 3, dear: names('Blue', 'Red'), some: names('Blue') },
        { book_count: 105, dear: names('More 2', 'More 5'), some: names('More 0') },
      ],
    });
    expect(await read(app, query, { variables: { n: 1 } })).toMatchObject({
      publishers: { nodes: [{ dear: names('Blue'), some: names('Red') }, {}] },
    });
    expect((await app.statements(() => read(app, query, { variables: { n: 1 } }))).length).toBeLessThanOrEqual(2);
  });

  it('follows fragments, @skip and @include', async () => {
    const query = `query ($a: Boolean!, $b: Boolean = true) { ...Root }
      fragment Root on Query { book(id: 2) { id ...Names @include(if: $a) ... @skip(if: $b) { price authors { id } } } }
      fragment Names on Book { name authors { name } }`;
    const book = async (variables: object): Promise<unknown> => (await read(app, query, { variables })).book;
    expect(await book({ a: false })).toEqual({ id: 2 });
    expect(await book({ a: true })).toEqual({ id: 2, name: 'Green', authors: [{ name: 'Ann' }] });
    expect(await book({ a: true, b: false })).toEqual({
      id: 2,
      name: 'Green',
      price: '5.00',
      authors: [{ name: 'Ann', id: 1 }],
    });
  });

  it('runs a custom query over the filtered list', async () => {
    const query =
      '{ bookStats(where: { in_stock: { equals: true }, publisher: { equals: 1 } }) { count min_price max_price } }';
    expect(await read(app, query)).toEqual({ bookStats: { count: 2, min_price: '10.50', max_price: '20.00' } });
  });

  it('serves each version with its own names', async () => {
    const query =
      '{ books(ordering: [title_asc], where: { title: { icontains: "e" } }, first: 1) { nodes { title } } }';
    expect(await read(app, query, { path: '/v2/graphql' })).toEqual({ books: { nodes: [{ title: 'Blue' }] } });
    expect(await refusal(app, query, { path: '/v1/graphql' })).toEqual({ code: 'GRAPHQL_VALIDATION_FAILED' });
    expect((await viaRest(app, 'POST', '/v3/graphql', { query })).status).toBe(404);
  });

  it('tests field rules and policies row by row, through relations', async () => {
    const [cat, dog] = [await app.addUser('cat'), await app.addUser('dog')];
    for (const { token } of [cat, dog]) {
      const writes =
        'createComment(input: { book: 1, body: "Hi" }) { id } createAccount(input: { name: "Own" }) { id }';
      await read(app, `mutation { ${writes} }`, { token });
    }
    const query = `{ book(id: 1) { comments { owner { email accounts { name } } } } user(id: ${cat.id}) { id } }`;
    expect(await read(app, query, dog)).toEqual({
      book: {
        comments: [{ owner: { email: null, accounts: [] } }, { owner: { email: '', accounts: [{ name: 'Own' }] } }],
      },
      user: null,
    });
  });

  it('refuses one field and resolves its neighbour', async () => {
    const { status, detail } = await viaRest(app, 'GET', '/api/accounts/');
    expect(await ask(app, '{ accounts { totalCount } book(id: 1) { id } }')).toMatchObject({
      data: { accounts: null, book: { id: 1 } },
      errors: [{ path: ['accounts'], extensions: { status, detail, code: 'not_authenticated' } }],
    });
    expect(await refusal(app, '{ book(id: 1) { id } }', { token: 'wrong' })).toMatchObject({ status: 401 });
  });

  it('serves the hand-written query and field', async () => {
    const query = '{ relatedBooks(id: 2) { name byline published_year } none: relatedBooks(id: 3) { id } }';
    expect(await read(app, query)).toEqual({
      relatedBooks: [{ name: 'Red', byline: 'Ann, Bob', published_year: 1999 }],
      none: [],
    });
  });
});
