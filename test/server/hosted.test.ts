// What the handlers for other servers do whatever the host. test/hosts runs them in the real ones.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { type Authenticator, allowAny, apiView, modelViewSet, type NodeHandler, tokenAuthentication } from 'diptych';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createApi, serializer } from '../../schema/base.js';
import { documents, form, openCabinet } from '../files/support.js';
import { type Bookstore, type OpenApi, openApi, openBookstore } from '../support/bookstore.js';
import { type Client, clientOf } from '../support/client.js';

const json = { 'content-type': 'application/json' };
const hostStorage = new AsyncLocalStorage<string>();
const user = { id: 1 };
const authenticators: Authenticator[] = [
  { authenticate: ({ headers }) => (headers['x-key'] === 'key' ? { user } : null) },
  tokenAuthentication(),
  { authenticate: () => (hostStorage.getStore() === 'session' ? { user } : null) },
  { authenticate: ({ headers }) => (headers.cookie === 'session=open' ? { user } : null) },
];
const errors = vi.fn();

let store: Bookstore;
let app: OpenApi;
beforeAll(async () => {
  store = await openBookstore('sqlite');
  const api = createApi({ authenticators, permissions: [allowAny] })
    .register('publishers', modelViewSet(serializer('Publisher', { fields: ['id', 'name'] })))
    .route('/caller', apiView({ post: (_request, { user, request }) => ({ ...request, user: user?.id ?? null }) }))
    .route('/echo', apiView({ post: (request) => request.data() }));
  const logger = { info: vi.fn(), warn: vi.fn(), error: errors };
  const limits = { bodyBytes: 1000, jsonDepth: 3 };
  app = await openApi(api, store.databaseUrl, { corsOrigins: ['*', 'https://app.example'], limits, logger });
});
afterAll(() => app.close().finally(store.close));

