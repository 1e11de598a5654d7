import { connect } from 'node:net';
import { buildClientSchema, getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { type Bookstore, type ClientResponse, openBookstore } from '../support/bookstore.js';
import { png } from '../support/images.js';
import { ask, read, refusal, subscribe, viaRest } from './client.js';
import { stock } from './stock.js';

let app: Bookstore;
beforeAll(async () => {
  app = await openBookstore('sqlite', { mountPath: '/shop', limits: { subscriberBacklog: 50 } });
  await stock(app.db);
});
afterAll(() => app.close());

const json = { 'content-type': 'application/json' };

describe('GraphQL over HTTP, mounted under a prefix', () => {
  it('passes the whole graphql-http audit', async () => {
    const results = await auditServer({ url: `${app.url}/graphql` });
    expect(results.filter(({ status }) => status !== 'ok').map(({ name }) => name)).toEqual([]);
    expect(results).toHaveLength(61);
  });

  it('serves the standard introspection query', async () => {
    const schema = buildClientSchema(await read(app, getIntrospectionQuery()));
    expect(Object.keys(schema.getSubscriptionType()?.getFields() ?? {})).toContain('bookChanged');
    const mutations = Object.keys(schema.getMutationType()?.getFields() ?? {});
    expect(mutations.filter((name) => /User/.test(name))).toEqual(['createUser']);
  });

  it('takes a query by GET, but never a mutation, even one that it knows', async () => {
    const get = (query: string): Promise<ClientResponse> =>
      app.rest('GET', `/graphql/?${new URLSearchParams({ query, variables: '{"id":1}' })}`, { token: app.adminToken });
    expect((await get('query ($id: Int!) { book(id: $id) { name } }')).body).toEqual({
      data: { book: { name: 'Red' } },
    });
    const mutation = 'mutation ($id: Int!) { deleteBook(id: $id) }';
    await ask(app, mutation, { variables: { id: 1 } });
    expect((await get(mutation)).status).toBe(405);
    expect((await app.rest('PUT', '/graphql', { json: { query: '{ __typename }' } })).status).toBe(405);
  });

  it('reads bodies as REST does', async () => {
    const text = JSON.stringify({ query: '{ books(search: "é水") { totalCount } }' });
    const send = (body: Buffer | string): Promise<ClientResponse> =>
      app.rest('POST', '/graphql', { body: new Uint8Array(Buffer.from(body)), headers: json });
    expect((await send(Buffer.from(`\ufeff${text}`, 'utf16le'))).body).toEqual({ data: { books: { totalCount: 0 } } });
    for (const [body, status] of [
      [Buffer.from([0x7b, 0xff, 0xc0]), 400],
      ['{"query"', 400],
      [' '.repeat(3_000_000), 413],
    ] as const) {
      const response = await send(body);
      expect([response.status, response.body.errors[0].extensions.status]).toEqual([status, status]);
    }
  });

  it.each([
    '',
    'null',
    '5',
    '"text"',
    '1e999',
    '[]',
    '[{"query":"{ __typename }"}]',
    '{"query":"{ __typename }","variables":1e999}',
  ])('refuses the body %j', async (body) => {
    expect((await app.rest('POST', '/graphql', { body, headers: json })).status).toBe(400);
  });

  it('names the limit that a document passes', async () => {
    const aliases = Array.from({ length: 101 }, (_, n) => `a${n}: id`).join(' ');
    const deep = `${'publisher { books { '.repeat(7)} id ${'} } '.repeat(7)}`;
    expect(await refusal(app, `{ book(id: 1) { ${aliases} } }`)).toEqual({
      status: 400,
      code: 'limit_exceeded',
      detail: { detail: expect.stringContaining('"aliases"') },
    });
    const { status, detail } = await viaRest(
      app,
      'GET',
      `/api/books/1/?expand=${Array(7).fill('publisher.books').join('.')}`,
    );
    expect(await refusal(app, `{ book(id: 1) { ${deep} } }`)).toEqual({ status, detail, code: 'limit_exceeded' });
  });

  it('throttles each alias of the login', async () => {
    const throttled = await openBookstore('sqlite', { throttle: true });
    const attempts = Array.from(
      { length: 70 },
      (_, n) => `a${n}: createToken(input: { username: "", password: "" }) { token }`,
    );
    const response = await throttled.graphql(`mutation { ${attempts.join(' ')} }`).finally(throttled.close);
    expect([response.errors.at(0).extensions.status, response.errors.at(-1).extensions.status]).toEqual([400, 429]);
    expect(response.headers.get('retry-after')).toMatch(/^\d+$/);
  });
});

describe('uploads', () => {
  const query = 'mutation ($img: Upload) { updateBook(id: 1, input: { img: $img }) { img } }';

  function upload(
    map: unknown,
    headers: Record<string, string>,
    bytes: Uint8Array = png,
    text = query,
  ): Promise<ClientResponse> {
    const body = new FormData();
    body.set('operations', JSON.stringify({ query: text, variables: { img: null } }));
    body.set('map', JSON.stringify(map));
    body.set('0', new Blob([new Uint8Array(bytes)]), 'cover.png');
    return app.rest('POST', '/graphql', { body, headers });
  }

  const asAdmin = (): Record<string, string> => ({ authorization: `Token ${app.adminToken}` });

  it('stores a file, and validates it as REST does', async () => {
    const { img } = (await upload({ 0: ['variables.img'] }, asAdmin())).body.data.updateBook;
    expect(Buffer.from(await (await fetch(img)).arrayBuffer())).toEqual(png);
    expect(await read(app, query, { token: app.adminToken, variables: { img } })).toEqual({ updateBook: { img } });
    const { errors } = (await upload({ 0: ['variables.img'] }, asAdmin(), Buffer.from('text'))).body;
    expect(errors[0].extensions).toMatchObject({ status: 400, detail: { img: [expect.any(String)] } });
  });

  it.each([
    [{ 0: ['variables.other'] }],
    [{ 0: ['variables.__proto__.x'] }],
    [{ 0: ['query'] }],
    [{ 1: ['variables.img'] }],
    [{ 0: 5 }],
    [[]],
  ])('refuses the map %j', async (map) => {
    expect((await upload(map, asAdmin())).status).toBe(400);
  });

  it('does not print the bytes of a file that is given for another type', async () => {
    const asName = 'mutation ($img: String) { updateBook(id: 1, input: { name: $img }) { id } }';
    const { errors } = (await upload({ 0: ['variables.img'] }, asAdmin(), png, asName)).body;
    expect(errors[0].message).toContain('got invalid value { file: "cover.png" }');
  });

  it('refuses what a page on another site could send', async () => {
    const map = { 0: ['variables.img'] };
    expect((await upload(map, { origin: 'http://other.test' })).status).toBe(403);
    expect((await upload(map, { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
    expect((await upload(map, { origin: new URL(app.url).origin })).status).toBe(200);
    expect((await upload(map, { origin: 'http://other.test', 'graphql-preflight': '1' })).status).toBe(200);
    for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'application/json, text/plain']) {
      const headers = { 'content-type': type, origin: 'http://other.test' };
      expect((await app.rest('POST', '/graphql', { json: { query }, headers })).status, type).toBe(415);
    }
  });
});

describe('subscribers', () => {
  /** Counts the subscribers of the bus from now on. */
  function countListeners(): () => number {
    const { changes } = app.service.runtime;
    const listening = new Set<object>();
    const original = Object.getPrototypeOf(changes).subscribe.bind(changes);
    vi.spyOn(changes, 'subscribe').mockImplementation((onChanges, onEnd) => {
      const stop = original(onChanges, onEnd);
      listening.add(stop);
      return () => {
        listening.delete(stop);
        stop();
      };
    });
    return () => listening.size;
  }

  it('stop listening when they leave, or accept no stream', async () => {
    const listeners = countListeners();
    const query = 'subscription { bookChanged { id } }';
    const events = await subscribe(app, query);
    expect(listeners()).toBe(1);
    events.close();
    expect((await app.graphql(query, {}, { headers: { accept: 'application/json' } })).status).toBe(406);
    await expect.poll(listeners).toBe(0);
  });

  it('are dropped when they stop reading', async () => {
    const listeners = countListeners();
    await app.db.book.update({ where: { id: 3 }, data: { name: 'x'.repeat(200_000) } });
    const body = JSON.stringify({ query: 'subscription { bookChanged { node { name } } }' });
    const { port, hostname } = new URL(app.url);
    const socket = connect(Number(port), hostname).pause();
    socket.write(
      `POST /shop/graphql HTTP/1.1\r\nHost: ${hostname}\r\nAccept: text/event-stream\r\n` +
        `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
    );
    await expect.poll(listeners).toBe(1);
    for (let sent = 0; sent < 1000 && listeners() > 0; sent++) {
      app.service.runtime.changes.publish([{ model: 'Book', action: 'updated', key: ['3'] }]);
      await read(app, '{ book(id: 1) { id } }');
    }
    expect(listeners()).toBe(0);
    socket.destroy();
  });
});
