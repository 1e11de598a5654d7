import { ActionContext } from '../context/action-context.js';
import { checkPermissions } from '../context/permissions.js';
import { loadParent, type ParsedRequest } from './parsed-request.js';

/** How long a stream trusts credentials before it checks them again. */
export const TRUST_MS = 10_000;

/** Authenticates and permits the caller afresh, so that a long response does not outlast a revoked token or role. */
export async function checkCredentialsAgain(
  context: ActionContext,
  { resource, action, raw }: ParsedRequest,
): Promise<void> {
  context.caller.forgetIdentity();
  const identity = await context.caller.identify(action.authenticators);
  // A read may be under way, and its rules must not meet a caller whom the permissions refuse.
  const renewed = new ActionContext(context.caller, identity, context.hookContext);
  await renewed.loadState();
  await checkPermissions(renewed, action);
  if (!resource.topLevel) await loadParent(renewed, resource, raw.parent);
  await context.loadState(identity);
  Object.assign(context.hookContext, { user: identity?.user ?? null, auth: identity?.auth });
}
