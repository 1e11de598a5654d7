// A write from its start to what follows its commit.

import type { ActionContext } from '../context/action-context.js';
import { UnitOfWork } from '../context/unit-of-work.js';
import { hasValues, type RowChange } from '../store/changes.js';
import type { Executor, WriteSubject } from '../store/database/contracts.js';
import { classifyFailure } from '../store/database/failures.js';
import { copyRow } from '../store/stored.js';
import { authorizeStored } from './authorize.js';
import { addEvents, publishEvents } from './events.js';
import { confirmFreeKeys } from './free-keys.js';
import { releaseFiles } from './unused-files.js';

type Work<T> = (context: ActionContext) => Promise<T>;

/** Notes stored changes of one model, for `finishChanges` and for their events. */
export function recordStored(context: ActionContext, changes: readonly RowChange[]): void {
  for (const change of changes) {
    context.stored.push(change);
    context.unit?.stored.push(change);
  }
  addEvents(context, changes);
  releaseFiles(context, changes);
}

/** Checks what an action has stored, and tells the policies. It runs once the save hooks have returned. */
export async function finishChanges(context: ActionContext): Promise<void> {
  confirmFreeKeys(context);
  if (context.stored.length === 0) return;
  const changes = context.stored.splice(0);
  await authorizeStored(context, changes);
  for (const change of changes) {
    const { action, model, before, after } = change;
    const { onChange } = context.policy(model);
    // A side effect without values is the far end of a link.
    const isAltered =
      action !== 'update' || hasValues(change) || change.relationsChange || change.cause === 'sideEffect';
    if (!onChange || !isAltered) continue;
    await onChange(
      { action, before: before && copyRow(before), after: action === 'delete' ? undefined : copyRow(after) },
      context.hookContext,
    );
  }
}

function runAndFinish<T>(context: ActionContext, unit: UnitOfWork, work: Work<T>): Promise<T> {
  return unit.allOrNothing(async () => {
    const result = await work(context);
    await finishChanges(context);
    return result;
  });
}

/** Runs an action that writes: in the transaction that is under way, in one of its own, or unless `atomic` in none. */
export async function write<T>(
  outer: ActionContext,
  atomic: boolean,
  work: Work<T>,
  subject: WriteSubject = { model: outer.hookContext.resource },
  ms?: number,
): Promise<T> {
  if (outer.unit && (outer.unit.inTransaction || !atomic)) return runAndFinish(outer, outer.unit, work);
  const { runtime, budget } = outer;
  const { database, storage } = runtime;
  const { spent, size } = budget;
  let context = outer;
  let unit = new UnitOfWork(atomic);
  let committing = false;
  const discardUploads = async (): Promise<void> => {
    for (const name of unit.uploads.splice(0)) await outer.runEffect(() => storage.delete(name));
  };
  const attempt = async (executor: Executor): Promise<T> => {
    committing = false;
    await discardUploads();
    Object.assign(budget, { spent, size });
    unit = new UnitOfWork(atomic);
    context = outer.fork().runOn(executor, unit);
    const result = await runAndFinish(context, unit, work);
    if (unit.failure) throw unit.failure;
    await Promise.all(unit.pending);
    committing = true;
    return result;
  };
  let result: T;
  try {
    result = await (atomic ? database.transaction(attempt, subject, ms) : attempt(database));
  } catch (error) {
    // A commit that got no reply may have stored rows that name the files.
    if (!committing || classifyFailure(error)?.kind !== 'unavailable') await discardUploads();
    throw error;
  }
  // After a failure the context stays on the ended transaction, so that work which outlives it can store nothing.
  context.runOn(database, undefined);
  publishEvents(runtime, unit);
  for (const effect of unit.effects) await context.runEffect(effect);
  return result;
}

/** Runs a save whole or not at all, whoever catches its failure, and also in an action that is not atomic. */
export function atomically<T>(context: ActionContext, work: Work<T>): Promise<T> {
  const { unit } = context;
  if (!unit) throw new Error('Only an action that writes can save. Give it a method other than GET.');
  return unit.inTransaction ? unit.allOrNothing(() => work(context)) : write(context, true, work);
}
