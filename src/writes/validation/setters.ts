// Values that the server sets. They join the validated input before unique rules and the object hook see it.
import type { ActionContext } from '../../context/action-context.js';
import { NotAuthenticated, PermissionDenied, ValidationError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Column } from '../../models/metadata.js';
import { memoize, type Row } from '../../models/values.js';
import type { Field, Serializer, Setter } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { equivalentSources } from '../../registry/field-rules.js';
import { linkValues } from '../../registry/foreign-keys.js';
import { ownColumns } from '../../registry/uniques.js';
import { columnValue } from '../../store/column-values.js';
import { isSameValue } from '../../store/stored.js';
import { changesField, changesRow } from './unchanged.js';
import type { ValidatedInput } from './validated-input.js';

type SetField = Field & { readonly setter: Setter };

const setFields = memoize(({ fields }: Serializer) =>
  [...fields.values()].filter((field): field is SetField => field.setter !== undefined),
);

export async function runSetters(
  context: ActionContext,
  serializer: Serializer,
  inputs: readonly ValidatedInput[],
): Promise<void> {
  for (const field of setFields(serializer)) {
    for (const input of inputs) {
      // A setter may count on the other fields being there. A nested row gets its parent from the nesting.
      if (!input.valid || (input.within && input.presetFields.includes(field))) continue;
      if (await isDue(context, field.setter, input)) await runSetter(context, field, input);
      else refuseOtherValues(field, input, input.stored as Row);
    }
  }
}

async function isDue(context: ActionContext, { onUpdate }: Setter, input: ValidatedInput): Promise<boolean> {
  if (!input.stored) return true;
  if (typeof onUpdate === 'boolean') return onUpdate && changesRow(context, input);
  const sources = onUpdate.flatMap((name) => equivalentSources(input.model, name));
  for (const field of input.serializer.fields.values()) {
    const member = field.kind === 'relation' ? (field.steps[0] as Step).relation.name : field.source;
    const isGiven = field.setter || (field.input && field.source in input.data);
    if (isGiven && sources.includes(member) && (await changesField(context, field, input))) return true;
  }
  return false;
}

async function runSetter(context: ActionContext, field: SetField, input: ValidatedInput): Promise<void> {
  let value: unknown;
  try {
    value = (await field.setter.value(context.hookContext, input.merged)) ?? null;
  } catch (error) {
    return input.reportAll(error);
  }
  const columns = ownColumns(field);
  if (value === null && columns.every(({ nullable }) => !nullable)) {
    if (!input.stored && columns.every((column) => column.default)) return;
    throw context.hookContext.user === null ? new NotAuthenticated() : new PermissionDenied();
  }
  try {
    const values =
      field.kind === 'relation' ? foreignKeyOf(field, input, value) : { [field.source]: await checked(field, value) };
    refuseOtherValues(field, input, values);
    // Hooks get a relation's row where the setter gave one, and not the one that a nested route named.
    if (typeof value === 'object') input.data[field.source] = value;
    else delete input.data[field.source];
    Object.assign(input.data, values);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    input.refuse(field, error.codedDetail);
  }
}

/** Text may be made from the client's own, so it is held to the field's rules, such as its length. */
function checked(field: Field, value: unknown): unknown {
  const isText = field.kind === 'value' && ['text', 'email', 'url', 'slug', 'choice'].includes(field.type.kind);
  return isText && typeof value === 'string' ? field.type.parse(value, { form: false }) : value;
}

/** `value` is the related row, the value of a foreign key of one column, or null. */
function foreignKeyOf(field: Field & { kind: 'relation' }, { model, serializer }: ValidatedInput, value: unknown): Row {
  const [{ relation }] = field.steps as [Step];
  const row = typeof value === 'object' ? (value as Row | null) : { [relation.to[0] as string]: value };
  if (row && relation.to.some((name) => row[name] === undefined))
    throw new Error(`The "set" of ${serializer.name}.${field.name} must return a row with ${relation.to.join(', ')}.`);
  const entries = Object.entries(linkValues(model, relation, row));
  return Object.fromEntries(
    entries.map(([name, one]) => [name, columnValue(model, model.columns[name] as Column, one)]),
  );
}

/** A link whose composite key shares a column with the field, as within a tenant, must agree with the server on it. */
function refuseOtherValues(field: Field, input: ValidatedInput, values: Row): void {
  const { data, serializer } = input;
  for (const column of ownColumns(field)) {
    const { name } = column;
    if (data[name] === undefined || !(name in values) || isSameValue(column, data[name], values[name])) continue;
    for (const link of serializer.fields.values())
      if (link.input && data[link.source] && ownColumns(link).includes(column))
        input.refuse(link, message('sharedColumn', { column: name, relation: field.name }));
  }
}
