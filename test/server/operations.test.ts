import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Parsed } from '../support/client.js';
import { freshDatabase, runSql, type TestDatabase } from '../support/databases.js';
import { startServer } from '../support/process.js';
import { temporaryFolder } from '../support/services.js';
import { password, type Shop, startShop } from './shop.js';

let database: TestDatabase;
let shop: Shop;

beforeAll(async () => {
  const folder = temporaryFolder();
  const media = join(folder, 'media');
  mkdirSync(join(media, 'books'), { recursive: true });
  for (const name of ['books/a b.png', 'page.html', 'drawing.svg', '.hidden', '../secret.png']) {
    writeFileSync(join(media, name), '<script>alert(1)</script>');
  }
  database = await freshDatabase('sqlite');
  const env = { METRICS: 'on', TRUST_PROXY: '1', CORS_ORIGINS: 'https://app.example, https://Other.example/' };
  shop = await startShop({ ...env, DATABASE_URL: database.url, MEDIA_ROOT: media });
});
afterAll(async () => {
  await shop?.server.stop();
  await database.drop();
});

function logged(requestId: string | null, msg = 'request'): Promise<Parsed> {
  const find = (): Parsed => {
    const lines = shop.server.output().split('\n').slice(0, -1);
    const entries = lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
    return entries.find((entry) => entry.requestId === requestId && (msg === 'request') === (entry.msg === 'request'));
  };
  return expect.poll(find, { timeout: 10_000 }).toBeDefined().then(find);
}

describe('the log', () => {
  it('has a line for each request, under the id in its response', async () => {
    const { headers } = await shop.client.rest('GET', '/api/books/9/');
    const line = { level: 'info', method: 'GET', path: '/api/books/9/', status: 404, ip: '127.0.0.1' };
    expect(await logged(headers.get('X-Request-Id'))).toMatchObject({ ...line, ms: expect.any(Number) });
  });

  it("keeps a proxy's request id only if it is plain", async () => {
    const idFor = async (id: string): Promise<string | null> =>
      (await shop.client.rest('GET', '/api/', { headers: { 'X-Request-Id': id } })).headers.get('X-Request-Id');
    expect(await idFor('edge-42')).toBe('edge-42');
    expect(await idFor('"><b>')).toMatch(/^[\w-]+$/);
  });

  it.each(['/api/accounts/?key=in-the-query', '/graphql'])(
    'explains a masked 500 at %s, without secrets',
    async (path) => {
      const query = 'mutation { createAccount(input: { name: "in-the-body" }) { id } }';
      const json = path === '/graphql' ? { query } : { name: 'in-the-body' };
      await runSql(database.url, 'alter table "Account" rename to "Mislaid"');
      const { text, headers } = await shop.client.rest('POST', path, { token: shop.token, json });
      await runSql(database.url, 'alter table "Mislaid" rename to "Account"');
      expect(text).toContain('The server failed');
      expect(text).not.toMatch(/table|prisma/i);
      const line = await logged(headers.get('X-Request-Id'), 'failure');
      expect(line).toMatchObject({ level: 'error', err: { message: expect.stringContaining('Account') } });
      await logged(headers.get('X-Request-Id'));
      for (const secret of [shop.token, password, 'in-the-query', 'in-the-body']) {
        expect(shop.server.output()).not.toContain(secret);
      }
    },
  );
});

it('counts requests, actions and statements for Prometheus, under labels that no client chooses', async () => {
  await Promise.all([shop.read('/api/authors/'), shop.read('/made-up'), shop.graphql('{ authors { totalCount } }')]);
  const { text, headers } = await shop.client.rest('GET', '/metrics');
  expect(headers.get('Content-Type')).toContain('text/plain');
  expect(text).toContain(
    'diptych_http_request_duration_seconds_count{method="GET",route="author-list",status="200"} 1',
  );
  expect(text).toContain('diptych_action_duration_seconds_count{resource="authors",action="list",outcome="ok"} 2');
  expect(text).toMatch(/diptych_statement_duration_seconds_count [1-9].*process_resident_memory_bytes/s);
  expect(text).not.toContain('made-up');
});

