import type { Context } from '../access/context.js';
import type { Throttle } from '../access/contracts.js';
import { PasswordCheck, type PasswordOptions, passwordOptionKeys } from '../access/password-check.js';
import { loginPermissions } from '../access/permissions.js';
import { scopedThrottle } from '../access/throttles.js';
import { ActionContext } from '../context/action-context.js';
import { authenticationContext } from '../context/authentication.js';
import { NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import type { ActionOptions, SerializerDeclaration } from '../registry/declarations.js';
import { pascalCase } from '../registry/names.js';
import type { CustomAction } from './action.js';
import { field } from './field.js';
import { plainSerializer } from './serializer.js';
import type { AnyAppTypes, AppTypes, ContextOf } from './shapes.js';

export interface LoginOptions extends PasswordOptions {
  /** These count every attempt, right or wrong: 60 a minute for each address, unless stated. */
  readonly throttles?: readonly Throttle[];
}

export interface PasswordLoginOptions<App extends AppTypes> extends LoginOptions {
  /** The input field that names the user. It is called as `usernameColumn` unless stated. */
  readonly usernameField?: string;
  readonly description?: string;
  /** The last part of its URL. Its name, unless stated. */
  readonly path?: string;
  /** The GraphQL field's name, or false for none. */
  readonly operation?: string | false;
  /** Runs once the password is proven, and returns what to show. Without it, the user is shown. */
  readonly run?: (call: { readonly user: App['user'] }, context: ContextOf<App>) => unknown;
}

export const loginOptionKeys = [...passwordOptionKeys, 'throttles'];

/** Logins with the same fields share one type, as its name can be used once. */
const inputs = new Map<string, SerializerDeclaration>();

function credentials(name: string): SerializerDeclaration {
  const fields = { [name]: field.text(), password: field.text({ trim: false, writeOnly: true }) };
  const input =
    inputs.get(name) ?? plainSerializer(name === 'username' ? 'Login' : `${pascalCase(name)}Login`, { fields });
  inputs.set(name, input);
  return input;
}

/**
 * An action that checks a password, and shows `output` to its user. Wrong passwords are throttled by address and by
 * account, an unknown user takes as long as a known one, and the response is secret.
 *
 * @example
 * ```ts
 * const user = serializer('User', { fields: ['id', 'username'] });
 * // POST users/login/ with `username` and `password`, and the mutation loginUser
 * createView(user, { actions: { login: passwordLogin(user) } });
 * ```
 */
export function passwordLogin<App extends AppTypes = AnyAppTypes>(
  output: SerializerDeclaration,
  options: PasswordLoginOptions<App> = {},
): CustomAction<App> {
  if (output?.declares !== 'serializer')
    throw new StartupError('passwordLogin() takes the serializer of its response first, and then its options.');
  checkOptions('passwordLogin()', options, [
    ...loginOptionKeys,
    'usernameField',
    'description',
    'path',
    'operation',
    'run',
  ]);
  const { usernameColumn = 'username', usernameField = usernameColumn, path, operation } = options;
  const run = options.run as PasswordLoginOptions<AnyAppTypes>['run'];
  const check = new PasswordCheck(options);

  async function logIn({ input }: { input: Record<string, string> }, hookContext: Context): Promise<unknown> {
    const context = ActionContext.of(hookContext);
    const { [usernameField]: username = '', password = '' } = input;
    const user = await check.userOf({ username, password, ip: hookContext.request.ip }, authenticationContext(context));
    if (!user) throw new ValidationError({ [NON_FIELD_ERRORS]: message('badCredentials') });
    // Credentials that the request carried as well may be another user's.
    Object.assign(context.hookContext, { user, auth: undefined });
    // A login belongs to no tenant, but the policy of a row that it shows may ask for the state.
    if (output.model) await context.loadState({ user });
    return (await run?.({ user }, hookContext)) ?? user;
  }

  const declared = {
    declares: 'action',
    description: options.description ?? 'Log in with a password.',
    path,
    operation,
    permissions: loginPermissions.logIn,
    throttles: options.throttles ?? [scopedThrottle('login', '60/min')],
    input: credentials(usernameField),
    output,
    status: 200,
    secret: true,
    // A transaction would hold every other write up for as long as the password takes.
    atomic: false,
    run: logIn,
    checkUserModel: (model) => check.userModel(model),
  } as const satisfies ActionOptions;
  return declared;
}
