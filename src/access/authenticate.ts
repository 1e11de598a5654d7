import { NotAuthenticated } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Row } from '../models/values.js';
import type { RequestInfo } from './context.js';
import type { AuthenticationContext, Authenticator, Identity } from './contracts.js';

export interface ActiveUserOption {
  /** Whether this user may log in. Unless stated, any whose `is_active` or `isActive` is not false. */
  isActive?(user: Row): boolean;
}

/** Credentials under an authenticator's keyword that may be meant for another, as `Bearer` serves tokens and JWTs. */
export class ForeignCredentials extends NotAuthenticated {
  constructor() {
    super(message('badToken'));
  }
}

export function isActive(user: Row, options: ActiveUserOption): boolean {
  return options.isActive ? options.isActive(user) : user.is_active !== false && user.isActive !== false;
}

/** A column that the application names holds for every authenticator, whatever its own options. */
export function isDeactivated(user: object, { activeColumn }: AuthenticationContext): boolean {
  return activeColumn !== undefined && Reflect.get(user, activeColumn) === false;
}

export function identity(user: object, auth?: unknown): Identity<never> {
  return { user: user as never, auth };
}

/** What follows one of the lower-case `keywords` in the Authorization header. Null under any other keyword. */
export function credentialsOf({ headers: { authorization } }: RequestInfo, keywords: readonly string[]): string | null {
  if (typeof authorization !== 'string') return null;
  const [keyword = '', credentials, extra] = authorization.trim().split(/\s+/, 3);
  if (!keywords.includes(keyword.toLowerCase())) return null;
  if (credentials === undefined || extra !== undefined) throw new NotAuthenticated(message('badAuthorization'));
  return credentials;
}

/** Asks each authenticator in turn. Null when the request carries no credentials that any of them reads. */
export async function authenticate(
  authenticators: readonly Authenticator[],
  request: RequestInfo,
  context: AuthenticationContext,
): Promise<Identity | null> {
  let unclaimed: ForeignCredentials | undefined;
  for (const authenticator of authenticators) {
    try {
      const found = await authenticator.authenticate(request, context);
      if (found && isDeactivated(found.user, context)) throw new NotAuthenticated(message('inactiveUser'));
      if (found) return found;
    } catch (error) {
      if (!(error instanceof ForeignCredentials)) throw error;
      unclaimed = error;
    }
  }
  if (unclaimed) throw unclaimed;
  return null;
}
