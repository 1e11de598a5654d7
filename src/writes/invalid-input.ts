// An error may tell of other rows, as "this value is taken" does. A caller who could not make the write gets its 403.
import type { ActionContext } from '../context/action-context.js';
import { isPlainObject, type Row } from '../models/values.js';
import { isReverse } from '../registry/foreign-keys.js';
import { type RowChange, rowChange } from '../store/changes.js';
import { isSameValue } from '../store/stored.js';
import { authorize } from './authorize.js';
import { inputChecks } from './field-checks.js';
import type { ValidatedInput } from './validation/validated-input.js';

/** What is known of the change that an input asks for. A hook may yet set any column of a new row that it leaves out. */
function knownChange(context: ActionContext, input: ValidatedInput, data: Row): RowChange {
  const { model, stored, within } = input;
  const values = Object.values(model.columns).flatMap((column) => {
    const value = data[column.name];
    return value === undefined || (stored && isSameValue(column, value, stored[column.name]))
      ? []
      : [[column.name, value]];
  });
  const change = rowChange(stored ? 'update' : 'create', model, stored, Object.fromEntries(values));
  const relation = within?.field.steps[0]?.relation;
  if (relation) change.nested = { isPart: isReverse(relation) && (!stored || within.kept.has(input)) };
  change.checks.push(...inputChecks(context, input, change));
  return change;
}

function withInvalidChildren(input: ValidatedInput): ValidatedInput[] {
  if (input.valid || !input.serializer.model || !isPlainObject(input.raw)) return [];
  return [input, ...[...input.nested.values()].flatMap(({ children }) => children.flatMap(withInvalidChildren))];
}

export async function authorizeInvalid(context: ActionContext, inputs: readonly ValidatedInput[]): Promise<void> {
  const changes = inputs.flatMap(withInvalidChildren).map((input) => knownChange(context, input, input.data));
  await authorize(context, changes, { failing: true });
}

/** For an input that is valid, but not with the values that a hook has added. */
export function authorizeFailingSave(context: ActionContext, input: ValidatedInput, columns: Row): Promise<void> {
  return authorize(context, [knownChange(context, input, columns)], { failing: true });
}
