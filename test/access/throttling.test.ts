import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createApi } from '../../schema/base.js';
import {
  action,
  allowAny,
  anonThrottle,
  basicAuthentication,
  field,
  plainSerializer,
  tokenAuthentication,
  tokenLogin,
  userThrottle,
  viewSet,
} from '../../src/index.js';
import { adminPassword, type Bookstore, openApi, openBookstore } from '../support/bookstore.js';
import type { Client, ClientResponse, Parsed } from '../support/client.js';

const settings = { throttle: true, trustProxy: 1 };
const failures = { pair: '2/hour', address: '3/hour', username: '4/hour' };
const api = createApi({ authenticators: [tokenAuthentication(), basicAuthentication({ failures })] });
api.register('login', tokenLogin({ failures }));
api.register(
  'pings',
  viewSet({
    permissions: [allowAny],
    throttles: [anonThrottle('2/hour'), userThrottle('30/hour')],
    actions: {
      list: action({
        operation: 'ping',
        output: plainSerializer('Pong', { fields: { ok: field.boolean() } }),
        run: () => ({ ok: true }),
      }),
    },
  }),
);

let store: Bookstore;
let client: Client;

beforeAll(async () => {
  store = await openBookstore('sqlite', settings);
  const server = await openApi(api, store.databaseUrl, settings);
  client = server;
  return () => server.close().finally(() => store.close());
});

const from = (host: number): Record<string, string> => ({ 'X-Forwarded-For': `192.0.2.${host}` });

async function logIn(host: number, username: string, password: string): Promise<number> {
  return (await client.rest('POST', '/api/login/', { json: { username, password }, headers: from(host) })).status;
}

function pingAs(host: number, credentials: string): Promise<ClientResponse> {
  return client.rest('GET', '/api/pings/', { headers: { ...from(host), authorization: `Basic ${btoa(credentials)}` } });
}

it('counts both surfaces together, and each alias', async () => {
  const headers = from(1);
  expect((await client.rest('GET', '/api/pings/', { headers })).status).toBe(200);
  const { errors } = await client.graphql('{ a: ping { ok } b: ping { ok } }', {}, { headers });
  expect(errors.map((error: Parsed) => error.extensions.status)).toEqual([429]);

  const refusal = await client.rest('GET', '/api/pings/', { headers });
  expect(refusal.status).toBe(429);
  expect(Number(refusal.headers.get('Retry-After'))).toBeGreaterThan(3000);
  expect((await client.rest('GET', '/api/pings/', { headers: from(2) })).status).toBe(200);
  expect((await client.rest('GET', '/api/pings/', { headers, token: store.adminToken })).status).toBe(200);
});

describe('wrong passwords', () => {
  it('count together for the login and Basic, and do not lock the user out elsewhere', async () => {
    await store.addUser('ann');
    expect(await logIn(10, 'ann', adminPassword)).toBe(200);
    expect([await logIn(10, 'ann', 'a'), (await pingAs(10, 'ann:b')).status]).toEqual([400, 401]);
    for (let attempt = 0; attempt < 5; attempt += 1) expect(await logIn(10, 'ann', adminPassword)).toBe(429);
    const refusal = await pingAs(10, `ann:${adminPassword}`);
    expect([refusal.status, refusal.headers.has('Retry-After')]).toEqual([429, true]);
    expect(await logIn(11, 'ann', adminPassword)).toBe(200);
  });

  it('are limited for one address and for one username, though they race', async () => {
    const spray = await Promise.all([1, 2, 3, 4, 5].map((index) => logIn(20, `user${index}`, 'a')));
    const crowd = await Promise.all([1, 2, 3, 4, 5].map((index) => logIn(30 + index, 'bob', 'a')));
    expect(spray.sort()).toEqual([400, 400, 400, 429, 429]);
    expect(crowd.sort()).toEqual([400, 400, 400, 400, 429]);
  });

  it('are not held against a Basic client that sends many right ones at once', async () => {
    await store.addUser('cy');
    const responses = await Promise.all(Array.from({ length: 16 }, () => pingAs(40, `cy:${adminPassword}`)));
    expect(new Set(responses.map(({ status }) => status))).toEqual(new Set([200]));
  });

  it('stop after ten in the bookstore, whatever the aliases', async () => {
    // The clock stands still, so that the minute cannot run out on a slow machine.
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const guess = (index: number): string =>
      `createToken(input: { username: "admin", password: "${index}" }) { token }`;
    const aliases = Array.from({ length: 12 }, (_, index) => `a${index}: ${guess(index)}`);
    const { errors } = await store.graphql(`mutation { ${aliases.join(' ')} }`);
    expect(errors.map((error: Parsed) => error.extensions.status)).toEqual([...Array(10).fill(400), 429, 429]);
    const json = { username: 'admin', password: adminPassword };
    expect((await store.rest('POST', '/api/auth/token/', { json })).status).toBe(429);
  });
});