async function serve(listener: RequestListener): Promise<Client> {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return clientOf(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
}

/** Mounts the handler below any first segment, as Express would. */
function mount(handler: NodeHandler): Promise<Client> {
  return serve((request, response) => {
    Object.assign(request, { originalUrl: request.url, url: request.url?.replace(/^\/\w+/, '') });
    handler(request, response, () => response.end(`the host at ${request.url}`));
  });
}

describe('the Node handler', () => {
  it('makes links and file URLs below whichever path the request came by', async () => {
    const cabinet = await openCabinet('sqlite', { documents: documents() });
    const host = await mount(cabinet.service.callback());
    const body = form();
    body.set('preview', new Blob(['open']), 'b.txt');
    await cabinet.upload(body);
    for (const path of ['/one', '/two']) {
      const { file, preview } = (await host.rest('GET', `${path}/api/documents/1/`)).body;
      for (const url of [file, preview]) expect(url).toContain(`${host.url}${path}/media/`);
      expect([(await host.rest('GET', file)).text, (await host.rest('GET', preview)).text]).toEqual(['secret', 'open']);
      expect((await host.rest('GET', `${path}/api/openapi.json`)).body.servers).toEqual([{ url: path }]);
    }
  });

  it.each([
    ['/shop', '/shop'],
    ['/shop/v', '/shop/v'],
    ['/inner', '/shop/inner'],
  ])('with the mountPath %s below /shop serves at %s', async (mountPath, path) => {
    const shop = await openBookstore('sqlite', { mountPath });
    onTestFinished(shop.close);
    const host = await mount(shop.service.callback());
    expect((await host.rest('GET', `${path}/api/`)).body.books).toBe(`${host.url}${path}/api/books/`);
    expect(await host.rest('GET', '/shop/own?a=1')).toMatchObject({ status: 200, text: 'the host at /own?a=1' });
  });

  it('passes on an unknown URL below the prefix, and returns 404 when there is no next', async () => {
    const handler = app.service.callback();
    expect((await (await mount(handler)).rest('GET', '/a/api/x/y/z')).text).toBe('the host at /api/x/y/z');
    expect(await (await serve(handler)).rest('GET', '/own')).toMatchObject({ status: 404, body: expect.any(Object) });
  });

  async function parsedAs(body: unknown, type: string) {
    const handler = app.service.callback();
    const host = await serve(async (request, response) => {
      await text(request);
      handler(Object.assign(request, { body }), response);
    });
    return host.rest('POST', '/api/echo', { body: 'read by the host', headers: { 'content-type': type } });
  }

  it('spells a form that the host has nested as our forms do', async () => {
    const nested = { tags: ['a', 'b'], detail: { city: 'Köln' }, lines: [{ track: '1' }] };
    expect((await parsedAs(nested, 'application/x-www-form-urlencoded')).body).toEqual({
      tags: ['a', 'b'],
      'detail.city': 'Köln',
      'lines[0].track': '1',
    });
  });

  it.each([
    ['too long', { name: 'x'.repeat(1000) }, 'application/json', 413],
    ['too deep', JSON.parse('['.repeat(50_000) + ']'.repeat(50_000)), 'application/json', 400],
    ['rounded to infinity', { price: Number.POSITIVE_INFINITY }, 'application/json', 400],
    ['of another type', 'words', 'text/plain', 415],
  ])('refuses a parsed body that is %s', async (_name, body, type, status) => {
    expect((await parsedAs(body, type)).status).toBe(status);
  });

  it.each([
    [undefined, 'application/json'],
    [{ name: 'without its files' }, 'multipart/form-data; boundary=b'],
  ])('logs the remedy when the host has kept %o of %s', async (body, type) => {
    errors.mockClear();
    expect((await parsedAs(body, type)).status).toBe(500);
    expect(errors.mock.calls[0]?.[0].err.message).toContain('Mount the API before');
  });
});

describe('service.fetch', () => {
  const post = (path: string, init: RequestInit = {}, ip?: string): Promise<Response> =>
    app.service.fetch(new Request(`https://shop.example${path}`, { method: 'POST', duplex: 'half', ...init }), { ip });

  it("tells hooks the request's origin and address, and nothing that JSON cannot hold", async () => {
    const response = await post('/api/caller', {}, '192.0.2.1');
    const told = { origin: 'https://shop.example', ip: '192.0.2.1', user: null };
    expect(await response.json()).toEqual({ ...told, id: expect.any(String), headers: expect.any(Object) });
    expect(response.headers.has('connection')).toBe(false);
  });

  it('refuses a body at its limit, without waiting for its end', async () => {
    const body = new ReadableStream({ start: (controller) => controller.enqueue(new Uint8Array(2000)) });
    expect((await post('/api/echo', { body, headers: json })).status).toBe(413);
  });

  it('fails when the body breaks, has been read, or the request is aborted', async () => {
    const body = new ReadableStream({ pull: (controller) => controller.error(new Error('broken')) });
    await expect(post('/api/echo', { body, headers: json })).rejects.toThrow('broken');
    const read = new Request('http://localhost/api/echo', { method: 'POST', body: '{}' });
    await read.text();
    await expect(app.service.fetch(read)).rejects.toThrow('has been read');
    await expect(post('/api/echo', { signal: AbortSignal.abort() })).rejects.toThrow('aborted');
  });

  it.each(['cancels', 'aborts'])('ends a subscription when the host %s it', async (how) => {
    const { changes } = app.service.runtime;
    const stopped = vi.fn();
    const subscribe = vi.spyOn(changes, 'subscribe').mockReturnValue(stopped);
    onTestFinished(() => subscribe.mockRestore());
    const controller = new AbortController();
    const request = new Request('http://localhost/api/publishers/events/', { signal: controller.signal });
    const reader = (await app.service.fetch(request)).body?.getReader();
    await reader?.read();
    expect(stopped).not.toHaveBeenCalled();
    if (how === 'cancels') await reader?.cancel();
    else controller.abort();
    await expect.poll(() => stopped.mock.calls.length).toBeGreaterThan(0);
  });

  it('ends its streams when the service closes', async () => {
    const shop = await openBookstore('sqlite');
    const response = await shop.service.fetch(new Request('http://localhost/api/publishers/events/'));
    await shop.close();
    expect(await response.text()).toBe(': listening\n\n');
  });
});

describe('a write with a cookie', () => {
  const other = { origin: 'https://other.example', 'sec-fetch-site': 'cross-site' };
  const outcome = async (headers: object, session = ''): Promise<unknown> => {
    const init = { method: 'POST', headers: { cookie: 'session=open', ...headers } };
    const response = await hostStorage.run(session, () =>
      app.service.fetch(new Request('http://shop.example/api/caller', init)),
    );
    return response.ok ? (await response.json()).user : response.status;
  };

  it.each([
    ['a script outside a browser', {}, 1],
    ['its own site', { origin: 'https://public.example', 'sec-fetch-site': 'same-origin' }, 1],
    ['its own site, behind a proxy that ends TLS', { origin: 'https://shop.example' }, 1],
    ['a named origin', { ...other, origin: 'https://app.example' }, 1],
    ['another site', other, 403],
    ['another site, in JSON', { ...other, ...json }, 403],
    ['another site, by Origin alone', { origin: other.origin }, 403],
    ['a sibling subdomain', { origin: 'https://blog.shop.example', 'sec-fetch-site': 'same-site' }, 403],
    ['a sandboxed frame', { origin: 'null' }, 403],
    ['another site, where it identifies nobody', { ...other, cookie: 'theme=dark' }, null],
    ['another site, beside a key', { ...other, ...json, 'x-key': 'key' }, 1],
  ])('from %s', async (_name, headers, expected) => {
    expect(await outcome(headers)).toBe(expected);
  });

  it("is refused from another site when the authenticator asks the host's own storage", async () => {
    expect(await outcome({ cookie: 'host=1' }, 'session')).toBe(1);
    expect(await outcome({ ...other, cookie: 'host=1' }, 'session')).toBe(403);
  });

  it("is taken as GraphQL's multipart form from a named origin alone", async () => {
    const body = new FormData();
    body.set('operations', JSON.stringify({ query: '{ __typename }' }));
    const status = async (origin: string): Promise<number> =>
      (await app.rest('POST', '/graphql', { body, headers: { ...other, origin, cookie: 'session=open' } })).status;
    expect([await status('https://app.example'), await status(other.origin)]).toEqual([200, 403]);
  });

  it('leaves reads and tokens alone', async () => {
    const headers = { ...other, cookie: 'session=open' };
    expect((await app.rest('GET', '/api/publishers/', { headers })).status).toBe(200);
    expect(await outcome({ ...other, authorization: `Token ${store.adminToken}` })).toBe(1);
  });

  it('gets no credentials from CORS unless that is on, which "*" rules out', async () => {
    const { headers } = await app.rest('GET', '/api/publishers/', { headers: { origin: 'https://app.example' } });
    expect(headers.has('access-control-allow-credentials')).toBe(false);
    expect(() => createApi({}).settings({ corsOrigins: ['*'], corsCredentials: true })).toThrow('Name origins');
  });
});
