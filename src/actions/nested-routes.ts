// On a nested route, such as /publishers/1/books/, a new row belongs to the parent without saying so.
import type { ActionContext } from '../context/action-context.js';
import { message } from '../errors/message.js';
import { isPlainObject } from '../models/values.js';
import type { Field } from '../registry/compiled.js';
import { equivalentSources } from '../registry/field-rules.js';
import { representKey } from '../store/lookups.js';
import { assign } from '../writes/validation/links.js';
import { SaveError, ValidatedInput } from '../writes/validation/validated-input.js';
import type { ModelRequest } from './parsed-request.js';

function naming(
  context: ActionContext,
  parent: NonNullable<ModelRequest['parent']>,
  input: ValidatedInput,
): ValidatedInput {
  const { fields } = input.serializer;
  const isWritten = ({ input: rules, source }: Field): boolean =>
    rules !== undefined && equivalentSources(input.model, parent.field.source).includes(source);
  // A serializer need not have a field for its parent at all.
  const field = fields.get(parent.field.name) ?? ([...fields.values()].some(isWritten) ? undefined : parent.field);
  if (!field || !isPlainObject(input.raw) || (field.input && input.rawValue(field) !== undefined)) return input;
  if (field.kind === 'relation' && field.write === 'link') {
    // As if the body had named the parent, so that the field's write rule and hook hold.
    const key = representKey(context, field.key, parent.row);
    return new ValidatedInput(input.serializer, { ...input.raw, [field.name]: field.many ? [key] : key });
  }
  input.presetFields = [field];
  assign(input, field, parent.field.many ? [parent.row] : parent.row);
  return input;
}

export function withParent(context: ActionContext, { parent }: ModelRequest, given: ValidatedInput): ValidatedInput {
  if (!parent) return given;
  const input = naming(context, parent, given);
  const error = (): SaveError => new SaveError(input, { [parent.field.name]: message('otherParent') });
  input.checks.push({ rule: parent.isChild, error });
  return input;
}

/** A row that is served under its parent alone stays there, as another parent may be one that the caller cannot reach. */
export function keepUnderParent({ resource, parent }: ModelRequest, input: ValidatedInput): ValidatedInput {
  if (!parent || resource.topLevel || parent.field.many) return input;
  const error = (): SaveError => new SaveError(input, { [parent.field.name]: message('otherParent') });
  input.checks.push({ rule: parent.isChild, error, holdsAfter: true });
  return input;
}
