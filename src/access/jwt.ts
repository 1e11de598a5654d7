import { createPublicKey, type KeyObject } from 'node:crypto';
import type { JWTPayload, JWTVerifyGetKey } from 'jose';
import { NotAuthenticated, Unavailable, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { columnType, createType } from '../fields/index.js';
import type { Awaitable, Row } from '../models/values.js';
import { type ActiveUserOption, credentialsOf, ForeignCredentials, identity, isActive } from './authenticate.js';
import type { AuthenticationContext, Authenticator } from './contracts.js';
import { remoteKeySet } from './key-set.js';

export interface JwtOptions extends ActiveUserOption {
  /** A shared secret of 32 bytes or more. Give exactly one of this, `publicKey` and `jwksUrl`. */
  readonly secret?: string | Uint8Array;
  /** In PEM. */
  readonly publicKey?: string;
  /** Where the issuer publishes its keys. */
  readonly jwksUrl?: string;
  readonly issuer?: string;
  readonly audience?: string;
  /** Unless stated, any that fits the key. */
  readonly algorithms?: readonly string[];
  /** Seconds by which the issuer's clock may differ. */
  readonly clockTolerance?: number;
  /** Finds the user of checked claims. Unless stated, the row of the user model whose key is `sub`. */
  user?(claims: Readonly<Record<string, unknown>>, context: AuthenticationContext): Awaitable<object | null>;
}

type KeySource = Uint8Array | KeyObject | URL;

const MIN_SECRET_BYTES = 32;
const optionKeys: readonly (keyof JwtOptions)[] = [
  'secret',
  'publicKey',
  'jwksUrl',
  'issuer',
  'audience',
  'algorithms',
  'clockTolerance',
  'user',
  'isActive',
];

function keySource({ secret, publicKey, jwksUrl }: JwtOptions): KeySource {
  if ([secret, publicKey, jwksUrl].filter((given) => given !== undefined).length !== 1) {
    throw new StartupError('jwtAuthentication() needs exactly one of "secret", "publicKey" and "jwksUrl".');
  }
  if (secret !== undefined) {
    const bytes = Buffer.from(secret);
    if (bytes.length >= MIN_SECRET_BYTES) return bytes;
    throw new StartupError(
      `The "secret" of jwtAuthentication() can be guessed. Use ${MIN_SECRET_BYTES} bytes or more.`,
    );
  }
  try {
    return publicKey === undefined ? new URL(jwksUrl ?? '') : createPublicKey(publicKey);
  } catch {
    const remedy = publicKey === undefined ? '"jwksUrl" an absolute URL' : '"publicKey" a key in PEM';
    throw new StartupError(`jwtAuthentication() cannot read its key. Give ${remedy}.`);
  }
}

async function createVerifier(source: KeySource, options: JwtOptions): Promise<(token: string) => Promise<JWTPayload>> {
  const jose = await import('jose');
  const findKey: JWTVerifyGetKey = source instanceof URL ? remoteKeySet(jose, source) : () => source;
  const { issuer, audience, clockTolerance, algorithms } = options;
  const checks = {
    issuer,
    audience,
    clockTolerance,
    algorithms: algorithms && [...algorithms],
    requiredClaims: ['exp'],
  };
  return async (token) => {
    try {
      return (await jose.jwtVerify(token, findKey, checks)).payload;
    } catch (error) {
      if (error instanceof Unavailable) throw error;
      // Another authenticator may know this issuer.
      throw error instanceof jose.errors.JWTExpired
        ? new NotAuthenticated(message('expiredToken'))
        : new ForeignCredentials();
    }
  };
}

async function subjectOf(claims: JWTPayload, { userModel, find }: AuthenticationContext): Promise<Row | null> {
  if (claims.sub === undefined) return null;
  if (!userModel) return { ...claims, id: claims.sub };
  const column = userModel.key?.columns.length === 1 ? userModel.columns[userModel.key.name] : undefined;
  if (!column)
    throw new Error(`${userModel.name} has no key of one column. Give jwtAuthentication() the option "user".`);
  const { kind, rules } = columnType(column);
  try {
    return await find(userModel.name, {
      [column.name]: await createType(kind, rules).parse(claims.sub, { form: false }),
    });
  } catch (error) {
    if (error instanceof ValidationError) return null;
    throw error;
  }
}

/**
 * Authenticates by `Authorization: Bearer <JWT>`. A token must state when it expires. The context's `auth` is its
 * claims.
 *
 * @example
 * ```ts
 * const jwt = jwtAuthentication({ jwksUrl: 'https://login.example.com/jwks.json', audience: 'shop' });
 * createApi({ authenticators: [jwt] });
 * ```
 */
export function jwtAuthentication(options: JwtOptions): Authenticator<never> {
  checkOptions('jwtAuthentication()', options, optionKeys);
  const source = keySource(options);
  let verifier: ReturnType<typeof createVerifier> | undefined;
  return {
    challenge: 'Bearer',
    securitySchemes: { jwt: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
    async authenticate(request, context) {
      const token = credentialsOf(request, ['bearer']);
      if (token === null) return null;
      if (!token.includes('.')) throw new ForeignCredentials();
      verifier ??= createVerifier(source, options);
      const claims = await (await verifier)(token);
      const user = await (options.user ?? subjectOf)(claims, context);
      if (!user || !isActive({ ...user }, options)) throw new NotAuthenticated(message('inactiveUser'));
      return identity(user, claims);
    },
  };
}
