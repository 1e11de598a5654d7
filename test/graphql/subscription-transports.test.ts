import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { type AddressInfo, createConnection } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ServerOptions } from 'diptych';
import { type ClientOptions, createClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import WebSocket from 'ws';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { ask } from './client.js';
import { shopWith } from './shop.js';

const AUTHORS = 'subscription { authorChanged { action node { name } } }';
const ACCOUNTS = 'subscription { accountChanged { node { name } } }';
const PING = '{ __typename }';

let store: Bookstore;
beforeAll(async () => {
  store = await openBookstore('sqlite', { mountPath: '/shop', corsOrigins: ['https://app.example'] });
});
afterAll(() => store.close());

async function openShop(graphql: object = {}, settings: ServerOptions = {}): Promise<OpenApi> {
  const app = await openApi(shopWith({ graphql }), store.databaseUrl, settings);
  onTestFinished(app.close);
  return app;
}

const socketUrl = (url: string, path = '/graphql'): string => url.replace('http', 'ws') + path;
const until = <T>(read: () => T): Promise<T> => vi.waitUntil(read, { timeout: 20_000, interval: 5 });
const addAuthor = (app: OpenApi, name: string) =>
  app.rest('POST', '/api/authors/', { token: store.adminToken, json: { name } });

function connect({ url }: { url: string }, options: Partial<ClientOptions> = {}) {
  const client = createClient({
    url: socketUrl(url),
    webSocketImpl: WebSocket,
    retryAttempts: 0,
    lazyCloseTimeout: 60_000,
    ...options,
  });
  onTestFinished(() => client.terminate());
  function start(query: string, variables?: Parsed) {
    const heard: Parsed[] = [];
    const stop = client.subscribe(
      { query, variables },
      {
        next: (result) => heard.push(result),
        error: (error: Parsed) => heard.push(Array.isArray(error) ? { refused: error } : { closed: error.code }),
        complete: () => heard.push('complete'),
      },
    );
    return { stop, next: () => until(() => heard.shift()) };
  }
  return { start, run: (query: string, variables?: object) => start(query, variables).next() };
}

/** Counts those who listen for changes, as a subscriber is not told when it does. */
function countListeners(app: OpenApi): (count: number) => Promise<unknown> {
  const bus: Parsed = app.service.runtime.changes;
  return (count) => until(() => bus.subscribers.size === count);
}

/** The status of the handshake. */
function handshake(url: string, headers: Record<string, string> = {}): Promise<number | undefined> {
  const socket = new WebSocket(url, 'graphql-transport-ws', { headers });
  return new Promise<number | undefined>((resolve) => {
    socket.on('open', () => resolve(101)).on('error', () => resolve(undefined));
    socket.on('unexpected-response', (_request, response) => resolve(response.statusCode));
  }).finally(() => socket.terminate());
}

async function bareSocket(app: OpenApi, options?: WebSocket.ClientOptions): Promise<WebSocket> {
  const socket = new WebSocket(socketUrl(app.url), 'graphql-transport-ws', options);
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.send('{"type":"connection_init"}');
  await once(socket, 'message');
  return socket;
}

const asUser = (token: string) => ({ connectionParams: { Authorization: `Token ${token}` } });

describe('graphql-ws', () => {
  it('runs subscriptions, queries and mutations on one socket, and stops listening when told', async () => {
    const listeners = countListeners(store);
    const client = connect(store, asUser(store.adminToken));
    const authors = client.start(AUTHORS);
    await listeners(1);
    expect(await client.run('mutation { createAuthor(input: { name: "Ann" }) { name } }')).toEqual({
      data: { createAuthor: { name: 'Ann' } },
    });
    expect(await authors.next()).toEqual({ data: { authorChanged: { action: 'created', node: { name: 'Ann' } } } });
    authors.stop();
    await listeners(0);
    const second = connect(store, { url: socketUrl(store.url, '/v2/graphql?a=1') });
    expect(await second.run('{ books { nodes { title } } }')).toEqual({ data: { books: { nodes: [] } } });
  });

  it('authenticates each operation, and shows a subscriber only its own rows', async () => {
    const [ann, bob] = [await store.addUser('ann'), await store.addUser('bob')];
    for (const client of [connect(store), connect(store, asUser('wrong'))]) {
      const { refused } = await client.run(ACCOUNTS);
      expect(refused[0].extensions).toEqual({ status: 401, code: expect.any(String), detail: expect.anything() });
    }
    const client = connect(store, { connectionParams: { headers: { authorization: `Token ${ann.token}` } } });
    const accounts = client.start(ACCOUNTS);
    await countListeners(store)(1);
    await store.rest('POST', '/api/accounts/', { token: bob.token, json: { name: "Bob's" } });
    await store.rest('POST', '/api/accounts/', { token: ann.token, json: { name: "Ann's" } });
    expect(await accounts.next()).toEqual({ data: { accountChanged: { node: { name: "Ann's" } } } });
    await store.db.token.deleteMany({ where: { user_id: ann.id } });
    expect((await client.run('{ accounts { totalCount } }')).errors[0].extensions.status).toBe(401);
  });

  it('takes from connectionParams only the headers that are named, and masks errors', async () => {
    const extend = ({ builder }: Parsed): void => {
      builder.queryField('headers', (t: Parsed) =>
        t.field({ type: 'JSON', resolve: (_root, _args, { request }) => request.headers }),
      );
      builder.queryField('broken', (t: Parsed) => t.int({ resolve: () => Promise.reject(new Error('a secret')) }));
    };
    const app = await openShop({ extend, webSocket: { headers: ['X-Tenant'] } }, { logLevel: 'silent' });
    const client = connect(app, { connectionParams: { 'x-tenant': 'acme', 'X-Remote-User': 'admin' } });
    const { headers } = (await client.run('{ headers }')).data;
    expect([headers['x-tenant'], headers['x-remote-user']]).toEqual(['acme', undefined]);
    expect(await client.run('{ broken }')).toEqual(await ask(app, '{ broken }'));
    expect(await connect(app, { connectionParams: { authorization: 'a\r\nb' } }).run(PING)).toEqual({ closed: 4403 });
  });

  it('refuses pages of other sites, unless their origin is named or they carry no credentials under "*"', async () => {
    const url = socketUrl(store.url);
    expect(await handshake(url, { Origin: new URL(store.url).origin })).toBe(101);
    expect(await handshake(url, { Origin: 'https://app.example', Cookie: 'a=b' })).toBe(101);
    expect(await handshake(url, { Origin: 'https://other.example' })).toBe(403);
    expect(await handshake(url, { Origin: 'null' })).toBe(403);
    const open = socketUrl((await openShop({}, { corsOrigins: ['*'] })).url);
    expect(await handshake(open, { Origin: 'https://other.example' })).toBe(101);
    expect(await handshake(open, { Origin: 'https://other.example', Cookie: 'a=b' })).toBe(403);
    expect(await handshake(open, { Origin: 'https://other.example', Authorization: 'Basic YTpi' })).toBe(403);
  });

  it("meets a plugin's checks at every stage of a request", async () => {
    const gate = {
      onRequest({ request, endResponse }: Parsed): void {
        if (!request.headers.has('authorization')) endResponse(new Response('', { status: 401 }));
      },
    };
    const app = await openShop({ yogaPlugins: [gate] });
    expect(await connect(app).run(PING)).toEqual({
      refused: [{ message: 'Unauthorized', extensions: { status: 401 } }],
    });
    expect(await connect(app, asUser(store.adminToken)).run(PING)).toEqual({ data: { __typename: 'Query' } });
  });

  it('holds operations to the limits, and keeps the socket for the next', async () => {
    const limits = { depth: 1, listItems: 3, socketOperations: 2, bodyBytes: 2000, subscriberBacklog: 1 };
    const app = await openShop({}, { limits });
    const client = connect(app);
    const limitOf = ({ refused, errors = refused }: Parsed): string => /"(\w+)"/.exec(errors[0].message)?.[1] as string;
    expect(limitOf(await client.run('{ book(id: 1) { authors { books { authors { id } } } } }'))).toBe('depth');
    expect(limitOf(await client.run(PING, { list: [1, 2, 3, 4] }))).toBe('listItems');
    expect((await client.run('{ nothing }')).refused[0].message).toContain('nothing');
    const [first] = [client.start(AUTHORS), client.start(AUTHORS)];
    expect(limitOf(await client.run(AUTHORS))).toBe('socketOperations');
    await countListeners(app)(2);
    first.stop();
    await countListeners(app)(1);
    expect(await client.run(PING)).toEqual({ data: { __typename: 'Query' } });
    expect(await client.run(PING, { text: 'x'.repeat(2000) })).toEqual({ closed: 1009 });
    await countListeners(app)(0);
  });

  it('tells a subscriber that has fallen too far behind', async () => {
    const app = await openShop({}, { limits: { subscriberBacklog: 2 } });
    const authors = connect(app).start(AUTHORS);
    await countListeners(app)(1);
    const json = Array.from({ length: 12 }, (_, index) => ({ name: `Author ${index}` }));
    await app.rest('POST', '/api/authors/bulk/', { token: store.adminToken, json });
    expect((await authors.next()).errors[0].extensions).toMatchObject({ status: 429, code: 'limit_exceeded' });
    expect(await authors.next()).toBe('complete');
  });

  it('keeps every digit of a number', async () => {
    const extend = ({ builder }: Parsed): void =>
      builder.queryField('echo', (t: Parsed) =>
        t.field({ type: 'BigInt', args: { n: t.arg({ type: 'BigInt' }) }, resolve: (_root, { n }) => n }),
      );
    const socket = await bareSocket(await openShop({ extend }));
    socket.send(
      '{"id":"1","type":"subscribe","payload":{"query":"query ($n: BigInt) { echo(n: $n) }","variables":{"n":9007199254740993}}}',
    );
    expect(JSON.parse((await once(socket, 'message'))[0]).payload).toEqual({ data: { echo: '9007199254740993' } });
  });

  it.each(['', 'null', '{', '{"type":"subscribe"}', '{"type":"connection_ack"}'])(
    'closes on the message %j',
    async (text) => {
      const socket = await bareSocket(store);
      socket.send(text);
      expect((await once(socket, 'close'))[0]).toBe(4400);
    },
  );

  it('drops a client that ignores a ping', async () => {
    const socket = await bareSocket(await openShop({}, { limits: { requestMs: 1000 } }), { autoPong: false });
    expect((await once(socket, 'close'))[0]).toBe(1006);
  });

  it('stops reading from a client that reads nothing, and drops it', async () => {
    let resolved = 0;
    const extend = ({ builder }: Parsed): void =>
      builder.queryField('large', (t: Parsed) => t.string({ resolve: () => String(++resolved).padEnd(1_000_000) }));
    const socket = await bareSocket(
      await openShop({ extend }, { limits: { requestMs: 3000, socketOperations: 1000 } }),
    );
    socket.on('error', () => undefined).pause();
    for (let id = 1; id <= 200; id++) {
      socket.send(JSON.stringify({ id: String(id), type: 'subscribe', payload: { query: '{ large }' } }));
      await sleep(5);
    }
    expect(resolved).toBeLessThan(100);
    await until(() => {
      if (socket.readyState === socket.OPEN) socket.ping();
      return socket.readyState !== socket.OPEN;
    });
  });

  it('logs a socket as one request, when it closes', async () => {
    const lines: Parsed[] = [];
    const note = (line: object): void => void lines.push(line);
    const app = await openShop({}, { logger: { debug: note, info: note, warn: note, error: note } });
    (await bareSocket(app)).close();
    await until(() => lines.length > 0);
    expect(lines).toMatchObject([{ method: 'GET', path: '/graphql', status: 101, ip: '127.0.0.1' }]);
  });

  it('finishes what is running at shutdown, and sends subscribers to another instance', async () => {
    let finish: ((value: number) => void) | undefined;
    const extend = ({ builder }: Parsed): void =>
      builder.queryField('slow', (t: Parsed) =>
        t.int({
          resolve: () =>
            new Promise((resolve) => {
              finish = resolve;
            }),
        }),
      );
    const app = await openShop({ extend }, { shutdownMs: 50_000 });
    const [busy, idle] = [connect(app), connect(app)];
    await idle.run(PING);
    const [authors, slow] = [busy.start(AUTHORS), busy.start('{ slow }')];
    await countListeners(app)(1);
    await until(() => finish);
    const closed = app.close();
    await sleep(20);
    finish?.(7);
    expect(await slow.next()).toEqual({ data: { slow: 7 } });
    expect(await authors.next()).toEqual({ closed: 1001 });
    await closed;
  });

  it("is handed the upgrades of a host's server, and leaves the others to it", async () => {
    const host = createServer(store.service.callback()).on('upgrade', (request, socket, head) => {
      if (!store.service.upgrade(request, socket, head)) socket.end('HTTP/1.1 418 Teapot\r\n\r\n');
    });
    await once(host.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void host.close());
    const url = `http://127.0.0.1:${(host.address() as AddressInfo).port}`;
    expect(await connect({ url: `${url}/shop` }).run(PING)).toEqual({ data: { __typename: 'Query' } });
    expect(await handshake(socketUrl(url))).toBe(418);
    expect(await handshake(socketUrl(url, '/shop/chat'))).toBe(418);
  });

  it('can be turned off', async () => {
    expect(await handshake(socketUrl((await openShop({ webSocket: false })).url))).not.toBe(101);
  });

  it('serves a request that offers another upgrade as if it had offered none', async () => {
    const headers = { Connection: 'Upgrade, HTTP2-Settings', Upgrade: 'h2c', 'Content-Type': 'application/json' };
    for (const padding of ['', ' '.repeat(1_000_000)]) {
      const sent = request(`${store.url}/graphql`, { method: 'POST', headers });
      const [response] = await once(sent.end(`${padding}{"query":"${PING}"}`), 'response');
      expect(String(Buffer.concat(await response.toArray()))).toBe('{"data":{"__typename":"Query"}}');
    }
    expect(await handshake(socketUrl(store.url, '/nowhere'))).toBe(404);
  });

  it("keeps such a request's body apart from the next request, however many headers it has", async () => {
    const { port, pathname } = new URL(store.url);
    const body = `{"query":"${PING}"}`;
    const head = `POST ${pathname}/graphql HTTP/1.1\r\nHost: shop\r\nConnection: Upgrade, close\r\nUpgrade: h2c\r\n`;
    const socket = createConnection(Number(port), '127.0.0.1');
    socket.write(
      `${head}Content-Type: application/json\r\n${'a:b\r\n'.repeat(2100)}Content-Length: ${body.length}\r\n\r\n${body}`,
    );
    expect(String(Buffer.concat(await socket.toArray()))).toContain('{"data":{"__typename":"Query"}}');
  });
});

describe("Apollo's multipart protocol", () => {
  async function post(
    app: OpenApi,
    query: string,
    accept = 'multipart/mixed;subscriptionSpec="1.0"',
    signal?: AbortSignal,
  ) {
    const headers = { Accept: accept, 'Content-Type': 'application/json' };
    return fetch(`${app.url}/graphql`, { method: 'POST', headers, body: JSON.stringify({ query }), signal });
  }
  const partsOf = (text: string): Parsed[] => (text.match(/^\{.*/gm) ?? []).map((line) => JSON.parse(line));

  it('sends each event as a payload, and ends in order at shutdown', async () => {
    const app = await openShop();
    const response = await post(app, AUTHORS);
    expect(response.headers.get('content-type')).toBe('multipart/mixed; boundary="graphql"; subscriptionSpec=1.0');
    await addAuthor(app, 'Cy');
    let text = '';
    for await (const chunk of (response.body as ReadableStream).pipeThrough(new TextDecoderStream())) {
      text += chunk;
      if (text.includes('Cy')) void app.close();
    }
    expect(partsOf(text)).toEqual([
      {},
      { payload: { data: { authorChanged: { action: 'created', node: { name: 'Cy' } } } } },
    ]);
    expect(text.endsWith('\r\n--graphql--\r\n')).toBe(true);
  });

  it('refuses in JSON, or in a part where the client accepts nothing else', async () => {
    const { errors } = await (
      await post(store, ACCOUNTS, 'multipart/mixed;subscriptionSpec=1.0,application/json')
    ).json();
    expect(errors[0].extensions.status).toBe(401);
    expect(partsOf(await (await post(store, ACCOUNTS)).text())).toEqual([{}, { payload: { errors } }]);
  });

  it('stops listening when the client leaves', async () => {
    const app = await openShop();
    const controller = new AbortController();
    await post(app, AUTHORS, undefined, controller.signal);
    await countListeners(app)(1);
    controller.abort();
    await countListeners(app)(0);
  });
});
