import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SpanStatusCode } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { isAuthenticated, modelViewSet, tokenAuthentication } from 'diptych';
import Koa from 'koa';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { models } from '../../prisma/generated/models.js';
import { createApi, serializer } from '../../schema/base.js';
import { publisherSerializer } from '../../schema/publishers.js';
import { Api } from '../../src/server/api.js';
import { type Bookstore, openApi, openBookstore } from '../support/bookstore.js';
import { type Client, clientOf } from '../support/client.js';
import { providers } from '../support/services.js';

const publisherName = serializer('Publisher', { fields: ['id', 'name'] });

describe('a service mounted in a Koa application', () => {
  let store: Bookstore;
  let server: Server;
  let host: Client;

  beforeAll(async () => {
    store = await openBookstore('sqlite', { mountPath: '/shop' });
    const app = new Koa();
    app.use((ctx, next) =>
      next().catch((error: Error) => {
        ctx.body = `the host caught: ${error.message}`;
      }),
    );
    app.use(store.service.middleware());
    const catalogue = store.service.asView('publishers', { get: 'list' });
    app.use((ctx, next) => (ctx.path === '/catalogue' ? catalogue(ctx, next) : next()));
    app.use((ctx) => {
      if (ctx.path.endsWith('/broken')) throw new Error('its own');
      if (ctx.path.endsWith('/own')) ctx.body = `the host at ${ctx.url}`;
    });
    server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    host = clientOf(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
  afterAll(async () => {
    server.close().closeAllConnections();
    await store.close();
  });

  it('serves both surfaces under its path, which links keep', async () => {
    const created = await host.rest('POST', '/shop/api/publishers/', { token: store.adminToken, json: { name: 'A' } });
    expect(created.headers.get('Location')).toBe(`${host.url}/shop/api/publishers/1/`);
    const { data } = await host.graphql('{ publisher(id: 1) { name } }', {}, { path: '/shop/graphql' });
    expect(data).toEqual({ publisher: { name: 'A' } });
    expect((await host.rest('GET', '/shop/healthz')).status).toBe(200);
    expect(store.service.reverse('publisher-detail', { id: 1 })).toBe('/shop/api/publishers/1/');
    expect(store.service.runtime.storage.url('a.png')).toBe('/shop/media/a.png');
  });

  it.each(['/own?a=1', '/shopping/own', '/shop/own?a=1', '/shop/api/x/y/own'])(
    'leaves %s to the host',
    async (path) => {
      const { text, headers } = await host.rest('GET', path);
      expect([text, headers.has('X-Frame-Options')]).toEqual([`the host at ${path}`, false]);
    },
  );

  it('gives a single view the same headers', async () => {
    const { status, headers } = await host.rest('GET', '/catalogue');
    expect([status, headers.has('X-Request-Id'), headers.get('X-Frame-Options')]).toEqual([200, true, 'DENY']);
  });

  it("leaves the host's errors and unknown URLs to it", async () => {
    expect((await host.rest('GET', '/shop/api/x/y/broken')).text).toBe('the host caught: its own');
    expect(await host.rest('GET', '/api/books/')).toMatchObject({ status: 404, text: 'Not Found' });
  });

  it('believes no forwarded header, and has no metrics and no CORS, unless told', async () => {
    const headers = { 'X-Forwarded-Host': 'evil.example', Origin: 'https://evil.example' };
    const root = await store.rest('GET', '/api/', { headers });
    expect([root.body.books, root.headers.has('Access-Control-Allow-Origin')]).toEqual([
      `${store.url}/api/books/`,
      false,
    ]);
    expect((await store.rest('GET', '/metrics')).status).toBe(404);
  });

  it('says so when its port is taken', async () => {
    await expect(store.service.listen(Number(new URL(host.url).port))).rejects.toThrow(/is in use. Set PORT/);
  });
});

it('refuses an option that it does not know', () => {
  expect(() => createApi({ polices: [] } as object)).toThrow(/createApi has no option "polices".*policies/);
});

describe.each(providers)('a service on %s', (provider) => {
  let store: Bookstore;
  beforeAll(async () => {
    store = await openBookstore(provider);
  });
  afterAll(() => store.close());

  it('lets a script call actions as a user, under their permissions', async () => {
    const user = await store.db.user.findFirstOrThrow();
    const input = { name: 'Scripted' };
    await expect(store.service.call('publishers', 'create', { input })).rejects.toMatchObject({ status: 401 });
    expect(await store.service.call('publishers', 'create', { input, user, fields: 'name' })).toEqual(input);
    await expect(store.service.call('books', 'list', { version: 'v9' })).rejects.toThrow('v1, v2');
  });

  it('lets a script validate, save and represent', async () => {
    const publishers = store.service.serializer(publisherSerializer);
    await expect(publishers.validate({ name: '' })).rejects.toMatchObject({ status: 400 });
    const row = await publishers.save({ name: 'By hand' });
    expect(await publishers.represent(row)).toMatchObject({ name: 'By hand', book_count: 0 });
  });

  it('refuses an Idempotency-Key when the application has no table for it', async () => {
    const { IdempotencyKey: _absent, ...others } = models.models;
    const api = new Api({ ...models, models: others }, 'User', { authenticators: [tokenAuthentication()] });
    api.register('publishers', modelViewSet(publisherName, { permissions: [isAuthenticated] }));
    const opened = await openApi(api, store.databaseUrl);
    onTestFinished(opened.close);
    const request = { token: store.adminToken, headers: { 'Idempotency-Key': 'k' } };
    const { status, text } = await opened.rest('POST', '/api/publishers/', { ...request, json: { name: 'x' } });
    expect([status, text]).toEqual([400, expect.stringContaining('no table')]);
    const { errors } = await opened.graphql('mutation { createPublisher(input: { name: "x" }) { id } }', {}, request);
    expect(errors[0].extensions.status).toBe(400);
  });
});

it('gives OpenTelemetry a span for each action, with its statements inside and no values', async () => {
  const store = await openBookstore(providers.at(-1) ?? 'sqlite');
  const exporter = new InMemorySpanExporter();
  const sdk = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  sdk.register();
  onTestFinished(() => store.close().finally(() => sdk.shutdown()));
  await store.rest('POST', '/api/publishers/', { token: store.adminToken, json: { name: 'Private' } });
  await store.graphql('{ publishers(search: "Private") { nodes { name } } }');
  await store.rest('GET', '/api/publishers/99/');

  const spans = exporter.getFinishedSpans();
  const named = (name: string): (typeof spans)[number] | undefined => spans.find((span) => span.name === name);
  const inside = (name: string): string[] =>
    spans
      .filter((span) => span.parentSpanContext?.spanId === named(name)?.spanContext().spanId)
      .map((span) => span.name);
  expect(inside('publishers.create')).toEqual(expect.arrayContaining(['BEGIN', 'INSERT', 'SELECT', 'COMMIT']));
  expect(inside('publishers.list')).toEqual(['SELECT']);
  expect(named('publishers.retrieve')).toMatchObject({
    attributes: { 'error.type': 'not_found' },
    status: { code: SpanStatusCode.UNSET },
  });
  expect(JSON.stringify(spans.map(({ attributes }) => attributes))).not.toMatch(/private/i);
});
