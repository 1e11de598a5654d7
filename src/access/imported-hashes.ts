// Password hashes that other frameworks made, so that an application can bring its users.
import { createHash, pbkdf2, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

type Verifier = (password: string) => Promise<boolean>;

/** Several times what frameworks choose. One damaged row must not hold a thread for hours. */
const MAX_ITERATIONS = 5_000_000;
const MAX_BCRYPT_COST = 15;
const MIN_BCRYPT_COST = 4;

const PBKDF2 = /^pbkdf2_(sha256|sha1)\$([1-9]\d*)\$([^$]+)\$([A-Za-z\d+/]+=)$/;
const BCRYPT = /^(bcrypt\$|bcrypt_sha256\$)?(\$2[aby]\$(\d\d)\$[./A-Za-z\d]{53})$/;

function pbkdf2Verifier(hash: string): Verifier | undefined {
  const [, digest, iterations, salt = '', encoded = ''] = PBKDF2.exec(hash) ?? [];
  const key = Buffer.from(encoded, 'base64');
  if (!digest || Number(iterations) > MAX_ITERATIONS || key.length !== (digest === 'sha1' ? 20 : 32)) return undefined;
  return async (password) =>
    timingSafeEqual(await promisify(pbkdf2)(password, salt, Number(iterations), key.length, digest), key);
}

async function loadBcrypt(): Promise<Pick<typeof import('bcryptjs'), 'compare'>> {
  // Inside `try`, so that a bundler goes on without it too.
  try {
    // The default export, as a project may have version 2, which has no other.
    return (await import('bcryptjs')).default;
  } catch (cause) {
    throw new Error('This password has a bcrypt hash, which needs a package. Run `npm install bcryptjs`.', { cause });
  }
}

function bcryptVerifier(hash: string): Verifier | undefined {
  const [, prefix, inner, cost] = BCRYPT.exec(hash) ?? [];
  if (!inner || Number(cost) < MIN_BCRYPT_COST || Number(cost) > MAX_BCRYPT_COST) return undefined;
  return async (password) => {
    const given = prefix === 'bcrypt_sha256$' ? createHash('sha256').update(password).digest('hex') : password;
    return (await loadBcrypt()).compare(given, inner);
  };
}

/** Undefined unless it is one of Django's PBKDF2 or bcrypt hashes, or a plain bcrypt hash, at a bearable cost. */
export function importedVerifier(hash: string): Verifier | undefined {
  return pbkdf2Verifier(hash) ?? bcryptVerifier(hash);
}
