// Every operation, on either surface, is one call of `perform`.
import type { Row } from '../models/values.js';
import type { Action, ActionKind, Resource } from '../registry/compiled.js';
import { all, NEVER } from '../registry/conditions.js';
import { defaultSelection } from '../store/default-selection.js';
import type { Selection } from '../store/selection.js';
import { openSession, passes, permit, permitRow, withChallenge } from './admission.js';
import { bulkCreate, bulkDestroy, bulkUpdate } from './bulk.js';
import type { Caller } from './caller.js';
import type { Body, Call, Outcome } from './contracts.js';
import { custom } from './custom.js';
import { EventStream } from './events.js';
import { asFieldError } from './failures.js';
import { idempotently } from './idempotency.js';
import { type Job, loadParent, loadRow, type ModelJob, represent, scopeOf } from './job.js';
import { list } from './lists/list.js';
import { filterCondition } from './lists/query.js';
import { checkIfMatch } from './preconditions.js';
import { byKeys, representKey } from './rows.js';
import { Session } from './session.js';
import { answerRow, create, destroy, restore, retrieve, update } from './stock.js';
import { write } from './unit.js';

type Step = (job: ModelJob, row: Row) => Promise<Outcome>;

const NO_BODY: Body = { data: undefined, form: false };

function stepOf(kind: ActionKind): Step {
  const steps: Record<ActionKind, Step> = {
    list: (job) => list(job),
    events: async (job) => ({ data: null, events: new EventStream(job) }),
    partialUpdate: update,
    retrieve,
    create,
    update,
    destroy,
    restore,
    bulkCreate,
    bulkUpdate,
    bulkDestroy,
    custom,
  };
  return steps[kind];
}

/** An override answers what the stock action gave it, or else rows, which are answered as that action would. */
async function override(job: ModelJob, run: NonNullable<Action['run']>, row: Row | undefined): Promise<Outcome> {
  const { session, resource, action, model } = job;
  let outcome: Outcome | undefined;
  const next = async (): Promise<Outcome> => {
    outcome = await stepOf(action.kind)(job, row as Row);
    return outcome;
  };
  const result = await run({ row, data: job.body().data, next } as never, session.context);
  if (outcome && (result === outcome || result === undefined)) return outcome;
  if (!action.output) return { data: row ? representKey(session, resource.lookup, row) : [] };
  if (Array.isArray(result) && action.kind === 'list')
    return list(job, result.length > 0 ? byKeys(model, result) : NEVER);
  if (Array.isArray(result) && action.many) return { data: await represent(job, result) };
  const answered = (result ?? row) as Row | undefined;
  if (!answered || action.kind === 'events')
    throw new Error(`The override of "${action.name}" must answer what next() gave, or its rows.`);
  if (action.writes) session.unit?.record(model, row ? 'updated' : 'created', answered);
  return answerRow(job, answered);
}

async function carryOut(job: Job): Promise<Outcome> {
  const { session, resource, action, call } = job;
  const { listing } = resource;
  const model = resource.serializer?.model;
  if (!model || !listing) return custom(job);
  const parent = call.parent && (await loadParent(job, call.parent));
  // As in DRF, the list's filters narrow a lookup too.
  const filters = action.detail && call.query ? filterCondition(session, listing, call.query) : undefined;
  const scope = all([scopeOf(resource), parent?.children, filters]);
  const selection = job.selection as Selection;
  // Spelt out, because a spread that adds keys is slow and every request passes here.
  const onModel: ModelJob = {
    session,
    resource,
    action,
    call,
    body: job.body,
    selection,
    model,
    listing,
    scope,
    parent,
  };
  const run = action.kind === 'custom' ? undefined : action.run;
  let row: Row | undefined;
  if (action.detail && (action.kind !== 'retrieve' || run)) {
    row = await loadRow(
      session,
      resource,
      scope,
      call.lookup,
      action.kind === 'restore' ? 'visibleOrDeleted' : 'visible',
    );
    await permitRow(session, action, row);
    if (call.ifMatch !== undefined && action.writes) await checkIfMatch(onModel, row, call.ifMatch);
  }
  return run ? override(onModel, run, row) : stepOf(action.kind)(onModel, row as Row);
}

/** Reads the body now, so that a slow client holds no transaction, and keeps its fault until the row is loaded. */
async function readBody(read: NonNullable<Call['body']>): Promise<() => Body> {
  try {
    const body = await read();
    return () => body;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

const noBody = (): Body => NO_BODY;

/** `outer` is the session of the action or resolver that calls this one. */
export function perform(
  caller: Caller,
  resource: Resource,
  action: Action,
  call: Call,
  outer?: Session,
): Promise<Outcome> {
  return caller.runtime.observe(resource.name, action.name, async () => {
    const session = await openSession(
      caller,
      { resource: resource.name, name: action.name, writes: action.writes },
      action,
      outer,
    );
    try {
      const takesBody = action.input !== undefined || action.kind === 'bulkDestroy' || action.run !== undefined;
      const body = call.body && takesBody ? await readBody(call.body) : noBody;
      const selection =
        action.output && (call.select?.(action.output, session.context) ?? defaultSelection(action.output));
      const job: Job = { session, resource, action, call, selection, body };
      if (!action.writes) return await carryOut(job);
      const once = call.idempotency && !action.secret ? idempotently(job, call.idempotency) : undefined;
      return await write(session, action.atomic || once !== undefined, () =>
        once ? once(() => carryOut(job)) : carryOut(job),
      );
    } catch (error) {
      throw withChallenge(action.many ? error : asFieldError(error, action.input), action.authenticators);
    }
  });
}

/** Whether the caller would be let into an action, on the row if one is named. No throttle counts it. */
export function permits(
  caller: Caller,
  resource: Resource,
  action: Action,
  lookup?: readonly unknown[],
): Promise<boolean> {
  const check = async (): Promise<void> => {
    const purpose = { resource: resource.name, name: action.name, writes: action.writes };
    const session = new Session(caller, await caller.identify(action.authenticators), purpose);
    await permit(session, action);
    if (!lookup || !resource.serializer) return;
    const visibility = action.kind === 'restore' ? 'deleted' : 'visible';
    await permitRow(session, action, await loadRow(session, resource, scopeOf(resource), lookup, visibility));
  };
  return passes(check());
}
