import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type JWTPayload, SignJWT, UnsecuredJWT } from 'jose';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createApi } from '../../schema/base.js';
import type { JwtOptions } from '../../src/access/index.js';
import {
  action,
  basicAuthentication,
  field,
  hashPassword,
  isAuthenticated,
  issueToken,
  jwtAuthentication,
  plainSerializer,
  revokeToken,
  tokenAuthentication,
  tokenLogin,
  viewSet,
} from '../../src/index.js';
import { adminPassword, type Bookstore, openApi, openBookstore } from '../support/bookstore.js';
import type { Client } from '../support/client.js';
import { allProviders } from '../support/services.js';

type Authenticators = NonNullable<Parameters<typeof createApi>[0]>['authenticators'];

const basic = (text: string, encoding: BufferEncoding = 'utf8'): string =>
  `Basic ${Buffer.from(text, encoding).toString('base64')}`;

const whoAmI = viewSet({
  permissions: [isAuthenticated],
  actions: {
    list: action({
      operation: 'me',
      output: plainSerializer('Me', { fields: { id: field.integer() } }),
      run: (_call, { user }) => ({ id: user?.id }),
    }),
  },
});

async function serve(
  { databaseUrl }: Bookstore,
  authenticators: Authenticators,
  login = tokenLogin(),
): Promise<Client> {
  const api = createApi({ authenticators });
  api.register('me', whoAmI);
  api.register('login', login);
  const server = await openApi(api, databaseUrl, { logLevel: 'silent' });
  onTestFinished(() => server.close());
  return server;
}

/** The id of the user that a header stands for, or the status of the refusal. Both surfaces must agree. */
async function whoIs(client: Client, authorization: string): Promise<{ id: number } | number> {
  const headers = { authorization };
  const { status, body } = await client.rest('GET', '/api/me/', { headers });
  const { data, errors } = await client.graphql('{ me { id } }', {}, { headers });
  expect(errors?.[0].extensions.detail ?? data.me).toEqual(body);
  return status === 200 ? body : status;
}

describe.each(allProviders)('on %s', (provider) => {
  let store: Bookstore;

  beforeAll(async () => {
    store = await openBookstore(provider);
    return () => store.close();
  });

  it('logs in, stores no token, and logs out', async () => {
    const json = { username: ' admin ', password: adminPassword };
    const { body, headers } = await store.rest('POST', '/api/auth/token/', { json });
    expect(headers.get('Cache-Control')).toContain('no-store');
    expect(JSON.stringify(await store.db.token.findMany())).not.toContain(body.token);
    const status = async (token: string): Promise<number> => (await store.rest('GET', '/api/users/', { token })).status;
    expect(await status(body.token)).toBe(200);
    expect((await store.rest('POST', '/api/auth/token/revoke/', { token: body.token })).body).toEqual({
      revoked: true,
    });
    expect([await status(body.token), await status(store.adminToken)]).toEqual([401, 200]);
  });

  it('treats an unknown user as a wrong password, on both surfaces', async () => {
    const wrong = await store.rest('POST', '/api/auth/token/', {
      json: { username: 'admin', password: `${adminPassword} ` },
    });
    const { errors } = await store.graphql(
      'mutation { createToken(input: { username: "x", password: "y" }) { token } }',
    );
    expect(wrong).toMatchObject({ status: 400, body: { non_field_errors: [expect.any(String)] } });
    expect(errors[0].extensions).toMatchObject({ status: 400, detail: wrong.body });
  });

  it('refuses bad credentials on a public route, and ignores a scheme that it does not know', async () => {
    const bad = ['Token', 'Token a b', 'Bearer nope', 'Bearer a.b.c', 'Basic !!!', basic('admin'), basic('a\0:b')];
    for (const authorization of bad) {
      const { status, headers } = await store.rest('GET', '/api/books/', { headers: { authorization } });
      expect([authorization, status, headers.get('WWW-Authenticate')]).toEqual([authorization, 401, 'Token']);
    }
    expect((await store.rest('GET', '/api/books/', { headers: { authorization: 'Digest x' } })).status).toBe(200);
  });

  it('ends a token when it expires, and when a script revokes it', async () => {
    const client = await serve(store, [tokenAuthentication()], tokenLogin({ expiresIn: 60 }));
    const { id, token: lasting } = await store.addUser('brief');
    const { body } = await client.rest('POST', '/api/login/', { json: { username: 'brief', password: adminPassword } });
    expect(await whoIs(client, `bearer ${body.token}`)).toEqual({ id });

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
    onTestFinished(() => void vi.useRealTimers());
    expect([await whoIs(client, `Token ${body.token}`), await whoIs(client, `Token ${lasting}`)]).toEqual([
      401,
      { id },
    ]);
    await issueToken(store.db, { id }, { expiresIn: 60 });
    expect(await store.db.token.count({ where: { user_id: id } })).toBe(2);
    expect([await revokeToken(store.db, lasting), await revokeToken(store.db, lasting)]).toEqual([true, false]);
    expect(await whoIs(client, `Token ${lasting}`)).toBe(401);
  });
});

