import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { withConnection } from '../../src/models/migrations/connection.js';
import { freshDatabase, type TestDatabase } from '../support/databases.js';
import { openStream } from '../support/events.js';
import { providers } from '../support/services.js';
import { type Result, type Shop, startShop } from './shop.js';

const limits = {
  LIMIT_BODY_BYTES: '5000',
  LIMIT_UPLOAD_BYTES: '8000',
  LIMIT_JSON_DEPTH: '8',
  LIMIT_FIELDS: '40',
  LIMIT_LIST_ITEMS: '12',
  LIMIT_FILTER_SIZE: '4',
  LIMIT_FILTER_DEPTH: '2',
  LIMIT_FILTER_TEXT: '30',
  LIMIT_DEPTH: '4',
  LIMIT_ALIASES: '3',
  LIMIT_ROWS: '60',
  LIMIT_NESTED_ROWS: '10',
  LIMIT_STATEMENT_MS: '1500',
  LIMIT_HEADERS_MS: '600',
  LIMIT_REQUEST_MS: '1200',
  LIMIT_SUBSCRIBER_BACKLOG: '5',
};

const numbers = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);
const nested = (depth: number): unknown => (depth === 0 ? 1 : [nested(depth - 1)]);
const manyKeys = Object.fromEntries(numbers(41).map((number) => [`key${number}`, 1]));

function upload(fields: Record<string, string>, name: string): { body: FormData; headers: Record<string, string> } {
  const body = new FormData();
  for (const [field, value] of Object.entries(fields)) body.set(field, value);
  body.set(name, new Blob([new Uint8Array(9000)]), 'cover.png');
  return { body, headers: { 'GraphQL-Preflight': '1' } };
}

