import type { Context } from '../access/context.js';
import type { Throttle } from '../access/contracts.js';
import { PasswordCheck, type PasswordOptions, passwordOptionKeys } from '../access/password-check.js';
import { loginPermissions } from '../access/permissions.js';
import { scopedThrottle } from '../access/throttles.js';
import { issueToken, revokeDigest, type TokenModelOption } from '../access/tokens.js';
import { ActionContext } from '../context/action-context.js';
import { authenticationContext } from '../context/authentication.js';
import { NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { action } from './action.js';
import { field } from './field.js';
import { plainSerializer } from './serializer.js';
import { type ViewSet, viewSet } from './view-set.js';

export interface TokenLoginOptions extends PasswordOptions, TokenModelOption {
  /** Seconds until a token expires. Unless stated, it lasts until it is revoked. */
  readonly expiresIn?: number;
  /** These count every attempt, right or wrong: 60 a minute for each address, unless stated. */
  readonly throttles?: readonly Throttle[];
}

const credentials = plainSerializer('Login', {
  fields: { username: field.text(), password: field.text({ trim: false, writeOnly: true }) },
});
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
  checkOptions('tokenLogin()', options, [...passwordOptionKeys, 'model', 'expiresIn', 'throttles']);
  const { model, expiresIn, throttles = [scopedThrottle('login', '60/min')] } = options;
  if (expiresIn !== undefined && !(expiresIn > 0 && Number.isFinite(expiresIn))) {
    throw new StartupError('The "expiresIn" of tokenLogin() must be a number of seconds above zero.');
  }
  const check = new PasswordCheck(options);

  async function logIn(input: { username: string; password: string }, context: Context): Promise<{ token: string }> {
    const authentication = authenticationContext(ActionContext.of(context));
    const user = await check.userOf({ ...input, ip: context.request.ip }, authentication);
    if (!user) throw new ValidationError({ [NON_FIELD_ERRORS]: message('badCredentials') });
    const userColumn = authentication.userModel?.key?.name;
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
      create: action({
        description: 'Log in: trade a username and a password for a token.',
        permissions: loginPermissions.logIn,
        throttles,
        input: credentials,
        output: issued,
        status: 200,
        secret: true,
        // A transaction would hold every other write up for as long as the password takes.
        atomic: false,
        run: ({ input }, context) => logIn(input, context),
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
