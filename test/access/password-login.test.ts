import { scryptSync } from 'node:crypto';
import {
  allowAny,
  basicAuthentication,
  createView,
  define,
  field,
  isAuthenticated,
  jwtAuthentication,
  mixins,
  modelViewSet,
  passwordLogin,
  ValidationError,
  verifyPassword,
} from 'diptych';
import { decodeJwt } from 'jose';
import { beforeAll, describe, expect, it } from 'vitest';
import { models } from '../fixtures/journal/generated/models.js';
import { journal, servedJournal } from '../support/journal.js';
import { allProviders } from '../support/services.js';

const { serializer, policy, createApi } = journal;
const password = ' open sesame ';
// A hash names its own cost, so a cheap one keeps the logins quick.
const hash = `scrypt$2$1$1$AAAA$${scryptSync(password, Buffer.alloc(3), 32, { N: 2, r: 1 }).toString('base64url')}`;
const jwt = jwtAuthentication({ secret: 's'.repeat(32), keywords: ['Token'] });
const account = serializer('User', {
  fields: { email: true, bio: true, password: field.password(), token: field.token(jwt) },
  validate: ({ email, password }) => {
    if (email === password) throw new ValidationError('Choose another password.');
  },
});
const login = passwordLogin(account, { usernameColumn: 'email', failures: { pair: '2/min' } });
const api = createApi({
  authenticators: [jwt, basicAuthentication({ usernameColumn: 'email' })],
  policies: [policy('User', { scope: ({ user }) => user !== null })],
  permissions: [isAuthenticated],
})
  .register(
    'users',
    modelViewSet(account, { mixins: [mixins.bulk], actions: { login, create: { permissions: [allowAny] } } }),
  )
  .register('joins', createView(account, { permissions: [allowAny], actions: { create: { atomic: false } } }))
  .register(
    'posts',
    modelViewSet(
      serializer('Post', { fields: { title: true, body: true, author: field.nested(account, { write: 'nested' }) } }),
      {
        mixins: [mixins.bulk],
      },
    ),
  )
  .register(
    'notes',
    modelViewSet(serializer('Post', { fields: ['title', 'author'] }), { actions: { update: { secret: true } } }),
  )
  .register('drafts', modelViewSet(serializer('Post', { fields: ['title', 'author'] })))
  .register(
    'numbers',
    createView(account, { actions: { login: passwordLogin(account, { usernameColumn: 'number' }) } }),
  );

