// An action's permissions and throttles.
import { refusalMessage } from '../access/combine.js';
import type { Context } from '../access/context.js';
import type { Authenticator, Permission } from '../access/contracts.js';
import { followedContexts } from '../access/followed-actions.js';
import { Throttled } from '../access/throttles.js';
import { ApiError, NotAuthenticated, PermissionDenied } from '../errors/client.js';
import type { Row } from '../models/values.js';
import type { Action } from '../registry/compiled.js';
import type { ActionContext } from './action-context.js';

export type AccessControl = Pick<Action, 'authenticators' | 'permissions' | 'throttles'>;

/** A 401 tells how to log in. */
export function withChallenge(error: unknown, authenticators: readonly Authenticator[]): unknown {
  if (!(error instanceof ApiError) || error.status !== 401 || 'WWW-Authenticate' in error.headers) return error;
  const challenge = authenticators.find((authenticator) => authenticator.challenge)?.challenge;
  return challenge
    ? new ApiError(401, error.code, error.detail, { ...error.headers, 'WWW-Authenticate': challenge })
    : error;
}

/** The `state` function may ask for a login, as a permission does. */
export function loadState(context: ActionContext, authenticators: readonly Authenticator[]): Promise<void> {
  return context.loadState().catch((error: unknown) => {
    throw withChallenge(error, authenticators);
  });
}

async function denial(
  hookContext: Context,
  { authenticators }: AccessControl,
  permission: Permission,
  row?: Row,
): Promise<unknown> {
  if (hookContext.user === null && authenticators.length > 0)
    return withChallenge(new NotAuthenticated(), authenticators);
  return new PermissionDenied(await refusalMessage(permission, hookContext, row));
}

const askedAs = ({ hookContext }: ActionContext): Context[] => [hookContext, ...followedContexts(hookContext)];

export async function checkPermissions(context: ActionContext, access: AccessControl): Promise<void> {
  for (const asked of askedAs(context))
    for (const permission of access.permissions) {
      if (permission.hasPermission && !(await permission.hasPermission(asked)))
        throw await denial(asked, access, permission);
    }
}

export const hasObjectPermissions = ({ permissions }: AccessControl): boolean =>
  permissions.some((permission) => permission.hasObjectPermission);

export async function checkObjectPermissions(context: ActionContext, access: AccessControl, row: Row): Promise<void> {
  if (!hasObjectPermissions(access)) return;
  for (const asked of askedAs(context))
    for (const permission of access.permissions) {
      if (permission.hasObjectPermission && !(await permission.hasObjectPermission(row, asked)))
        throw await denial(asked, access, permission, row);
    }
}

/** Whether a check lets the caller through. Any error but a denial is thrown. */
export async function isAllowed(check: Promise<unknown>): Promise<boolean> {
  try {
    await check;
    return true;
  } catch (error) {
    if (error instanceof ApiError && [401, 403, 404].includes(error.status)) return false;
    throw error;
  }
}

export async function checkThrottles({ runtime, hookContext }: ActionContext, access: AccessControl): Promise<void> {
  let longest: number | null = null;
  for (const throttle of access.throttles) {
    const seconds = runtime.counters && (await throttle.wait(hookContext, runtime.counters));
    if (seconds !== null) longest = Math.max(longest ?? 0, seconds);
  }
  if (longest !== null) throw new Throttled(longest);
}
