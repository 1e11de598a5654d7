// Tells a change from a value that is only sent back: what GET gave can be PUT, and alters nothing.

import type { ActionContext } from '../../context/action-context.js';
import { asJson } from '../../fields/as-json.js';
import { storedText } from '../../fields/calendar.js';
import { survivesFloat } from '../../fields/decimal-text.js';
import { ExactNumber } from '../../fields/exact-number.js';
import type { FieldType } from '../../fields/field-type.js';
import { isUrlOf } from '../../fields/private-files.js';
import { Upload } from '../../fields/upload.js';
import { isPlainObject, type Json, own, type Row } from '../../models/values.js';
import type { Field, ObjectField, RelationField } from '../../registry/compiled.js';
import type { Step } from '../../registry/conditions.js';
import { hidesRows } from '../../registry/policies.js';
import { ownColumns } from '../../registry/uniques.js';
import { ComputedValues } from '../../store/computed-values.js';
import { relatedRows, without } from '../../store/lookups.js';
import { isSameValue } from '../../store/stored.js';
import { type GivenValue, newRowOf, type ValidatedInput } from './validated-input.js';

function isSameJson(sent: unknown, shown: Json | undefined): boolean {
  if (sent instanceof ExactNumber) return survivesFloat(sent.text) && Number(sent.text) === shown;
  if (Array.isArray(sent))
    return (
      Array.isArray(shown) &&
      sent.length === shown.length &&
      sent.every((item, index) => isSameJson(item, shown[index]))
    );
  if (!isPlainObject(sent) || !isPlainObject(shown)) return sent === shown;
  const names = Object.keys(sent);
  return (
    names.length === Object.keys(shown).length &&
    names.every((name) => isSameJson(sent[name], own(shown, name) as Json))
  );
}

/** A form has only text. */
function isSameText(sent: string, shown: Json | undefined, { kind }: FieldType): boolean {
  if (kind !== 'json')
    return typeof shown !== 'object' && sent.replaceAll('\r\n', '\n') === String(shown).replaceAll('\r\n', '\n');
  try {
    return isSameJson(JSON.parse(sent), shown);
  } catch {
    return false;
  }
}

/** What a read gives for a field that a column of the row holds. */
async function shownValue(context: ActionContext, field: Field, value: unknown): Promise<Json | undefined> {
  if (value === null) return null;
  if (field.kind === 'value') {
    const { type } = field;
    if (value instanceof Date && type.representTimestamp) return type.representTimestamp(storedText(value));
    return asJson(type.represent(value, context));
  }
  const output = new ComputedValues(context);
  return asJson(await output.finish(output.represent(field as ObjectField, undefined, value) as Json));
}

/** Comparing with a value that the caller may not read would tell them whether they had guessed it. */
const isComparable = (field: Field, input: ValidatedInput): boolean =>
  input.stored !== undefined && field.readable && !input.hiddenFields.includes(field);

/** Whether a column's value comes back just as a read gives it, which may be less than the column holds. */
export async function isSentBackUnchanged(
  context: ActionContext,
  field: Field,
  { input, raw }: GivenValue,
  form: boolean,
): Promise<boolean> {
  if (field.kind === 'relation' || !isComparable(field, input) || ownColumns(field).length === 0) return false;
  const stored = input.stored?.[field.source];
  if (field.kind === 'value' && field.type.rules.private && stored && typeof raw === 'string')
    return isUrlOf(raw, String(stored)) || raw === context.fileUrl(String(stored));
  const shown = await shownValue(context, field, stored);
  return form && typeof raw === 'string' && field.kind === 'value'
    ? isSameText(raw, shown, field.type)
    : isSameJson(raw, shown);
}

/** Drops each value that says "none" where a read says so too, so that it unlinks nothing hidden. */
export async function withoutUnchangedNone(
  context: ActionContext,
  field: RelationField,
  values: readonly GivenValue[],
): Promise<readonly GivenValue[]> {
  const [step] = field.steps as [Step];
  const isNone = ({ input, raw }: GivenValue): boolean =>
    input.stored !== undefined && (field.many ? Array.isArray(raw) && raw.length === 0 : raw === null);
  const { owner, from, to } = step.relation;
  const readsOwnKey = !field.nested && field.key.length === 1 && field.key[0]?.column.name === to.join();
  // A foreign key that no row has reads as null too, unless it is itself what is read.
  const mayDangle = ({ input }: GivenValue): boolean =>
    owner && !readsOwnKey && from.every((name) => input.stored?.[name] !== null);
  const mayHide = field.many || hidesRows(context.policy(step.to));
  const doubtful = values.filter((value) => isNone(value) && (mayHide || mayDangle(value)));
  const related = await relatedRows(
    context,
    step,
    doubtful.map(({ input }) => input.stored as Row),
  );
  const unchanged = new Set(doubtful.filter((_, index) => related[index]?.length === 0));
  return values.filter((value) => !unchanged.has(value));
}

async function linksDiffer(context: ActionContext, field: RelationField, input: ValidatedInput): Promise<boolean> {
  let before = [input.stored as Row];
  for (const [index, step] of field.steps.entries())
    before = (await relatedRows(context, step, before, index > 0 ? step.readRules : [])).flat();
  const after = [input.data[field.source] ?? []].flat() as Row[];
  const { to } = field.steps.at(-1) as Step;
  return without(to, before, after).length > 0 || without(to, after, before).length > 0;
}

async function childrenDiffer(context: ActionContext, field: RelationField, input: ValidatedInput): Promise<boolean> {
  const { children, before, dropped } = input.nested.get(field) ?? {};
  if (!children || dropped?.length !== 0 || children.length !== before?.length) return true;
  for (const child of children) if (await changesRow(context, child)) return true;
  return false;
}

/** Whether the validated input changes what its row has in this field. */
export async function changesField(context: ActionContext, field: Field, input: ValidatedInput): Promise<boolean> {
  if (!isComparable(field, input)) return true;
  if (field.kind === 'relation' && [input.data[field.source]].flat().some(newRowOf)) return true;
  const columns = ownColumns(field);
  if (field.kind === 'relation' && field.write === 'nested') return childrenDiffer(context, field, input);
  if (field.kind === 'relation' && columns.length === 0) return linksDiffer(context, field, input);
  const { data, stored } = input;
  if (columns.length === 0 || data[field.source] instanceof Upload) return true;
  return columns.some(
    (column) => column.name in data && !isSameValue(column, data[column.name], stored?.[column.name]),
  );
}

/** Whether the validated input makes a row, or changes any field of one. */
export async function changesRow(context: ActionContext, input: ValidatedInput): Promise<boolean> {
  if (!input.stored) return true;
  for (const field of input.serializer.fields.values()) {
    const isGiven = field.input && field.source in input.data && !input.presetFields.includes(field);
    if (isGiven && (await changesField(context, field, input))) return true;
  }
  return false;
}