describe.each(allProviders)('sign-up and login on %s', (provider) => {
  const app = servedJournal(provider, api, { throttle: true });
  const logIn = (email: string, given = password, token?: string) =>
    app.rest('POST', '/api/users/login/', { json: { email, password: given }, token });
  const stored = async (email: string) => (await app.db.user.findUniqueOrThrow({ where: { email } })).password;
  let token: string;

  beforeAll(async () => {
    for (const email of ['ann', 'bob', 'cy', 'gone'])
      await app.db.user.create({ data: { email, password: hash, is_active: email !== 'gone' } });
    token = await jwt.issue({ number: 1 }, { expiresIn: 500 });
  });

  it.each(['users', 'joins'])('a sign-up at %s hashes the password, and gives a token that works', async (email) => {
    const { status, body, headers } = await app.rest('POST', `/api/${email}/`, { json: { email, password } });
    expect([status, body]).toEqual([201, { email, bio: null, token: expect.any(String) }]);
    expect([headers.get('cache-control'), headers.get('etag')]).toEqual([expect.stringContaining('no-store'), null]);
    expect(await verifyPassword(password, await stored(email))).toBe(true);
    const own = await app.rest('GET', `/api/users/${decodeJwt(body.token).sub}/`, { token: body.token });
    expect(own.body).toEqual(body);
  });

  it('logs in on both surfaces, outside a transaction, as the user whom the policy asks for', async () => {
    const statements = await app.statements(async () => {
      const { body, headers } = await logIn('bob', password, token);
      expect([body.email, decodeJwt(body.token).sub]).toEqual(['bob', '2']);
      expect(headers.get('cache-control')).toContain('no-store');
    });
    expect(statements.join()).not.toMatch(/begin/i);
    const { data } = await app.graphql(
      `mutation { loginUser(input: { email: "bob", password: "${password}" }) { token } }`,
    );
    expect(decodeJwt(data.loginUser.token).sub).toBe('2');
  });

  it('gives a new token at a login, the same one at a read, and none for another user', async () => {
    expect((await logIn('ann', password, token)).body.token).not.toBe(token);
    const { data } = await app.graphql('{ users(first: 2) { nodes { token } } }', {}, { token });
    expect(data.users.nodes).toEqual([{ token }, { token: null }]);
  });

  it('refuses a wrong password, an unknown user and an inactive one alike, and then throttles', async () => {
    const refusals = await Promise.all([logIn('cy', 'a'), logIn('cy', 'b'), logIn('nobody'), logIn('gone')]);
    for (const { status, body } of refusals)
      expect([status, body]).toEqual([400, { non_field_errors: ['The username or the password is wrong.'] }]);
    expect((await logIn('cy')).status).toBe(429);
  });

  it('hashes a changed password on every path, and leaves one that is not sent', async () => {
    await app.rest('PATCH', '/api/users/3/', { token, json: { bio: 'Hello' } });
    expect(await stored('cy')).toBe(hash);
    await app.graphql('mutation { updateUser(id: 3, input: { password: "by graphql" }) { bio } }', {}, { token });
    await app.rest('PATCH', '/api/users/bulk/', { token, json: [{ id: 4, password: 'in a bulk' }] });
    const results = [
      verifyPassword('by graphql', await stored('cy')),
      verifyPassword('in a bulk', await stored('gone')),
    ];
    expect(await Promise.all(results)).toEqual([true, true]);
  });

  it('hashes the password of a nested row', async () => {
    const json = { title: 'nested', body: 'x', author: { email: 'dee', password } };
    expect((await app.rest('POST', '/api/posts/', { token, json })).body.author.token).toBeNull();
    expect(await stored('dee')).toMatch(/^scrypt\$/);
  });

  it('validates the password as it was sent', async () => {
    const errors = async (json: object) => (await app.rest('POST', '/api/users/', { json })).body;
    expect(await errors({ email: 'x', password: 'short' })).toEqual({ password: [expect.stringContaining('8')] });
    expect(await errors({ email: 'the same', password: 'the same' })).toEqual({
      non_field_errors: ['Choose another password.'],
    });
  });

  it('stores no secret response for an idempotency key', async () => {
    const send = (method: string, path: string, json: unknown) =>
      app.rest(method, path, { token, json, headers: { 'idempotency-key': path } });
    const created = await send('POST', '/api/posts/', { title: 'a', body: 'b' });
    expect([created.status, created.headers.get('cache-control')]).toEqual([201, expect.stringContaining('no-store')]);
    expect((await send('POST', '/api/posts/bulk/', [{ title: 'c', body: 'd' }])).status).toBe(201);
    await send('PATCH', '/api/notes/1/', { title: 'e' });
    expect(await app.db.idempotencyKey.count()).toBe(0);
  });

  it('shows no token through a relation that a client expands, as that response is stored', async () => {
    const headers = { 'idempotency-key': 'expanded' };
    const { body } = await app.rest('PATCH', '/api/drafts/1/?expand=author', { token, headers, json: { author: 1 } });
    expect(body.author).toMatchObject({ email: 'ann', token: null });
    expect(await app.db.idempotencyKey.count()).toBe(1);
    expect((await app.rest('GET', '/api/posts/1/', { token })).body.author.token).toBe(token);
  });

  it('promises no ETag for a secret response', async () => {
    const { paths } = (await app.rest('GET', '/api/openapi.json', { token })).body;
    expect(['users', 'drafts'].map((name) => paths[`/api/${name}/`].get.responses[200].headers)).toEqual([
      undefined,
      { ETag: expect.anything() },
    ]);
  });

  it('logs in by a column that is no text', async () => {
    const statusOf = async (number: string) =>
      (await app.rest('POST', '/api/numbers/login/', { json: { number, password } })).status;
    expect([await statusOf('2'), await statusOf('two')]).toEqual([200, 400]);
  });
});

describe('a login whose policy reads the state', () => {
  const tenanted = define(models, { user: 'User', state: ({ user }) => ({ email: user?.email ?? '' }) });
  const user = tenanted.serializer('User', { fields: ['email'] });
  const app = servedJournal(
    'sqlite',
    tenanted
      .createApi({ policies: [tenanted.policy('User', { scope: ({ state }) => state })] })
      .register('users', createView(user, { actions: { login: passwordLogin(user, { usernameColumn: 'email' }) } })),
  );

  it('has the state of the user who logged in', async () => {
    await app.db.user.create({ data: { email: 'ann', password: hash } });
    expect((await app.rest('POST', '/api/users/login/', { json: { email: 'ann', password } })).body).toEqual({
      email: 'ann',
    });
  });
});

const withUpdate = (other: typeof account) => modelViewSet(account, { actions: { update: { serializer: other } } });

it.each([
  [() => createView(account, { actions: { login: passwordLogin(account) } }), 'the column "username" in User'],
  [() => passwordLogin(account, { usernameColum: 'email' }), 'Did you mean "usernameColumn"?'],
  [() => passwordLogin({ usernameColumn: 'email' }), 'takes the serializer of its response first'],
  [() => createView(serializer('User', { fields: { pin: field.password() } })), '"pin" holds 60. Widen the column.'],
  [() => withUpdate(account.extend({ fields: { password: { minLength: 12 } } })), 'would show its hash'],
  [() => withUpdate(serializer('User', { fields: 'all' })), 'would show its hash'],
  [() => withUpdate(serializer('User', { fields: { password: { writeOnly: true } } })), 'would store it unhashed'],
  [
    () =>
      createView(serializer('Post', { fields: { by: field.from('author.password'), author: field.nested(account) } })),
    'would show its hash',
  ],
  [() => field.token(basicAuthentication()), 'takes what jwtAuthentication() returns'],
])('stops start-up: %#', (make, text) => {
  expect(() => createApi().register('users', make()).compile()).toThrow(text);
});
