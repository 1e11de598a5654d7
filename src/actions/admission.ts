// The first steps of every action: authenticate, permit, throttle.
import { refusalMessage } from '../access/combine.js';
import type { Context } from '../access/context.js';
import type { Authenticator, Permission } from '../access/contracts.js';
import { Throttled } from '../access/throttles.js';
import { ApiError, NotAuthenticated, PermissionDenied } from '../errors/client.js';
import type { Row } from '../models/values.js';
import type { Action } from '../registry/compiled.js';
import type { Caller } from './caller.js';
import { type Purpose, Session } from './session.js';

export type Guards = Pick<Action, 'authenticators' | 'permissions' | 'throttles'>;

/** A 401 tells how to log in. */
export function withChallenge(error: unknown, authenticators: readonly Authenticator[]): unknown {
  if (!(error instanceof ApiError) || error.status !== 401 || 'WWW-Authenticate' in error.headers) return error;
  const challenge = authenticators.find((authenticator) => authenticator.challenge)?.challenge;
  return challenge
    ? new ApiError(401, error.code, error.detail, { ...error.headers, 'WWW-Authenticate': challenge })
    : error;
}

async function refusal({ context }: Session, guards: Guards, permission: Permission, row?: Row): Promise<unknown> {
  if (context.user === null && guards.authenticators.length > 0)
    return withChallenge(new NotAuthenticated(), guards.authenticators);
  return new PermissionDenied(await refusalMessage(permission, context, row));
}

export async function permit(session: Session, guards: Guards): Promise<void> {
  for (const permission of guards.permissions) {
    if (permission.hasPermission && !(await permission.hasPermission(session.context)))
      throw await refusal(session, guards, permission);
  }
}

export const judgesRows = ({ permissions }: Guards): boolean =>
  permissions.some((permission) => permission.hasObjectPermission);

export async function permitRow(session: Session, guards: Guards, row: Row): Promise<void> {
  for (const permission of guards.permissions) {
    if (permission.hasObjectPermission && !(await permission.hasObjectPermission(row, session.context))) {
      throw await refusal(session, guards, permission, row);
    }
  }
}

/** Whether a check passes. Only a refusal counts as a no. */
export async function passes(check: Promise<unknown>): Promise<boolean> {
  try {
    await check;
    return true;
  } catch (error) {
    if (error instanceof ApiError && [401, 403, 404].includes(error.status)) return false;
    throw error;
  }
}

async function throttle({ runtime: { counters }, context }: Session, guards: Guards): Promise<void> {
  let longest: number | null = null;
  for (const one of guards.throttles) {
    const seconds = counters && (await one.wait(context, counters));
    if (seconds !== null) longest = Math.max(longest ?? 0, seconds);
  }
  if (longest !== null) throw new Throttled(longest);
}

/** A session for another action that is called from this one: the same user, in the same transaction. */
export function sessionWithin(outer: Session, purpose: Purpose): Session {
  const { user, auth } = outer.context;
  const session = new Session(outer.caller, user && { user, auth }, purpose);
  session.runOn(outer.executor, outer.unit);
  return session;
}

export async function openSession(caller: Caller, purpose: Purpose, guards: Guards, outer?: Session): Promise<Session> {
  // A resolver's context has met only the application's authenticators, so the action's own are asked.
  const inherits = outer !== undefined && outer.context.action !== '';
  const session = inherits
    ? sessionWithin(outer, purpose)
    : new Session(caller, await caller.identify(guards.authenticators), purpose);
  await permit(session, guards);
  if (guards.throttles.length > 0) await throttle(session, guards);
  return session;
}

/** Lets a caller into something that is no action, such as a function view. */
export async function admit(caller: Caller, view: Purpose & Guards): Promise<Context> {
  return (await openSession(caller, view, view)).context;
}
