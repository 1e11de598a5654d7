// Input → validated input. Many objects of one serializer go together, so that a thousand cost as few statements as one.
import { hashPassword } from '../access/passwords.js';
import type { ActionContext } from '../context/action-context.js';
import { fieldForbidden, NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { isPlainObject, memoize, type Row } from '../models/values.js';
import type { Field, InputRules, Serializer, ValueField } from '../registry/compiled.js';
import { passwordFields } from '../registry/credential-fields.js';
import { ownColumns } from '../registry/uniques.js';
import { shareEventLoop } from '../store/event-loop.js';
import { copyRow } from '../store/stored.js';
import { authorizeInvalid } from './invalid-input.js';
import { resolveBlank } from './validation/blanks.js';
import { type FieldAccess, fieldAccess } from './validation/field-rules.js';
import { formToObject } from './validation/form.js';
import { assign, checkForeignKeys, checkSharedColumns, type EarlyLookups, resolveLinks } from './validation/links.js';
import { lookAhead } from './validation/look-ahead.js';
import { fillMissingRows } from './validation/missing-rows.js';
import { validateChildren, validateObjects } from './validation/nested.js';
import { runSetters } from './validation/setters.js';
import { changesField, isSentBackUnchanged, withoutUnchangedNone } from './validation/unchanged.js';
import { findDuplicates, uniqueMessage } from './validation/uniques.js';
import { type GivenValue, ValidatedInput } from './validation/validated-input.js';

type WritableField = Field & { readonly input: InputRules };

export interface ValidateOptions {
  /** Whether the input came from a form, where every value is text. */
  readonly form?: boolean;
  /** Whether soft-deleted rows are coming back, so that their stored values are checked as if they were new. */
  readonly restoring?: boolean;
  /** Whether the input is to be saved, so that a caller who may not do that is told so before any other error. */
  readonly saves?: boolean;
  /** Whether the input is for a stored row that it does not carry, whose server-set fields must stay as they are. */
  readonly skipsSetters?: boolean;
}

/** The input of a request's body. No body at all is an empty object. */
export function inputOf(
  { data = {}, form }: { readonly data: unknown; readonly form: boolean },
  serializer: Serializer,
  stored?: Row,
  partial = false,
): ValidatedInput {
  return new ValidatedInput(serializer, form ? formToObject(serializer, data, partial) : data, stored, partial);
}

/** Fills in the input's data, or throws its errors. */
export async function validateOne(
  context: ActionContext,
  input: ValidatedInput,
  options: ValidateOptions = {},
): Promise<void> {
  await validate(context, [input], options);
  if (input.valid) return;
  if (options.saves) await authorizeInvalid(context, [input]);
  throw new ValidationError(input.detail);
}

async function validate(
  context: ActionContext,
  inputs: readonly ValidatedInput[],
  options: ValidateOptions,
): Promise<void> {
  await validateFields(context, inputs, options);
  for (const input of inputs) await finishValidation(context, input);
}

const writableFields = memoize(({ fields }: Serializer) =>
  [...fields.values()].filter((field): field is WritableField => field.input !== undefined),
);

/** Whether there is anything to do for the field: a value, a default, a lack to report or a rule to note. */
function concerns(field: WritableField, input: ValidatedInput): boolean {
  const { required, default: fallback } = field.input;
  if (input.rawValue(field) !== undefined || field.canRead) return true;
  return (required && !input.partial) || (fallback !== undefined && !input.stored);
}

/** Everything but the object hook. */
export async function validateFields(
  context: ActionContext,
  all: readonly ValidatedInput[],
  { form = false, restoring = false, skipsSetters = false }: ValidateOptions = {},
): Promise<void> {
  for (const input of all)
    if (input.valid && !isPlainObject(input.raw)) input.report(NON_FIELD_ERRORS, message('notObject'));
  const inputs = all.filter((input) => input.valid);
  const serializer = inputs[0]?.serializer;
  if (!serializer) return;
  const fields = writableFields(serializer);
  const lookups = inputs.length === 1 ? await lookAhead(context, fields, inputs[0] as ValidatedInput) : undefined;
  for (const field of fields) {
    if (inputs.some((input) => concerns(field, input))) await validateField(context, field, inputs, form, lookups);
    if (restoring) await rerunFieldHooks(context, field, inputs);
  }
  if (!restoring && !skipsSetters) await runSetters(context, serializer, inputs);
  for (const field of fields) for (const input of inputs) checkSharedColumns(input, field);
  await checkForeignKeys(context, inputs, restoring);
  for (const rule of serializer.uniques) {
    // As in DRF, a rule on one field is reported beside the other fields' errors, and one on several only after them.
    const ready = inputs.filter((input) =>
      rule.columns.length === 1 ? !input.errors.has(rule.reportOn) : input.valid,
    );
    for (const input of await findDuplicates(context, rule, ready, { restoring }))
      input.report(rule.reportOn, uniqueMessage(rule));
  }
}

/** The last of validation: the object hook, which sees a password as it was sent, and then the password's hash. */
export async function finishValidation(context: ActionContext, input: ValidatedInput): Promise<void> {
  await runObjectHook(context, input);
  for (const { source } of input.valid ? passwordFields(input.serializer) : []) {
    const password = input.data[source];
    if (typeof password === 'string') input.data[source] = await hashPassword(password);
  }
}

/** The serializer's `validate`. What it returns is laid over the data. */
async function runObjectHook(context: ActionContext, input: ValidatedInput): Promise<void> {
  const { serializer, stored } = input;
  if (!serializer.validate || !input.valid) return;
  const { merged } = input;
  try {
    const result = await serializer.validate({ ...merged }, context.hookContext, stored && copyRow(stored));
    for (const [key, value] of Object.entries(isPlainObject(result) ? result : {}))
      if (value !== merged[key]) input.data[key] = value;
  } catch (error) {
    input.reportAll(error);
  }
}

async function validateField(
  context: ActionContext,
  field: WritableField,
  inputs: readonly ValidatedInput[],
  form: boolean,
  lookups?: EarlyLookups,
): Promise<void> {
  const accessOf = await fieldAccess(context, field, inputs);
  let given: readonly GivenValue[] = await givenValues(context, field, inputs, accessOf, form);
  if (given.length === 0) return;
  if (field.kind === 'relation') given = await withoutUnchangedNone(context, field, given);
  const unparsed = given.filter((value) => needsParsing(context, field, value));
  const validateNested = (children: readonly ValidatedInput[]): Promise<void> => validate(context, children, { form });
  if (field.kind === 'value') await parseValues(context, field, unparsed, form);
  else if (field.kind === 'object') await validateObjects(context, field, unparsed, validateNested);
  else if (field.kind === 'relation' && field.write === 'link')
    await resolveLinks(context, field, unparsed, lookups, (found) =>
      fillMissingRows(context, field, found, validateNested),
    );
  else if (field.kind === 'relation') await validateChildren(context, field, unparsed, validateNested);

  const { schema, hook, createOnly } = field.input;
  for (const { input } of given) {
    if (input.errors.has(field.name) || !(field.source in input.data)) continue;
    if (given.length > 1) await shareEventLoop();
    if ((schema || hook) && (field.kind !== 'relation' || (await changesField(context, field, input))))
      await runFieldHooks(context, field, input);
    const { mayWrite } = accessOf(input);
    // What may not be changed may still be sent back as it is.
    if (!input.stored || (mayWrite && !createOnly) || !(await changesField(context, field, input))) continue;
    if (!mayWrite) throw fieldForbidden(field.name);
    input.refuse(field, message('immutable'));
  }
}

/** The new values that the inputs give the field. An input without one takes the default, or is told that it is required. */
async function givenValues(
  context: ActionContext,
  field: WritableField,
  inputs: readonly ValidatedInput[],
  accessOf: (input: ValidatedInput) => FieldAccess,
  form: boolean,
): Promise<GivenValue[]> {
  const { required, createOnly, default: fallback } = field.input;
  const given: GivenValue[] = [];
  for (const input of inputs) {
    if (input.presetFields.includes(field)) continue;
    const { stored } = input;
    const { mayRead, mayWrite } = accessOf(input);
    if (!mayRead) input.hiddenFields.push(field);
    let raw = resolveBlank(input.rawValue(field), mayRead);
    if (raw === '' && field.kind === 'relation' && field.write === 'link' && !field.many) raw = null;
    // A read gave null in place of a hidden value, and sending that back must not wipe it.
    if (!mayRead && (raw === null || (Array.isArray(raw) && raw.length === 0))) continue;
    if (raw === undefined) {
      if (!stored && fallback !== undefined)
        assign(input, field, typeof fallback === 'function' ? await fallback(context.hookContext) : fallback);
      else if (required && !input.partial && (!stored || (mayRead && mayWrite && !createOnly)))
        input.refuse(field, message('required'));
    } else if (stored && (await isSentBackUnchanged(context, field, { input, raw }, form))) {
      // No rule or hook has a say in a value that was not changed. Hooks get files only as uploads.
      if (!isFile(field)) Object.assign(input.data, copyRow({ [field.source]: stored[field.source] }));
    } else if (!mayWrite && (!mayRead || !stored || !field.readable || field.kind === 'object')) {
      throw fieldForbidden(field.name);
    } else given.push({ input, raw });
  }
  return given;
}

const isFile = (field: Field): boolean => field.kind === 'value' && ['file', 'image'].includes(field.type.kind);

/** Settles null and the shape of a list, and returns whether there is more to the value. */
function needsParsing(
  { runtime: { limits } }: ActionContext,
  field: WritableField,
  { input, raw }: GivenValue,
): boolean {
  const isNested = field.kind === 'object' || (field.kind === 'relation' && field.write === 'nested');
  if (raw === null) {
    if (!field.input.allowNull) input.refuse(field, message('null'));
    else if (field.kind === 'relation' && isNested) return true;
    else assign(input, field, null);
    return false;
  }
  if (field.kind === 'value' || !field.many) return true;
  if (Array.isArray(raw) && raw.length > limits.listItems) throw limitExceeded(limits, 'listItems');
  const problem = Array.isArray(raw) ? (raw.length === 0 && !field.input.allowEmpty ? 'empty' : undefined) : 'notList';
  if (problem) input.refuse(field, isNested ? { [NON_FIELD_ERRORS]: [message(problem)] } : message(problem));
  return !problem;
}

/** Clients drop "." and ".." from a URL's path, escaped or not, so such a row could never be reached. */
function isUnreachable({ version }: ActionContext, field: ValueField, value: unknown): boolean {
  if (value !== '.' && value !== '..') return false;
  const [column] = ownColumns(field);
  return [...version.resources.values()].some(({ lookup }) => lookup.length === 1 && lookup[0]?.column === column);
}

async function parseValues(
  context: ActionContext,
  field: ValueField,
  values: readonly GivenValue[],
  form: boolean,
): Promise<void> {
  for (const { input, raw } of values) {
    try {
      const value = await field.type.parse(raw, { form });
      if (isUnreachable(context, field, value)) input.refuse(field, message('dotSegment'));
      else input.data[field.source] = value;
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      input.refuse(field, error.codedDetail);
    }
  }
}

/** Whether a hook's boolean cannot be the field's value, and so says whether the value is good. */
function takesNoBoolean(field: Field): boolean {
  if (field.kind !== 'value') return true;
  const types = field.type.kind === 'custom' ? ownColumns(field).map(({ type }) => type) : [field.type.kind];
  return types.some((type) => !/^(boolean|json)$/i.test(type));
}

async function runFieldHooks(context: ActionContext, field: WritableField, input: ValidatedInput): Promise<void> {
  const { schema, hook } = field.input;
  let value = input.data[field.source];
  try {
    if (schema && value !== null) {
      const result = await schema['~standard'].validate(value);
      if (result.issues) throw new ValidationError(result.issues.map((issue) => issue.message));
      value = result.value;
    }
    const result = hook && value !== null ? await hook(value, context.hookContext) : undefined;
    const isPassOrFail = typeof result === 'boolean' && takesNoBoolean(field);
    if (isPassOrFail && !result) throw new ValidationError(message('invalidValue'));
    assign(input, field, result === undefined || isPassOrFail ? value : result);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    input.refuse(field, error.codedDetail);
  }
}

/** Runs a field's hook on the stored values of rows that come back. A file's hook takes an upload, so it cannot run. */
async function rerunFieldHooks(
  context: ActionContext,
  field: WritableField,
  inputs: readonly ValidatedInput[],
): Promise<void> {
  if (field.kind !== 'value' || !field.readable || !field.input.hook || isFile(field)) return;
  for (const input of inputs) {
    input.data[field.source] = input.merged[field.source];
    await runFieldHooks(context, field, input);
  }
}
