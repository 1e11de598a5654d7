import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { importedVerifier } from './imported-hashes.js';

interface ScryptCost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
}

/** One of the settings that OWASP lists as equally strong. It needs only 16 MB for each hash. */
const COST: ScryptCost = { N: 2 ** 14, r: 8, p: 5 };
const MAX_MEMORY = 256 * 2 ** 20;
const SALT_BYTES = 16;
const KEY_BYTES = 32;
const STORED = /^scrypt\$(\d+)\$(\d+)\$(\d+)\$([\w-]+)\$([\w-]{43})$/;

/** How many characters `hashPassword` gives. */
export const HASH_LENGTH = 83;

function derive(password: string, salt: Buffer, cost: ScryptCost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Systems differ in how they spell an accented letter.
    scrypt(password.normalize('NFC'), salt, KEY_BYTES, { ...cost, maxmem: MAX_MEMORY }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

/** A salted scrypt hash that names its own cost, worked out off the event loop. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  const key = await derive(password, salt, COST);
  return ['scrypt', COST.N, COST.r, COST.p, salt.toString('base64url'), key.toString('base64url')].join('$');
}

/**
 * Whether a password is the one that `hashPassword` made this hash of, or Django's PBKDF2 or bcrypt did. With no hash,
 * as for an unknown user, it does the same work, so that its time tells nothing.
 */
export async function verifyPassword(password: string, hash: string | null | undefined): Promise<boolean> {
  const [, N, r, p, salt, key] = STORED.exec(hash ?? '') ?? [];
  if (salt === undefined || key === undefined) {
    // Beside an imported hash too, as a cheap one would otherwise show that its user exists.
    const [right = false] = await Promise.all([importedVerifier(hash ?? '')?.(password), hashPassword(password)]);
    return right;
  }
  const derived = await derive(password, Buffer.from(salt, 'base64url'), { N: Number(N), r: Number(r), p: Number(p) });
  return timingSafeEqual(derived, Buffer.from(key, 'base64url'));
}
