import { createPublicKey, type KeyObject } from 'node:crypto';
import type { JWTPayload, JWTVerifyGetKey } from 'jose';
import { NotAuthenticated, Unavailable, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { columnType, createType } from '../fields/index.js';
import type { Awaitable, Json, Row } from '../models/values.js';
import { type ActiveUserOption, credentialsOf, ForeignCredentials, identity, isActive } from './authenticate.js';
import type { Context } from './context.js';
import type { AuthenticationContext, Authenticator } from './contracts.js';
import { readPrivateKey, type SigningKey, signJwt } from './jwt-signer.js';
import { remoteKeySet } from './key-set.js';
import { checkLifetime } from './lifetime.js';
import { userValue } from './permissions.js';

export interface JwtOptions extends ActiveUserOption {
  /** A shared secret of 32 bytes or more. Give exactly one of this, `privateKey`, `publicKey` and `jwksUrl`. */
  readonly secret?: string | Uint8Array;
  /** In PEM. It issues tokens, and its public half verifies them. */
  readonly privateKey?: string;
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
  /** The words that may stand before the token. `Bearer` unless stated. */
  readonly keywords?: readonly [string, ...string[]];
  /** Seconds until a token that it issues expires. An hour unless stated. */
  readonly expiresIn?: number;
  /** More claims for the tokens that it issues. `sub` is the user's key, unless it is among them. */
  claims?(user: Row): Readonly<Record<string, unknown>>;
}

/** What `jwtAuthentication` returns. */
export interface JwtAuthenticator extends Authenticator<never> {
  /** Makes a token for a user, which this authenticator then accepts. It needs `secret` or `privateKey`. */
  issue(user: object, options?: { readonly expiresIn?: number }): Promise<string>;
  /** @internal For `field.token`. Throws unless it can issue. */
  callerToken(): (context: Context) => Awaitable<string>;
}

type KeySource = Uint8Array | KeyObject | URL;

const MIN_SECRET_BYTES = 32;
const DEFAULT_SECONDS = 3600;
const optionKeys: readonly (keyof JwtOptions)[] = [
  'secret',
  'privateKey',
  'publicKey',
  'jwksUrl',
  'issuer',
  'audience',
  'algorithms',
  'clockTolerance',
  'user',
  'isActive',
  'keywords',
  'expiresIn',
  'claims',
];

function keySource({ secret, privateKey, publicKey, jwksUrl }: JwtOptions): KeySource {
  if ([secret, privateKey, publicKey, jwksUrl].filter((given) => given !== undefined).length !== 1) {
    throw new StartupError(
      'jwtAuthentication() needs exactly one of "secret", "publicKey" and "jwksUrl", or a "privateKey" alone.',
    );
  }
  if (privateKey !== undefined) return readPrivateKey(privateKey);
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

/** OpenAPI has a scheme for `Bearer`. Under any other keyword, its tools must be given the whole header. */
function securityScheme(keywords: readonly string[]): Json {
  if (keywords.some((keyword) => keyword.toLowerCase() === 'bearer'))
    return { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' };
  return { type: 'apiKey', in: 'header', name: 'Authorization', description: `\`${keywords[0]} <JWT>\`` };
}

function checkKeywords(keywords: unknown): void {
  if (!Array.isArray(keywords) || keywords.length === 0 || !keywords.every((keyword) => /^[\w-]+$/.test(keyword)))
    throw new StartupError(`The "keywords" of jwtAuthentication() must be a list of words, such as ['Token'].`);
}

/**
 * Authenticates by `Authorization: Bearer <JWT>`. A token must state when it expires. The context's `auth` is its
 * claims. With a `secret` or a `privateKey` it also issues tokens, through `issue` or `field.token`.
 *
 * @example
 * ```ts
 * const jwt = jwtAuthentication({ jwksUrl: 'https://login.example.com/jwks.json', audience: 'shop' });
 * createApi({ authenticators: [jwt] });
 * ```
 */
export function jwtAuthentication(options: JwtOptions): JwtAuthenticator {
  checkOptions('jwtAuthentication()', options, optionKeys);
  const { keywords = ['Bearer'], privateKey } = options;
  checkKeywords(keywords);
  checkLifetime('jwtAuthentication()', options.expiresIn);
  const accepted = keywords.map((keyword) => keyword.toLowerCase());
  const key = keySource(options);
  const source = privateKey === undefined ? key : createPublicKey(privateKey);
  /** The token that each request's claims came from, and its user's key. */
  const carried = new WeakMap<object, { readonly token: string; readonly owner: unknown }>();
  let verifier: ReturnType<typeof createVerifier> | undefined;
  let keyColumn = 'id';

  function signingKey(): SigningKey {
    if (key instanceof URL || options.publicKey !== undefined)
      throw new StartupError(
        'jwtAuthentication() cannot issue tokens with a public key. Give "secret" or "privateKey".',
      );
    // The user's key as the subject might lead "user" to somebody else.
    if (options.user && !options.claims)
      throw new StartupError('To issue tokens, give jwtAuthentication() the "claims" that its "user" reads.');
    return key;
  }

  async function issue(user: object, given: { readonly expiresIn?: number } = {}): Promise<string> {
    checkOptions('issue()', given, ['expiresIn']);
    checkLifetime('issue()', given.expiresIn);
    const { expiresIn = options.expiresIn ?? DEFAULT_SECONDS } = given;
    const { sub = userValue(user, keyColumn), ...others } = options.claims?.(user as Row) ?? {};
    if (sub === undefined || sub === null)
      throw new Error(`issue() got a user without "${keyColumn}". Pass the stored row.`);
    const iat = Math.floor(Date.now() / 1000);
    const standard = {
      sub: String(sub),
      iss: options.issuer,
      aud: options.audience,
      iat,
      exp: iat + Math.ceil(expiresIn),
    };
    return signJwt({ ...others, ...standard }, signingKey(), options.algorithms);
  }

  /** A request that carries a token gets that one back, so that a stolen token cannot renew itself. */
  function tokenOf({ user, auth }: Context): Awaitable<string> {
    const known = carried.get(auth as object);
    return known && known.owner === userValue(user, keyColumn) ? known.token : issue(user as object);
  }

  return {
    challenge: keywords[0],
    securitySchemes: { jwt: securityScheme(keywords) },
    checkModels(_models, userModel) {
      keyColumn = userModel?.key?.name ?? keyColumn;
    },
    issue,
    callerToken() {
      signingKey();
      return tokenOf;
    },
    async authenticate(request, context) {
      const token = credentialsOf(request, accepted);
      if (token === null) return null;
      if (!token.includes('.')) throw new ForeignCredentials();
      verifier ??= createVerifier(source, options);
      const claims = await (await verifier)(token);
      const user = await (options.user ?? subjectOf)(claims, context);
      if (!user || !isActive({ ...user }, options)) throw new NotAuthenticated(message('inactiveUser'));
      carried.set(claims, { token, owner: userValue(user, keyColumn) });
      return identity(user, claims);
    },
  };
}
