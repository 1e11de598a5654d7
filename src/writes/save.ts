// Validated input → stored rows. Every path to a row ends in `apply`: plan, authorize, store.

import type { ActionContext } from '../context/action-context.js';
import type { UnitOfWork } from '../context/unit-of-work.js';
import { NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { Link } from '../registry/compiled.js';
import { showsToken } from '../registry/credential-fields.js';
import { foreignKey } from '../registry/foreign-keys.js';
import { type Change, isRowChange, type RowChange, rowChange, setValues } from '../store/changes.js';
import { classifyFailure, isConstraintFailure } from '../store/database/failures.js';
import { storeChanges, tryStoreChanges } from '../store/writes.js';
import { authorize, authorizeFailed } from './authorize.js';
import { constraintErrors } from './constraints.js';
import { addEvents } from './events.js';
import { readFormerLinks } from './former-rows.js';
import { authorizeFailingSave } from './invalid-input.js';
import { batches, type FreeUniqueValues, independentRuns, order } from './order.js';
import { columnsToSave, planDestroy, planLink, planRestore, planSave, type RowToSave, type WritePlan } from './plan.js';
import { nearEndChange } from './plan-one-link.js';
import { saveHooksOf, type ViewSetHooks, withSaveHooks } from './save-hooks.js';
import { setTemporaryValue } from './temporary-values.js';
import { atomically, recordStored } from './transaction.js';
import { findDuplicates, uniqueMessage } from './validation/uniques.js';
import { SaveError, type ValidatedInput } from './validation/validated-input.js';

/** Saves valid inputs of one serializer, through the viewset's hooks and the serializer's. Returns the stored rows. */
export function save(
  context: ActionContext,
  inputs: readonly ValidatedInput[],
  viewSet: ViewSetHooks = {},
  extra: Row = {},
): Promise<Row[]> {
  const rows = inputs.map((input) => ({ input, extra }));
  return withSaveHooks(context, rows, viewSet, (ready) =>
    atomically(context, async (writing) => {
      const saved = await saveRows(writing, ready);
      if (signsUpWithToken(context, inputs))
        for (const { hookContext } of [writing, context]) hookContext.actAs(saved[0] as Row);
      // Where a sign-up is not atomic, it commits before its hook can call actAs. So it is checked as the new user.
      if (writing !== context && isSignUp(context, inputs, viewSet)) writing.hookContext.actAs(saved[0] as Row);
      return saved;
    }),
  );
}

function isOwnAccount({ hookContext, runtime }: ActionContext, input: ValidatedInput): boolean {
  return !input.stored && hookContext.user === null && input.model === runtime.registry.userModel;
}

function isSignUp(context: ActionContext, [input]: readonly ValidatedInput[], viewSet: ViewSetHooks): boolean {
  return input !== undefined && isOwnAccount(context, input) && saveHooksOf(input, viewSet).length > 0;
}

/** A token is shown to its own user alone, so a sign-up that gives one goes on as the new user. */
function signsUpWithToken(context: ActionContext, [input]: readonly ValidatedInput[]): boolean {
  if (!input || input.within || context.hookContext.action !== 'create') return false;
  return isOwnAccount(context, input) && showsToken(input.serializer);
}

/** Saves rows as they are, past their hooks. */
export function saveRows(outer: ActionContext, rows: readonly RowToSave[]): Promise<Row[]> {
  return atomically(outer, async (context) => {
    await recheckUniques(context, rows);
    return apply(context, () => planSave(context, rows));
  });
}

export async function destroyRows(outer: ActionContext, model: Model, rows: readonly Row[]): Promise<void> {
  await atomically(outer, (context) => apply(context, () => planDestroy(context, model, rows)));
}

export async function restoreRow(outer: ActionContext, model: Model, row: Row): Promise<Row> {
  return (await atomically(outer, (context) => apply(context, () => planRestore(context, model, row))))[0] as Row;
}

/** Links `target` to the input's row, or unlinks it. A repeat changes nothing, but is refused as the first would be. */
export function linkRow(outer: ActionContext, input: ValidatedInput, link: Link, target: Row): Promise<void> {
  return atomically(outer, async (context) => {
    const [changed] = await apply(context, () => planLink(context, input, link, target));
    if (changed) addEvents(context, [rowChange('update', input.model, changed)]);
    else await authorize(context, [nearEndChange(context, input.stored as Row, link)]);
  });
}

async function apply(context: ActionContext, makePlan: () => Promise<WritePlan>): Promise<Row[]> {
  (context.unit as UnitOfWork).saves += 1;
  const plan = await makePlan();
  await authorize(context, plan.changes, plan);
  await readFormerLinks(context, plan.changes);
  // Each batch has its own round trip. One that both changed an index page and read it would meet false conflicts.
  for (const batch of batches(order(plan.changes, plan.hooked), plan.hooked)) {
    if (!Array.isArray(batch)) await freeUniqueValues(context, plan, batch);
    else if (plan.hooked.has(batch[0] as Change)) await saveThroughHooks(context, plan, batch as RowChange[]);
    else await store(context, plan, batch);
  }
  return plan.roots.map(({ after }) => after);
}

/** Values that were added after validation may break a unique rule too. */
async function recheckUniques(context: ActionContext, rows: readonly RowToSave[]): Promise<void> {
  const rules = rows[0]?.input.serializer.uniques ?? [];
  if (rules.length === 0 || rows.every(({ extra }) => Object.keys(extra).length === 0)) return;
  const final = new Map(rows.map(({ input, extra }) => [input, columnsToSave(input, extra)]));
  const rowOf = (input: ValidatedInput): Row => ({ ...input.merged, ...final.get(input) });
  for (const rule of rules) {
    const isAltered = [...final].some(([{ data }, columns]) =>
      rule.columns.some(({ name }) => columns[name] !== data[name]),
    );
    const [duplicate] = isAltered ? await findDuplicates(context, rule, [...final.keys()], { rowOf }) : [];
    if (!duplicate) continue;
    await authorizeFailingSave(context, duplicate, final.get(duplicate) as Row);
    throw new SaveError(duplicate, { [rule.reportOn]: uniqueMessage(rule) });
  }
}

/** The keys of the rows that a change points at, which are stored by now. */
const referencedKeys = ({ references }: RowChange): Row =>
  Object.assign(
    {},
    ...references.map(({ columns, referenced, target }) => foreignKey(columns, referenced, target.after)),
  );

async function store(context: ActionContext, plan: WritePlan, batch: readonly Change[]): Promise<void> {
  const changes = batch.filter(isRowChange);
  for (const change of changes) {
    setValues(change, referencedKeys(change));
    for (const [name, upload] of change.uploads) {
      context.unit?.uploads.push(name);
      await context.runtime.storage.save(name, upload.bytes);
    }
  }
  // The database does not say which row of a statement it refused, so the rows of a refused one go singly.
  if (changes.length < 2 || !plan.inputs.has(changes[0] as RowChange)) await storeAlone(context, plan, batch);
  else if (!(await tryStoreChanges(context, batch)))
    for (const change of changes) await storeAlone(context, plan, [change]);
  recordStored(
    context,
    changes.filter(({ cause }) => cause !== 'internal'),
  );
}

async function storeAlone(context: ActionContext, { inputs }: WritePlan, batch: readonly Change[]): Promise<void> {
  try {
    await storeChanges(context, batch);
  } catch (error) {
    const failure = classifyFailure(error);
    if (!isConstraintFailure(failure)) throw error;
    await authorizeFailed(context, batch);
    const input = inputs.get(batch[0] as RowChange);
    const detail = input && (await constraintErrors(context, failure, input.serializer));
    throw detail ? new SaveError(input, detail, error) : error;
  }
}

async function saveThroughHooks(context: ActionContext, plan: WritePlan, batch: readonly RowChange[]): Promise<void> {
  const changes = new Map(batch.map((change) => [plan.inputs.get(change) as ValidatedInput, change]));
  for (const [input, change] of changes) Object.assign(input.data, referencedKeys(change));
  for (const run of independentRuns([...changes.keys()])) {
    const rows = await save(context, run);
    for (const [index, input] of run.entries()) Object.assign((changes.get(input) as RowChange).after, rows[index]);
  }
}

async function freeUniqueValues(
  context: ActionContext,
  { changes, inputs }: WritePlan,
  step: FreeUniqueValues,
): Promise<void> {
  if (await setTemporaryValue(context, step, changes)) return;
  const input = inputs.get(step.change);
  const rule = input?.serializer.uniques.find(({ columns }) =>
    step.columns.every((column) => columns.includes(column)),
  );
  const detail = { [rule?.reportOn ?? NON_FIELD_ERRORS]: message('cannotSwap') };
  throw input ? new SaveError(input, detail) : new ValidationError(detail);
}
