import fc from 'fast-check';
import { buildClientSchema, type GraphQLField, getIntrospectionQuery, getNamedType, isObjectType } from 'graphql';
import { beforeAll, describe, expect, it } from 'vitest';
import { issueToken } from '../../src/index.js';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';
import { providers } from '../support/services.js';
import { anyEscaped, anyJson, graphqlObject, objectText, rowId } from './arbitrary-values.js';

// For a longer search: FUZZ_SEED=2 FUZZ_RUNS=500 npx vitest run test/http/arbitrary-input --testTimeout 0
const seed = Number(process.env.FUZZ_SEED ?? 500);
const numRuns = Number(process.env.FUZZ_RUNS ?? 12);

/** Bodies that would be accepted. A run corrupts a field or two, so that the rest gets past validation. */
const goodBodies: readonly [path: RegExp, body: object][] = [
  [/discount/, { percent: 10 }],
  [/token/, { username: 'admin' }],
  [/books/, { name: 'Emma', price: '1', publisher: 1, authors: [1], published_on: null, in_stock: true, img: null }],
  [/authors/, { name: 'Ann', age: 3, gender: 'male', detail: { telephone: '1' }, 'detail.telephone': '1' }],
  [/publishers/, { name: 'Penguin', address: '' }],
  [/users/, { username: 'ann', email: '', password: 'long enough', re_password: 'long enough' }],
  [/comments/, { book: 1, body: 'Good.' }],
  [/accounts/, { name: 'Cash', balance: '1' }],
];

interface Sent {
  readonly headers: Record<string, string>;
  readonly body?: string;
}

const json = (body: string): Sent => ({ headers: { 'Content-Type': 'application/json' }, body });

function bodies(path: string, method: string): fc.Arbitrary<Sent> {
  const good = Object.entries(goodBodies.find(([pattern]) => pattern.test(path))?.[1] ?? {});
  const names = fc.constantFrom('id', 'password', '__proto__', '__proto__.a', ...good.map(([name]) => name));
  const corrupt = (values: fc.Arbitrary<string>): fc.Arbitrary<[string, string][]> =>
    fc.array(fc.tuple(names, values), { minLength: 1, maxLength: 2 });
  const written = good.map(([name, value]) => [name, JSON.stringify(value)] as const);
  const object = fc
    .tuple(rowId, corrupt(anyJson))
    .map(([id, corrupted]) => objectText([['id', id], ...written, ...corrupted]));
  const items = fc.array(method === 'delete' ? fc.oneof(rowId, anyJson) : object, { minLength: 1, maxLength: 3 });
  const form = corrupt(anyEscaped).map((corrupted) => ({
    headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
    body: [...good, ...corrupted].map(([name, value]) => `${name}=${value ?? ''}`).join('&'),
  }));
  const fitting = path.includes('bulk') ? items.map((each) => `[${each}]`) : object;
  return fc.oneof({ weight: 6, arbitrary: fitting.map(json) }, { weight: 3, arbitrary: form }, anyJson.map(json));
}

const headerNames = fc.constantFrom('Accept', 'Accept-Language', 'If-Match', 'If-None-Match', 'Idempotency-Key');
const oddHeaders = fc.oneof(
  { weight: 4, arbitrary: fc.constant({}) },
  fc.dictionary(headerNames, fc.oneof(fc.string(), fc.constantFrom('*', 'text/html', 'text/csv')), { maxKeys: 1 }),
);

function urls(template: string, parameters: readonly Parsed[]): fc.Arbitrary<string> {
  const names = parameters.filter((parameter) => parameter.in === 'query').map(({ name }) => name);
  const pair = fc.tuple(fc.constantFrom('format', '__proto__', ...names), anyEscaped).map((parts) => parts.join('='));
  const id = fc.oneof({ weight: 3, arbitrary: rowId }, anyEscaped);
  const pairs = fc.array(pair, { maxLength: names.length > 3 ? 2 : 1 });
  return fc
    .tuple(
      fc.constantFrom('/api', '/api', '/api/v2'),
      id,
      fc.oneof({ weight: names.length > 3 ? 8 : 1, arbitrary: pairs }, fc.constant([])),
    )
    .map(([root, value, query]) => `${root}${template.replace(/\{\w+\}/g, () => value)}?${query.join('&')}`);
}

function operationText(kind: string, { name, args, type }: GraphQLField<unknown, unknown>): string {
  const result = getNamedType(type);
  const wanted = isObjectType(result) ? Object.keys(result.getFields()) : [];
  const selection = wanted.includes('edges') ? 'totalCount edges { cursor node { id } }' : (wanted[0] ?? '');
  const list = (each: string[]): string => (each.length > 0 ? `(${each})` : '');
  const variables = list(args.map((arg) => `$${arg.name}: ${arg.type}`));
  return `${kind} ${variables} { ${name}${list(args.map((arg) => `${arg.name}: $${arg.name}`))} ${selection && `{ ${selection} }`} }`;
}

