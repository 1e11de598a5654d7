import { basicAuthentication, createView, passwordLogin, verifyPassword } from 'diptych';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { importedVerifier } from '../../src/access/imported-hashes.js';
import { PasswordCheck } from '../../src/access/password-check.js';
import { HASH_LENGTH } from '../../src/access/passwords.js';
import { models } from '../fixtures/journal/generated/models.js';
import { journal, servedJournal } from '../support/journal.js';
import { allProviders } from '../support/services.js';

// Made by the hashers of Django 5.2 and by Python's bcrypt 5.0, at low costs.
const password = 'lètmein 密码';
const pbkdf2 = 'pbkdf2_sha256$1000$6ypRupC8wbdGWbDkfIfHDv$sQwX9aj22v2FTmefC4nbMPjo6p67dlNQigR9A2ji4LY=';
const bcrypt = '$2b$04$YsfMhlMfOPkHgZsM3T5uO.Hf6JJEjAHx2jiIIujChfXUSBcmvrT4K';

it.each([
  pbkdf2,
  'pbkdf2_sha1$1000$155cEPPNquxBhhmb8z0TTc$Q1SIBvyLdo3h5bPY+PSafIeUY7E=',
  'bcrypt$$2b$04$ViSkOMhi7yZEBuVDGJfhC.ZuH5gY/hmgI4O3v8kEjG/tfKIe30.eS',
  'bcrypt_sha256$$2b$04$Y.vU5uNZE7u04xl7bYdq7OLxu8nE6BEe6ZcIdxvSATXNblONTdnne',
  '$2a$04$.4xHRkER6WfjIPlykQp5euApDgnjcwpv2r4NJh4YYIUX80WKIu4L6',
  bcrypt,
  // PHP's name for the same algorithm.
  bcrypt.replace('2b', '2y'),
])('verifies %s', async (hash) => {
  const verify = importedVerifier(hash);
  expect([await verify?.(password), await verify?.('letmein')]).toEqual([true, false]);
});

it('takes the password as Django does, without normalizing it', async () => {
  const hash = 'pbkdf2_sha256$1000$RacnnvRbW76EF24fWC6o51$kHyTs6+4kFg6Snpw/5vDKUJS80WIvPmHU3deQwbnp4M=';
  expect(await verifyPassword('e\u0301', hash)).toBe(true);
});

it.each([
  pbkdf2.replace('1000', '2000000000'),
  pbkdf2.replace('1000', '0'),
  pbkdf2.replace(/[^$]+$/, 'AA='),
  bcrypt.replace('04', '31'),
  bcrypt.replace('04', '00'),
  '!a4P8Z2BXf3yl6MzdcOHrehOi7r7xNM1Vju8lR3qK',
])('does no work for %s', (hash) => {
  expect(importedVerifier(hash)).toBeUndefined();
});

const user = journal.serializer('User', { fields: ['email'] });
const options = { usernameColumn: 'email' };
const actions = {
  login: passwordLogin(user, options),
  keep: passwordLogin(user, { ...options, upgradeHashes: false }),
};
const api = journal.createApi({ authenticators: [basicAuthentication(options)] });
api.register('users', createView(user, { actions }));

describe.each(allProviders)('the upgrade of a hash on %s', (provider) => {
  const app = servedJournal(provider, api);
  const add = (email: string, hash: string) => app.db.user.create({ data: { email, password: hash } });
  const stored = async (email: string) => (await app.db.user.findUniqueOrThrow({ where: { email } })).password;
  const send = async (action: string, json: object) =>
    (await app.rest('POST', `/api/users/${action}/`, { json })).status;

  it('follows a right password at a login, unless that is switched off', async () => {
    await add('ann', pbkdf2);
    const statuses = [send('login', { email: 'ann', password: 'wrong' }), send('keep', { email: 'ann', password })];
    expect([await Promise.all(statuses), await stored('ann')]).toEqual([[400, 200], pbkdf2]);
    expect(await send('login', { email: 'ann', password })).toBe(200);
    expect(await stored('ann')).toHaveLength(HASH_LENGTH);
    expect(await verifyPassword(password, await stored('ann'))).toBe(true);
  });

  it('follows Basic authentication', async () => {
    await add('bob', bcrypt);
    const headers = { authorization: `Basic ${Buffer.from(`bob:${password}`).toString('base64')}` };
    expect((await app.rest('GET', '/api/', { headers })).status).toBe(200);
    expect(await stored('bob')).toMatch(/^scrypt\$/);
  });

  it('leaves a password that was changed meanwhile', async () => {
    const before = await add('cy', pbkdf2);
    await app.db.user.update({ where: { email: 'cy' }, data: { password: 'changed' } });
    const context = { db: app.db, userModel: models.models.User, counters: null, find: async () => before };
    expect(await new PasswordCheck(options).userOf({ username: 'cy', password, ip: '' }, context)).toBe(before);
    expect(await stored('cy')).toBe('changed');
  });
});

it('logs in although the upgrade fails, and logs no hash', async () => {
  const [row, warn] = [{ email: 'ann', password: pbkdf2 }, vi.fn()];
  const db = { user: { updateMany: () => Promise.reject(Object.assign(new Error(pbkdf2), { code: 'P2000' })) } };
  const context = { db, userModel: models.models.User, counters: null, find: async () => row, warn };
  expect(await new PasswordCheck(options).userOf({ username: 'ann', password, ip: '' }, context)).toBe(row);
  expect(warn.mock.calls).toEqual([[{ code: 'P2000' }, 'A password hash could not be upgraded']]);
});

it('names the package that bcrypt needs', async () => {
  vi.doMock('bcryptjs', () => Promise.reject(new Error('Not installed')));
  onTestFinished(() => vi.doUnmock('bcryptjs'));
  await expect(importedVerifier(bcrypt)?.(password)).rejects.toThrow('npm install bcryptjs');
});
