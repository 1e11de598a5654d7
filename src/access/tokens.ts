import { createHash, randomBytes } from 'node:crypto';
import { NotAuthenticated } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import type { Model } from '../models/metadata.js';
import { isPlainObject, own, type Row } from '../models/values.js';
import { type ActiveUserOption, credentialsOf, ForeignCredentials, identity, isActive } from './authenticate.js';
import type { Authenticator } from './contracts.js';
import { userValue } from './permissions.js';

export interface TokenModelOption {
  /** The model with the fields `digest`, `expires_at`, `user_id` and `user`. `Token` unless stated. */
  readonly model?: string;
}

export interface TokenAuthenticationOptions extends TokenModelOption, ActiveUserOption {
  /** The words that may stand before the token. `Token` and `Bearer` unless stated. */
  readonly keywords?: readonly [string, ...string[]];
}

export interface IssueTokenOptions extends TokenModelOption {
  /** Seconds until the token expires. Unless stated, it lasts until it is revoked. */
  readonly expiresIn?: number;
  /** The user's column that `user_id` points at. `id` unless stated. */
  readonly userColumn?: string;
}

interface TokenTable {
  create(query: { data: Row }): Promise<unknown>;
  deleteMany(query: { where: Row }): Promise<{ count: number }>;
}

const TOKEN_BYTES = 32;
const issueOptionKeys: readonly (keyof IssueTokenOptions)[] = ['model', 'expiresIn', 'userColumn'];

function tokenTable(db: object, { model = 'Token' }: TokenModelOption): TokenTable {
  const table: TokenTable | undefined = Reflect.get(db, model.charAt(0).toLowerCase() + model.slice(1));
  if (!table) throw new Error(`Tokens need the model "${model}". Add it to the Prisma schema, and migrate.`);
  return table;
}

function checkTokenModel(name: string, model: Model | undefined): void {
  if (model?.relations.user && ['digest', 'expires_at', 'user_id'].every((column) => model.columns[column])) return;
  throw new StartupError(
    `tokenAuthentication() needs a model "${name}" with digest, expires_at, user_id and user. ` +
      'Add one with `diptych migrate --add logins`, or name yours in the option "model".',
  );
}

/** A token is random and long, so a fast hash keeps it as safe as a slow one would. */
function digestOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/** Makes a token for a user. Only its digest is stored, so this is the one time that it can be read. */
export async function issueToken(db: object, user: object, options: IssueTokenOptions = {}): Promise<string> {
  checkOptions('issueToken()', options, issueOptionKeys);
  const { expiresIn, userColumn = 'id' } = options;
  const owner = userValue(user, userColumn);
  if (owner === undefined) throw new Error(`issueToken() got a user without "${userColumn}". Pass the stored row.`);
  const table = tokenTable(db, options);
  const token = randomBytes(TOKEN_BYTES).toString('hex');
  const expiry = expiresIn === undefined ? null : new Date(Date.now() + expiresIn * 1000);
  if (expiry) await table.deleteMany({ where: { user_id: owner, expires_at: { lt: new Date() } } });
  await table.create({ data: { digest: digestOf(token), user_id: owner, expires_at: expiry } });
  return token;
}

export async function revokeDigest(db: object, digest: string, options: TokenModelOption): Promise<boolean> {
  const { count } = await tokenTable(db, options).deleteMany({ where: { digest } });
  return count > 0;
}

/** Ends a token. Returns whether there was such a token. */
export async function revokeToken(db: object, token: string, options: TokenModelOption = {}): Promise<boolean> {
  // The options that issued a token also serve to revoke it.
  checkOptions('revokeToken()', options, issueOptionKeys);
  return revokeDigest(db, digestOf(token), options);
}

/**
 * Authenticates by `Authorization: Token <token>`, or `Bearer`. The context's `auth` is the token's digest.
 *
 * @example
 * ```ts
 * const api = createApi({ authenticators: [tokenAuthentication()] });
 * api.register('auth/token', tokenLogin());
 * ```
 */
export function tokenAuthentication(options: TokenAuthenticationOptions = {}): Authenticator<never> {
  checkOptions('tokenAuthentication()', options, ['model', 'keywords', 'isActive']);
  const { model = 'Token', keywords = ['Token', 'Bearer'] } = options;
  const accepted = keywords.map((keyword) => keyword.toLowerCase());
  const scheme = accepted.includes('bearer') ? 'bearer' : keywords[0];
  return {
    challenge: keywords[0],
    securitySchemes: { token: { type: 'http', scheme, description: `A token, after ${keywords.join(' or ')}.` } },
    checkModels: (models) => checkTokenModel(model, own(models, model)),
    async authenticate(request, context) {
      const token = credentialsOf(request, accepted);
      if (token === null) return null;
      if (token.includes('.')) throw new ForeignCredentials();
      const digest = digestOf(token);
      const stored = await context.find(model, { digest }, ['user']);
      if (!stored) throw new NotAuthenticated(message('badToken'));
      const { expires_at: expiry, user } = stored;
      if (expiry instanceof Date && expiry.getTime() <= Date.now()) throw new NotAuthenticated(message('expiredToken'));
      if (!isPlainObject(user) || !isActive(user, options)) throw new NotAuthenticated(message('inactiveUser'));
      return identity(user, digest);
    },
  };
}