/** Deletes go last, so that the other calls still find rows. */
const deletesLast = (left: string, right: string): number =>
  Number(/^delete/.test(left)) - Number(/^delete/.test(right));

describe.each(providers)('arbitrary input on %s', (provider) => {
  let store: Bookstore;
  const logged: unknown[] = [];

  beforeAll(async () => {
    const ignore = (): void => undefined;
    const logger = { error: (details: object) => void logged.push(details), warn: ignore, info: ignore };
    store = await openBookstore(provider, { sampleData: true, logger });
    return () => store.close();
  });

  /** A stream has no end, so only its status is read. */
  async function send(
    method: string,
    path: string,
    token: string,
    sent: Sent,
  ): Promise<{ status: number; text: string }> {
    const headers = { ...sent.headers, Authorization: `Token ${token}` };
    const response = await fetch(store.url + path, { method: method.toUpperCase(), headers, body: sent.body });
    if (!response.headers.get('Content-Type')?.includes('event-stream'))
      return { status: response.status, text: await response.text() };
    await response.body?.cancel();
    return { status: response.status, text: '{}' };
  }

  /** Brings back the rows that earlier calls deleted, and gives the user some of their own. */
  async function prepare(): Promise<void> {
    const { db } = store;
    const data = { is_delete: false };
    await db.$transaction([
      db.book.updateMany({ data }),
      db.author.updateMany({ data }),
      db.publisher.updateMany({ data }),
    ]);
    for (let id = 1; id <= 8; id += 1) {
      if ((await db.account.count()) < 8) await db.account.create({ data: { name: 'Cash', owner_id: 1 } });
      if ((await db.comment.count()) < 8) await db.comment.create({ data: { body: 'Good.', book_id: 1, owner_id: 1 } });
    }
  }

  it('gets no 500 from any REST route', async () => {
    await prepare();
    const { paths } = (await store.rest('GET', '/api/openapi.json')).body;
    const routes = Object.entries<Parsed>(paths)
      .flatMap(([path, { parameters: _, ...item }]) => Object.keys(item).map((method) => ({ path, method })))
      .sort((left, right) => deletesLast(left.method, right.method));
    const statuses = new Set<number>();
    for (const [index, { path, method }] of routes.entries()) {
      // One of the routes revokes its token.
      const token = await issueToken(store.db, { id: 1 });
      const sending = method === 'get' ? fc.constant<Sent>({ headers: {} }) : bodies(path, method);
      const targets = urls(path.replace(/^\/api(\/v1)?/, ''), paths[path][method].parameters ?? []);
      await fc.assert(
        fc.asyncProperty(targets, sending, oddHeaders, async (url, { headers, body }, odd) => {
          const { status } = await send(method, url, token, { body, headers: { ...headers, ...odd } });
          statuses.add(status);
          expect(logged.splice(0), `${method} ${url}`).toEqual([]);
          expect(status, `${method} ${url}`).toBeLessThan(500);
        }),
        { seed: seed + index, numRuns: method === 'get' ? numRuns * 2 : numRuns, endOnFailure: true },
      );
    }
    expect(routes.length).toBeGreaterThan(40);
    expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 204, 400, 404]));
  });

  it('gets no 500 from any GraphQL operation', async () => {
    await prepare();
    const schema = buildClientSchema((await store.graphql(getIntrospectionQuery())).data);
    const operations = Object.entries({
      query: schema.getQueryType(),
      mutation: schema.getMutationType(),
      subscription: schema.getSubscriptionType(),
    })
      .flatMap(([kind, root]) => Object.values(root?.getFields() ?? {}).map((field) => ({ kind, field })))
      .sort((left, right) => deletesLast(left.field.name, right.field.name));
    const statuses = new Set<number>();
    for (const [index, { kind, field }] of operations.entries()) {
      const token = await issueToken(store.db, { id: 1 });
      const query = JSON.stringify(operationText(kind, field));
      // A password check takes a fifth of a second.
      const runs =
        field.name === 'createToken' || field.args.length === 0
          ? numRuns / 4
          : kind === 'query'
            ? numRuns * 2
            : numRuns;
      await fc.assert(
        fc.asyncProperty(graphqlObject(field.args), async (variables) => {
          const { headers, body } = json(`{"query": ${query}, "variables": ${variables}}`);
          const Accept = kind === 'subscription' ? 'text/event-stream' : 'application/json';
          const { status, text } = await send('post', '/graphql', token, { body, headers: { ...headers, Accept } });
          const seen: number[] = JSON.parse(text).errors?.map((error: Parsed) => error.extensions?.status ?? 400) ?? [
            200,
          ];
          for (const each of seen) statuses.add(each);
          expect(logged.splice(0), field.name).toEqual([]);
          expect(Math.max(status, ...seen), field.name).toBeLessThan(500);
        }),
        { seed: seed + index, numRuns: Math.ceil(runs), endOnFailure: true },
      );
    }
    expect(operations.length).toBeGreaterThan(30);
    expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 404]));
  });
});