it('is alive and ready', async () => {
  expect(await shop.read('/healthz')).toEqual({ status: 'ok' });
  expect(await shop.read('/readyz')).toEqual({ status: 'ok', database: 'ok' });
});

it("takes links and the client's address from the trusted proxy, and not from what the client told it", async () => {
  const forwarded = {
    'X-Forwarded-For': '203.0.113.66, 198.51.100.7',
    'X-Forwarded-Proto': 'https',
    'X-Forwarded-Host': 'books.example',
  };
  const { body, headers } = await shop.client.rest('GET', '/api/', { headers: forwarded });
  expect(body.books).toBe('https://books.example/api/books/');
  expect((await logged(headers.get('X-Request-Id'))).ip).toBe('198.51.100.7');
});

it.each(['/api/books/', '/api/nothing/', '/graphql?query={__typename}', '/nothing', '/%E0%A4%A'])(
  'rejects %s in JSON with security headers',
  async (path) => {
    const { body, headers } = await shop.client.rest('GET', path);
    expect(body).toBeTypeOf('object');
    expect(Object.fromEntries(headers)).toMatchObject({
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
    });
  },
);

describe('CORS', () => {
  const preflight = {
    'Access-Control-Request-Method': 'PATCH',
    'Access-Control-Request-Headers': 'authorization, if-match',
  };

  it.each(['/api/accounts/1/', '/graphql'])('lets a listed origin call %s and read its errors', async (path) => {
    const origin = { Origin: 'https://other.example', Accept: 'application/graphql-response+json, application/json' };
    const asked = await shop.client.rest('OPTIONS', path, { headers: { ...origin, ...preflight } });
    expect([asked.status, asked.headers.get('Access-Control-Allow-Headers')]).toEqual([204, 'authorization, if-match']);
    const { status, headers } = await shop.client.rest('GET', path, { headers: origin });
    expect(status).toBeGreaterThanOrEqual(400);
    expect(Object.fromEntries(headers)).toMatchObject({
      'access-control-allow-origin': 'https://other.example',
      'access-control-expose-headers': expect.stringContaining('ETag'),
      vary: expect.stringContaining('Origin'),
    });
    expect(headers.has('Access-Control-Allow-Credentials')).toBe(false);
  });

  it.each(['/api/books/', '/graphql'])('allows no other origin at %s', async (path) => {
    for (const method of ['OPTIONS', 'GET']) {
      const { headers } = await shop.client.rest(method, path, {
        headers: { Origin: 'https://app.example.org', ...preflight },
      });
      expect(headers.has('Access-Control-Allow-Origin')).toBe(false);
    }
  });
});

describe('uploads', () => {
  it.each([
    ['books/a%20b.png', 'image/png', null],
    ['page.html', 'application/octet-stream', 'attachment'],
    ['drawing.svg', 'application/octet-stream', 'attachment'],
  ])('serves %s so that it cannot run', async (name, type, disposition) => {
    const { status, headers } = await shop.client.rest('GET', `/media/${name}`);
    expect([status, headers.get('Content-Type'), headers.get('Content-Disposition')]).toEqual([200, type, disposition]);
    expect([headers.get('X-Content-Type-Options'), headers.get('Content-Security-Policy')]).toEqual([
      'nosniff',
      "default-src 'none'; sandbox",
    ]);
  });

  it.each([
    '',
    'books',
    'gone.png',
    '.hidden',
    '../secret.png',
    '..%2Fsecret.png',
    '%2e%2e/secret.png',
    'a%00.png',
    '%zz',
  ])('has nothing at /media/%s', async (name) => {
    const { response } = await shop.raw(`GET /media/${name} HTTP/1.1\r\nHost: shop\r\nConnection: close\r\n\r\n`);
    expect(await response).toMatch(/^HTTP\/1.1 404 .*\{"detail"/s);
  });
});

it('does not start with a wrong setting, and says which', async () => {
  await expect(startServer({ LIMIT_ROWS: 'many' })).rejects.toThrow(
    /exited with 1:\s.*LIMIT_ROWS must be a whole number/s,
  );
});
