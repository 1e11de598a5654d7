import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { field, jwtAuthentication } from 'diptych';
import { decodeJwt, decodeProtectedHeader } from 'jose';
import { expect, it, onTestFinished, vi } from 'vitest';

const secret = 's'.repeat(32);
const pem = ({ privateKey }: { privateKey: KeyObject }) => String(privateKey.export({ type: 'pkcs8', format: 'pem' }));
const check = async (jwt, authorization: string) =>
  (await jwt.authenticate({ headers: { authorization } }, {}))?.user.id;

it.each([
  ['HS256', { secret }],
  ['HS512', { secret, algorithms: ['RS256', 'HS512'] }],
  ['EdDSA', { privateKey: pem(generateKeyPairSync('ed25519')) }],
  ['ES384', { privateKey: pem(generateKeyPairSync('ec', { namedCurve: 'P-384' })) }],
  ['RS256', { privateKey: pem(generateKeyPairSync('rsa', { modulusLength: 2048 })) }],
])('accepts what it issues with %s', async (alg, key) => {
  const jwt = jwtAuthentication({ ...key, issuer: 'us', audience: 'shop' });
  const token = await jwt.issue({ id: 7n, password: 'kept out' });
  const { iat = 0, ...claims } = decodeJwt(token);
  expect(claims).toEqual({ sub: '7', iss: 'us', aud: 'shop', exp: iat + 3600 });
  expect(decodeProtectedHeader(token).alg).toBe(alg);
  expect(await check(jwt, `Bearer ${token}`)).toBe('7');
});

it('adds claims, which cannot put the expiry off', async () => {
  const jwt = jwtAuthentication({
    secret,
    expiresIn: 60,
    claims: ({ email }) => ({ sub: email, role: 'a', exp: 9e9 }),
  });
  const token = await jwt.issue({ id: 1, email: 'ann' });
  expect(decodeJwt(token)).toMatchObject({ sub: 'ann', role: 'a' });
  vi.setSystemTime(Date.now() + 61_000);
  onTestFinished(() => void vi.useRealTimers());
  await expect(check(jwt, `Bearer ${token}`)).rejects.toMatchObject({ detail: { code: 'expiredToken' } });
});

it('reads its keywords alone, and describes them', async () => {
  const jwt = jwtAuthentication({ secret, keywords: ['Token'] });
  const token = await jwt.issue({ id: 1 });
  expect([await check(jwt, `token ${token}`), await check(jwt, `Bearer ${token}`)]).toEqual(['1', undefined]);
  expect(jwt).toMatchObject({
    challenge: 'Token',
    securitySchemes: { jwt: { type: 'apiKey', name: 'Authorization' } },
  });
});

it.each([
  [() => jwtAuthentication({ secret, expiresIn: '1h' }), 'number of seconds'],
  [() => jwtAuthentication({ secret, keywords: 'Token' }), 'a list of words'],
  [() => jwtAuthentication({ privateKey: 'nonsense' }), 'cannot sign'],
  [() => field.token(jwtAuthentication({ jwksUrl: 'http://127.0.0.1/keys' })), 'Give "secret" or "privateKey"'],
  [() => jwtAuthentication({ secret, user: () => null }).issue({ id: 1 }), 'the "claims" that its "user" reads'],
  [() => jwtAuthentication({ secret }).issue({ name: 'ann' }), 'a user without "id"'],
  [() => jwtAuthentication({ secret, algorithms: ['none'] }).issue({ id: 1 }), 'Add HS256'],
])('refuses a mistake: %#', async (make, text) => {
  await expect(async () => make()).rejects.toThrow(text);
});