describe('on any database', () => {
  const secret = 'a secret of thirty-two bytes, or more';
  const claims = { sub: '1', iss: 'us', aud: 'shop', exp: Math.floor(Date.now() / 1000) + 3600 };
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  let store: Bookstore;

  async function bearer(changes: JWTPayload, key: string | KeyObject = secret): Promise<string> {
    const [alg, material] = typeof key === 'string' ? ['HS256', Buffer.from(key)] : ['ES256', key];
    return `Bearer ${await new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(material)}`;
  }

  beforeAll(async () => {
    store = await openBookstore('sqlite');
    return () => store.close();
  });

  it('reads Basic in UTF-8 and Latin-1, and forgets a password that has changed', async () => {
    const client = await serve(store, [basicAuthentication()]);
    const { id } = await store.addUser('zoë');
    for (const encoding of ['utf8', 'latin1'] as const) {
      expect(await whoIs(client, basic(`zoë:${adminPassword}`, encoding))).toEqual({ id });
    }
    await store.db.user.update({ where: { id }, data: { password: await hashPassword('another') } });
    expect(await whoIs(client, basic(`zoë:${adminPassword}`))).toBe(401);
  });

  it('refuses an inactive user by every means', async () => {
    const options = { isActive: (): boolean => false };
    const all = [tokenAuthentication(options), basicAuthentication(options), jwtAuthentication({ secret, ...options })];
    const client = await serve(store, all, tokenLogin(options));
    for (const header of [`Token ${store.adminToken}`, basic(`admin:${adminPassword}`), await bearer({})]) {
      expect(await whoIs(client, header)).toBe(401);
    }
    const json = { username: 'admin', password: adminPassword };
    expect((await client.rest('POST', '/api/login/', { json })).status).toBe(400);
  });

  it('shares Bearer between tokens and JWTs, in either order', async () => {
    const both = [tokenAuthentication(), jwtAuthentication({ secret })];
    for (const order of [both, both.toReversed()]) {
      const client = await serve(store, order);
      expect(await whoIs(client, await bearer({}))).toEqual({ id: 1 });
      expect(await whoIs(client, `Bearer ${store.adminToken}`)).toEqual({ id: 1 });
    }
  });

  it('refuses a JWT that is forged, stale, foreign or of nobody', async () => {
    const client = await serve(store, [jwtAuthentication({ secret, issuer: 'us', audience: 'shop' })]);
    const changes = [{ exp: 1 }, { exp: undefined }, { nbf: claims.exp }, { iss: 'them' }, { aud: 'bank' }];
    const subjects = [undefined, '999', 'ann', '99999999999999999999'].map((sub) => ({ sub }));
    const headers = await Promise.all([...changes, ...subjects].map((change) => bearer(change)));
    headers.push(
      await bearer({}, `${secret}!`),
      await bearer({}, privateKey),
      `Bearer ${new UnsecuredJWT(claims).encode()}`,
    );
    for (const header of headers) expect(await whoIs(client, header)).toBe(401);
    expect(await whoIs(client, await bearer({}))).toEqual({ id: 1 });
  });

  it('checks a JWT by a public key, and never takes that key for a secret', async () => {
    const pem = String(publicKey.export({ type: 'spki', format: 'pem' }));
    const client = await serve(store, [jwtAuthentication({ publicKey: pem, user: ({ uid }) => ({ id: uid }) })]);
    expect(await whoIs(client, await bearer({ uid: 7 }, privateKey))).toEqual({ id: 7 });
    expect(await whoIs(client, await bearer({ uid: 7 }, pem))).toBe(401);
  });

  it('fetches published keys, and returns 503 while it cannot', async () => {
    let status = 502;
    const keys = JSON.stringify({ keys: [publicKey.export({ format: 'jwk' })] });
    const issuer = createServer((_req, res) => res.writeHead(status).end(keys));
    onTestFinished(() => issuer.close().closeAllConnections());
    await once(issuer.listen(0, '127.0.0.1'), 'listening');
    const jwksUrl = `http://127.0.0.1:${(issuer.address() as AddressInfo).port}/`;
    const client = await serve(store, [jwtAuthentication({ jwksUrl })]);
    expect(await whoIs(client, await bearer({}, privateKey))).toBe(503);
    status = 200;
    expect([await whoIs(client, await bearer({}, privateKey)), await whoIs(client, await bearer({}))]).toEqual([
      { id: 1 },
      401,
    ]);
  });
});

it.each<[JwtOptions, string]>([
  [{}, 'exactly one of'],
  [{ secret: 'short' }, '32 bytes or more'],
  [{ publicKey: 'key' }, 'a key in PEM'],
])('stops start-up at jwtAuthentication(%j)', (options, expected) => {
  expect(() => jwtAuthentication(options)).toThrow(expected);
});

it('stops start-up when the models lack what an authenticator needs', () => {
  const compile = (authenticators: Authenticators) => (): unknown => createApi({ authenticators }).compile();
  expect(compile([tokenAuthentication({ model: 'Book' })])).toThrow('needs a model "Book" with digest');
  expect(compile([basicAuthentication({ usernameColumn: 'login' })])).toThrow('the column "login" in User');
});
