// Every operation, on either surface, is one call of `perform`.
import { FOLLOWED } from '../access/followed-actions.js';
import { needsState } from '../access/permissions.js';
import { ActionContext, type ActionName, type RequestState } from '../context/action-context.js';
import {
  type AccessControl,
  checkObjectPermissions,
  checkPermissions,
  checkThrottles,
  loadState,
  withChallenge,
} from '../context/permissions.js';
import type { Row } from '../models/values.js';
import type { Action, Resource } from '../registry/compiled.js';
import { authorizeAction } from '../writes/authorize.js';
import { write } from '../writes/transaction.js';
import { builtInActions } from './built-in.js';
import type { ActionRequest, ActionResult } from './contracts.js';
import { runCustom, runOverride } from './custom.js';
import { asFieldError } from './failures.js';
import type { Admit } from './file-access.js';
import { idempotently } from './idempotency.js';
import { loadRow, type ModelRequest, type ParsedRequest, parseRequest, withModel } from './parsed-request.js';
import { checkPreconditions } from './preconditions.js';

/** `outer` is the context of the action or the resolver that calls this one. */
export function perform(
  caller: RequestState,
  resource: Resource,
  action: Action,
  raw: ActionRequest,
  outer?: ActionContext,
): Promise<ActionResult> {
  return caller.runtime.observe(resource.name, action.name, async () => {
    const context = await admit(caller, nameOf(resource, action), action, outer);
    try {
      const request = await parseRequest(context, resource, action, raw);
      if (!action.writes) return await run(context, request);
      const runOnce = idempotently(context, request, run, (writing) => admitToRead(caller, writing));
      const subject = { model: resource.serializer?.model?.name ?? resource.name, row: raw.lookup?.join() };
      return await write(
        context,
        action.atomic || runOnce !== undefined,
        (writing) => (runOnce ?? run)(writing, request),
        subject,
        raw.isImport ? caller.runtime.limits.importMs : undefined,
      );
    } catch (error) {
      throw withChallenge(
        await asFieldError(context, error, action.many ? undefined : action.input),
        action.authenticators,
      );
    }
  });
}

/** The first steps of every action, and of a view that is none: authenticate, check permissions, throttle. */
export async function admit(
  caller: RequestState,
  name: ActionName,
  access: AccessControl,
  outer?: ActionContext,
): Promise<ActionContext> {
  // A resolver's context has met only the application's authenticators, so the action's own are asked.
  const forked = outer?.hookContext.action ? outer.fork(name) : undefined;
  const context = forked ?? new ActionContext(caller, await caller.identify(access.authenticators), name);
  if (outer?.unit) context.runOn(outer.executor, outer.unit);
  if (!forked && caller.runtime.registry.state && needsState(access.permissions))
    await loadState(context, access.authenticators);
  await checkPermissions(context, access);
  if (access.throttles.length > 0) await checkThrottles(context, access);
  return context;
}

async function run(context: ActionContext, parsed: ParsedRequest): Promise<ActionResult> {
  const { resource, action } = parsed;
  if (!resource.listing) return runCustom(context, parsed);
  const request = await withModel(context, parsed, resource.listing);
  // A plain retrieve loads its row and reads its response in one statement.
  const needsRow = action.detail && (action.kind !== 'retrieve' || action.run);
  const row = needsRow ? await loadObject(context, request) : undefined;
  if (action.kind === 'custom') return runCustom(context, request, row);
  const builtIn = builtInActions[action.kind];
  const next = (): Promise<ActionResult> => builtIn(context, request, row as Row);
  return action.run ? runOverride(context, request, row, next) : next();
}

async function loadObject(context: ActionContext, request: ModelRequest): Promise<Row> {
  const { resource, action, raw, scope } = request;
  const row = await loadRow(
    context,
    resource,
    scope,
    raw.lookup,
    action.kind === 'restore' ? 'visibleOrDeleted' : 'visible',
  );
  await checkObjectPermissions(context, action, row);
  if (!action.writes) return row;
  await authorizeAction(context, action, request.model, [row]);
  await checkPreconditions(context, request, row);
  return row;
}

export const nameOf = (resource: Resource, { name, writes, followed }: Action): ActionName => ({
  resource: resource.name,
  action: name,
  writes,
  [FOLLOWED]: followed,
});

/** Lets the caller into actions only to learn what they would show. No throttle counts it. */
export const admitToRead =
  (caller: RequestState, outer?: ActionContext): Admit =>
  (resource, action) =>
    admit(caller, nameOf(resource, action), { ...action, throttles: [] }, outer);
