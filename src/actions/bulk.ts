// Many rows at once, all or nothing. A 400 has one entry for each item.
import type { ActionContext } from '../context/action-context.js';
import { checkObjectPermissions } from '../context/permissions.js';
import { NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { isPlainObject, own, type Row } from '../models/values.js';
import { all } from '../registry/conditions.js';
import { columnsOfKey, findByColumns, identify, parseKey } from '../store/lookups.js';
import { authorizeAction } from '../writes/authorize.js';
import { authorizeInvalid } from '../writes/invalid-input.js';
import { independentRuns } from '../writes/order.js';
import { save } from '../writes/save.js';
import { saveHooksOf, type ViewSetHooks } from '../writes/save-hooks.js';
import { finishValidation, validateFields } from '../writes/validate.js';
import { quoted } from '../writes/validation/links.js';
import { SaveError, ValidatedInput } from '../writes/validation/validated-input.js';
import { type ModelRequest, namedRow } from './parsed-request.js';

export function bulkItems({ runtime: { limits } }: ActionContext, data: unknown, isImport = false): unknown[] {
  const limit = isImport ? 'importRows' : 'listItems';
  if (!Array.isArray(data)) throw new ValidationError({ [NON_FIELD_ERRORS]: message('notList') });
  if (data.length > limits[limit]) throw limitExceeded(limits, limit);
  return data;
}

export function assertAllValid(inputs: readonly ValidatedInput[]): void {
  if (inputs.some((input) => !input.valid)) throw new ValidationError(inputs.map((input) => input.detail));
}

/** An input for each item, on the row that it names. Where there is none, the input says so. */
export async function loadItems(context: ActionContext, request: ModelRequest): Promise<ValidatedInput[]> {
  const { resource, action, model, listing, scope } = request;
  const { lookup } = resource;
  const items = bulkItems(context, request.body().data, request.raw.isImport);
  // A single key may always be called `id`, as it is in GraphQL.
  const rawKeyOf = (item: unknown): unknown[] =>
    isPlainObject(item)
      ? lookup.map(({ name }) => own(item, name) ?? (lookup.length === 1 ? item.id : undefined))
      : [item];
  const keys: (Row | undefined)[] = [];
  for (const item of items) keys.push(await parseKey(lookup, rawKeyOf(item)));
  const find = await findByColumns(
    context,
    { model, where: all([scope, resource.lookupScope]) },
    columnsOfKey(lookup),
    keys.filter((key) => key !== undefined),
  );
  const name = lookup[0]?.name ?? 'id';
  const taken = new Set<string>();
  const inputs: ValidatedInput[] = [];
  for (const [index, item] of items.entries()) {
    const key = keys[index];
    const row = key && namedRow(context, model, find(key));
    if (row) await checkObjectPermissions(context, action, row);
    const input = new ValidatedInput(action.input ?? listing.serializer, item, row, true);
    const raw = rawKeyOf(item);
    if (action.input && !isPlainObject(item)) input.report(NON_FIELD_ERRORS, message('notObject'));
    else if (!key) input.report(name, message(raw.includes(undefined) ? 'required' : 'notKey'));
    else if (!row) input.report(name, message('noSuchRow', { value: raw.map(quoted).join(', ') }));
    else if (taken.has(identify(model, row))) input.report(name, message('repeatedRow'));
    else taken.add(identify(model, row));
    inputs.push(input);
  }
  const found = inputs.filter(({ stored }) => stored);
  await authorizeAction(
    context,
    action,
    model,
    found.map(({ stored }) => stored as Row),
    found,
  );
  return inputs;
}

function hasSaveHooks(input: ValidatedInput, viewSet: ViewSetHooks = {}): boolean {
  const children = [...input.nested.values()].flatMap((nested) => nested.children);
  return saveHooksOf(input, viewSet).length > 0 || children.some((child) => hasSaveHooks(child));
}

/** With hooks, each item is stored before the next is validated, so that a hook which reads the table sees the earlier ones. */
export async function validateAndSaveAll(
  context: ActionContext,
  inputs: readonly ValidatedInput[],
  viewSet: ViewSetHooks = {},
  extra?: Row,
): Promise<Row[]> {
  // An item that names no row is no write at all.
  const writes = inputs.filter((input) => input.valid);
  const throwErrors = async (): Promise<void> => {
    if (!context.unit?.failure) await authorizeInvalid(context, writes);
    assertAllValid(inputs);
  };
  await validateFields(context, inputs);
  const hasObjectHook = inputs[0]?.serializer.validate !== undefined;
  if (!hasObjectHook) await throwErrors();
  // Outside a transaction, only a single save is all or nothing.
  const inTurn = context.unit?.inTransaction && (hasObjectHook || inputs.some((input) => hasSaveHooks(input, viewSet)));
  const rows: Row[] = [];
  for (const run of inTurn ? independentRuns(inputs) : [inputs]) {
    for (const input of run) await finishValidation(context, input);
    if (!run[0] || run.some((input) => !input.valid)) continue;
    try {
      for (const row of await save(context, run, viewSet, extra)) rows.push(row);
    } catch (error) {
      (error instanceof SaveError && run.includes(error.root) ? error.root : run[0]).reportAll(error);
      if (context.unit?.failure) break;
    }
  }
  await throwErrors();
  return rows;
}
