import { createPrivateKey, KeyObject } from 'node:crypto';
import { StartupError } from '../errors/startup.js';

export type SigningKey = Uint8Array | KeyObject;

const CURVES: Readonly<Record<string, string>> = { prime256v1: 'ES256', secp384r1: 'ES384', secp521r1: 'ES512' };
const MIN_RSA_BITS = 2048;

/** The algorithms that a key signs with, the usual one first. */
function algorithmsOf(key: SigningKey): readonly string[] {
  if (!(key instanceof KeyObject)) return ['HS256', 'HS384', 'HS512'];
  const { namedCurve = '', modulusLength = 0 } = key.asymmetricKeyDetails ?? {};
  if (key.asymmetricKeyType === 'ed25519') return ['EdDSA', 'Ed25519'];
  if (key.asymmetricKeyType === 'rsa' && modulusLength >= MIN_RSA_BITS)
    return ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'];
  return CURVES[namedCurve] ? [CURVES[namedCurve]] : [];
}

export function readPrivateKey(pem: string): KeyObject {
  try {
    const key = createPrivateKey(pem);
    if (algorithmsOf(key).length > 0) return key;
  } catch {
    // The cause could quote the key.
  }
  throw new StartupError(
    `jwtAuthentication() cannot sign with its "privateKey". Give an Ed25519, P-256, P-384, P-521 or RSA (${MIN_RSA_BITS} bits or more) key in PEM.`,
  );
}

/** Signs with the first of the `allowed` algorithms that fits the key, so that the same settings verify the token. */
export async function signJwt(
  claims: Readonly<Record<string, unknown>>,
  key: SigningKey,
  allowed: readonly string[] = algorithmsOf(key),
): Promise<string> {
  const fitting = algorithmsOf(key);
  const alg = allowed.find((name) => fitting.includes(name));
  if (!alg) throw new Error(`No entry of "algorithms" fits the key of jwtAuthentication(). Add ${fitting[0]}.`);
  const { SignJWT } = await import('jose');
  return new SignJWT(claims).setProtectedHeader({ alg, typ: 'JWT' }).sign(key);
}
