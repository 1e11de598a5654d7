import { scryptSync } from 'node:crypto';
import { expect, it } from 'vitest';
import { hashPassword, verifyPassword } from '../../src/access/index.js';

it('salts each hash, and verifies only the password, however its accents are composed', async () => {
  const [first, second] = await Promise.all([hashPassword('caf\u00e9 '), hashPassword('caf\u00e9 ')]);
  expect(first).not.toBe(second);
  expect(await Promise.all([verifyPassword('cafe\u0301 ', first), verifyPassword('caf\u00e9', first)])).toEqual([
    true,
    false,
  ]);
});

it('verifies a hash of another cost', async () => {
  const key = scryptSync('secret', Buffer.from('salt', 'base64url'), 32, { N: 16, r: 1, p: 1 }).toString('base64url');
  expect(await verifyPassword('secret', `scrypt$16$1$1$salt$${key}`)).toBe(true);
});

it('never takes a missing or plain stored password for a hash', async () => {
  expect(await Promise.all([verifyPassword('', null), verifyPassword('plain', 'plain')])).toEqual([false, false]);
});