describe.each(providers)('a server on %s with low limits', (provider) => {
  let database: TestDatabase;
  let shop: Shop;

  beforeAll(async () => {
    database = await freshDatabase(provider);
    shop = await startShop({ DATABASE_URL: database.url, ...limits });
    // Publisher 1 has 8 books, and publisher 2 has 11.
    for (const count of [8, 11]) {
      const input = await shop.bookInput();
      await shop.rest(
        'POST',
        '/api/books/bulk/?fields=id',
        numbers(count).map((at) => ({ ...input, name: `no. ${at}` })),
      );
    }
  });
  afterAll(async () => {
    await shop?.server.stop();
    await database.drop();
  });

  type Ask = () => Promise<Result>;
  const get =
    (path: string): Ask =>
    () =>
      shop.rest('GET', `/api/${path}`);
  const post =
    (json: unknown): Ask =>
    () =>
      shop.rest('POST', '/api/publishers/', json);
  const query =
    (text: string, variables?: object): Ask =>
    () =>
      shop.graphql(text, variables);
  const books = (args: string): Ask => query(`{ books(${args}) { totalCount } }`);
  async function graphqlUpload(): Promise<Result> {
    const mutation = 'mutation ($img: Upload) { updateBook(id: 1, input: { img: $img }) { id } }';
    const fields = {
      operations: JSON.stringify({ query: mutation, variables: { img: null } }),
      map: '{"0":["variables.img"]}',
    };
    const { status, body } = await shop.rest('POST', '/graphql', undefined, upload(fields, '0'));
    return { status, body: body.errors[0].extensions.detail };
  }

  const cases: [limit: string, status: number, ...asks: Ask[]][] = [
    ['bodyBytes', 413, post({ name: 'x'.repeat(5000) }), query('{ __typename }', { pad: 'x'.repeat(5000) })],
    ['uploadBytes', 413, () => shop.rest('PATCH', '/api/books/1/', undefined, upload({}, 'img')), graphqlUpload],
    ['jsonDepth', 400, post({ name: nested(9) }), query('{ __typename }', { deep: nested(9) })],
    ['fields', 400, post(manyKeys), query('{ __typename }', manyKeys)],
    [
      'listItems',
      400,
      () => shop.rest('DELETE', '/api/books/bulk/', numbers(13)),
      query(`mutation { deleteBooks(ids: [${numbers(13)}]) }`),
      get(`books/?id__in=${numbers(13)}`),
      books(`where: { id: { in: [${numbers(13)}] } }`),
    ],
    [
      'filterSize',
      400,
      get('books/?search=a+b+c+d+e'),
      books('search: "a b c d e"'),
      books(`where: { OR: [${numbers(5).map((at) => `{ name: { equals: "${at}" } }`)}] }`),
    ],
    ['filterDepth', 400, books('where: { NOT: { NOT: { NOT: { name: { equals: "a" } } } } }')],
    ['filterText', 400, get(`books/?name__icontains=${'a'.repeat(31)}`), books(`search: "${'a'.repeat(31)}"`)],
    [
      'depth',
      400,
      get('books/1/?fields=comments.book.comments.book.comments.id'),
      query('{ book(id: 1) { comments { book { comments { book { comments { id } } } } } } }'),
    ],
    ['aliases', 400, query('{ book(id: 1) { a: id b: id c: id d: id } }')],
    [
      'rows',
      400,
      get('publishers/1/?fields=books.publisher.books.id'),
      query('{ publisher(id: 1) { books { publisher { books { id } } } } }'),
    ],
    ['nestedRows', 400, get('publishers/2/?fields=books.id'), query('{ publisher(id: 2) { books { id } } }')],
  ];

  it.each(cases)('refuses what passes %s with %i, and names it', async (limit, status, ...asks) => {
    for (const ask of asks) {
      const result = await ask();
      expect([result.status, JSON.stringify(result.body)]).toEqual([status, expect.stringContaining(`\\"${limit}\\"`)]);
    }
  });

  it('allows on both surfaces a selection that is just within the limits', async () => {
    const byRest = await get('books/1/?fields=publisher.books.comments.book.id')();
    expect(byRest.body.publisher.books).toHaveLength(8);
    expect(await query('{ book(id: 1) { publisher { books { comments { book { id } } } } } }')()).toEqual(byRest);
  });

  it('turns away slow, oversized and malformed requests in JSON, and leaves a quiet stream open', async () => {
    const stream = await openStream(`${shop.server.url}/api/authors/events/`);
    const head = `POST /api/publishers/ HTTP/1.1\r\nHost: shop\r\nAuthorization: Token ${shop.token}\r\n`;
    const json = 'Content-Type: application/json\r\n';
    const texts = [
      head,
      `${head}${json}Content-Length: 100\r\n\r\n{"name":`,
      `${head}Cookie: ${'a'.repeat(20_000)}\r\n\r\n`,
      'HELLO\r\n\r\n',
    ];
    const responses = await Promise.all(texts.map(async (text) => (await shop.raw(text)).response));
    const expected = [
      /^HTTP\/1.1 408.*"detail".*headersMs/s,
      /^HTTP\/1.1 408.*requestMs/s,
      /^HTTP\/1.1 431/,
      /^HTTP\/1.1 400/,
    ];
    expect(responses).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    const id = await shop.add('Author');
    await expect.poll(() => stream.events).toMatchObject([{ id }]);
    stream.close();
  });

  it('ends the stream of a subscriber for whom too many events wait', async () => {
    const stream = await openStream(`${shop.server.url}/api/authors/events/`);
    await shop.rest(
      'POST',
      '/api/authors/bulk/?fields=id',
      numbers(12).map((at) => ({ name: `${at}` })),
    );
    await stream.ended;
    expect(JSON.stringify(stream.events.at(-1))).toContain('subscriberBacklog');
  });

  const lock = { postgresql: 'begin; lock table "Comment"', mysql: 'lock table Comment write' }[provider];
  if (lock)
    it('stops a statement that passes statementMs', async () => {
      const results = await withConnection(database.url, async (locker) => {
        await locker.run(lock);
        return Promise.all([get('comments/')(), query('{ comments { totalCount } }')()]);
      });
      for (const { body } of results) expect(body).toEqual({ detail: expect.stringContaining('"statementMs"') });
    });

  it('has logged no error for any of this', () => {
    expect(shop.server.output()).not.toContain('"level":"error"');
  });
});
