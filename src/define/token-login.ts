import type { Context } from '../access/context.js';
import { checkLifetime } from '../access/lifetime.js';
import { loginPermissions } from '../access/permissions.js';
import { issueToken, revokeDigest, type TokenModelOption } from '../access/tokens.js';
import { ActionContext } from '../context/action-context.js';
import { NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { action } from './action.js';
import { field } from './field.js';
import { type LoginOptions, loginOptionKeys, passwordLogin } from './password-login.js';
import { plainSerializer } from './serializer.js';
import { type ViewSet, viewSet } from './view-set.js';

export interface TokenLoginOptions extends LoginOptions, TokenModelOption {
  /** Seconds until a token expires. Unless stated, it lasts until it is revoked. */
  readonly expiresIn?: number;
}

const issued = plainSerializer('AuthToken', { fields: { token: field.text() } });
const revocation = plainSerializer('Revocation', { fields: { revoked: field.boolean() } });

/**
 * A viewset that trades a username and a password for a token, and revokes a token at `revoke/`.
 *
 * @example
 * ```ts
 * api.register('auth/token', tokenLogin({ expiresIn: 24 * 60 * 60 }));
 * ```
 */
export function tokenLogin(options: TokenLoginOptions = {}): ViewSet {
  checkOptions('tokenLogin()', options, [...loginOptionKeys, 'model', 'expiresIn']);
  const { model, expiresIn, ...login } = options;
  checkLifetime('tokenLogin()', expiresIn);

  async function logIn({ user }: { user: object }, context: Context): Promise<{ token: string }> {
    const userColumn = ActionContext.of(context).runtime.registry.userModel?.key?.name;
    return { token: await issueToken(context.db, user, { model, expiresIn, userColumn }) };
  }

  async function logOut({ auth, db }: Context): Promise<{ revoked: boolean }> {
    if (typeof auth !== 'string') throw new ValidationError({ [NON_FIELD_ERRORS]: message('noTokenToRevoke') });
    return { revoked: await revokeDigest(db, auth, { model }) };
  }

  return viewSet({
    singular: 'token',
    description: 'Tokens for the Authorization header.',
    actions: {
      create: passwordLogin(issued, {
        ...login,
        description: 'Log in: trade a username and a password for a token.',
        usernameField: 'username',
        run: logIn,
      }),
      revoke: action({
        description: 'Log out: revoke the token that this request carries.',
        permissions: loginPermissions.logOut,
        output: revocation,
        run: (_call, context) => logOut(context),
      }),
    },
  });
}
