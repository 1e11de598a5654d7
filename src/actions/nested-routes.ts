// On a nested route, such as /publishers/1/books/, a new row belongs to the parent without saying so.
import type { ActionContext } from '../context/action-context.js';
import { ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { isPlainObject, type Row } from '../models/values.js';
import { all } from '../registry/conditions.js';
import { countRows } from '../store/aggregate.js';
import { byKeys, representKey } from '../store/lookups.js';
import { assign } from '../writes/validation/links.js';
import { ValidatedInput } from '../writes/validation/validated-input.js';
import type { ModelRequest } from './parsed-request.js';

export function withParent(context: ActionContext, { parent }: ModelRequest, input: ValidatedInput): ValidatedInput {
  const field = parent && input.serializer.fields.get(parent.field.name);
  if (!parent || !field || !isPlainObject(input.raw)) return input;
  if (field.input && input.rawValue(field) !== undefined) return input;
  if (field.kind === 'relation' && field.write === 'link') {
    // As if the body had named the parent, so that the field's write rule and hook hold.
    const key = representKey(context, field.key, parent.row);
    return new ValidatedInput(input.serializer, { ...input.raw, [field.name]: field.many ? [key] : key });
  }
  input.presetFields = [field];
  assign(input, field, parent.field.many ? [parent.row] : parent.row);
  return input;
}

export async function checkParent(
  context: ActionContext,
  { model, parent }: ModelRequest,
  rows: readonly Row[],
): Promise<void> {
  if (!parent || rows.length === 0) return;
  const within = await countRows(context, {
    model,
    where: all([byKeys(model, rows), parent.children]),
    visibility: 'all',
  });
  if (within < rows.length) throw new ValidationError({ [parent.field.name]: message('otherParent') });
}
