// Validates many drafts of one serializer together, so that a thousand cost as few statements as one.
import { NON_FIELD_ERRORS, ValidationError } from '../../errors/client.js';
import { limitExceeded } from '../../errors/limits.js';
import { message } from '../../errors/message.js';
import { isPlainObject, own, type Row } from '../../models/values.js';
import type { Field, InputRules, ValueField } from '../../registry/compiled.js';
import type { Session } from '../session.js';
import { changes } from './changes.js';
import type { Draft, Entry } from './draft.js';
import { forbidden, type Standing, standings } from './field-rules.js';
import { checkForeignKeys, foreignKey, resolveLinks, withoutUnchangedNone } from './links.js';
import { validateChildren, validateObjects } from './nested.js';
import { checkUnique } from './uniques.js';

type Writable = Field & { readonly input: InputRules };

const FREE: Standing = { mayRead: true, mayWrite: true };
const isMany = (field: Field): boolean => field.kind !== 'value' && field.many;
const isFile = ({ type }: ValueField): boolean => type.kind === 'file' || type.kind === 'image';

export const rawValue = ({ input }: Draft, { name }: Field): unknown => own(input as Row, name);

/** Sets a value. A related row also sets the columns that point at it, for hooks and unique rules. */
export function assign(draft: Draft, field: Field, value: unknown): void {
  draft.data[field.source] = value;
  const relation = field.kind === 'relation' && field.steps.length === 1 ? field.steps[0]?.relation : undefined;
  if (!relation?.owner) return;
  const columns = Object.entries(foreignKey(relation.from, relation.to, value as Row | null));
  // Unlinking keeps the required columns of a composite foreign key, which other relations share.
  const applies = ([name, part]: [string, unknown]): boolean =>
    part !== null || draft.serializer.model?.columns[name]?.nullable === true;
  Object.assign(draft.data, Object.fromEntries(columns.filter(applies)));
}

/** The drafts that give the field a value. The others take its default, or are told that it is required. */
async function present(
  session: Session,
  field: Writable,
  drafts: readonly Draft[],
  standing: (draft: Draft) => Standing,
): Promise<Entry[]> {
  const { required, createOnly, default: fallback } = field.input;
  const entries: Entry[] = [];
  for (const draft of drafts) {
    if (draft.settled.includes(field)) continue;
    const { mayRead, mayWrite } = standing(draft);
    if (!mayRead) draft.unreadable.push(field);
    let raw = rawValue(draft, field);
    if (raw === '' && field.kind === 'relation' && field.write === 'link' && !field.many) raw = null;
    // A read gave null in place of a hidden value, and sending that back must not wipe it.
    if (!mayRead && (raw === null || (Array.isArray(raw) && raw.length === 0))) continue;
    if (raw !== undefined) {
      if (!mayWrite && (!mayRead || !draft.stored || !field.readable || field.kind === 'object'))
        throw forbidden(field);
      entries.push({ draft, raw });
    } else if (!draft.stored && fallback !== undefined) {
      assign(draft, field, typeof fallback === 'function' ? await fallback(session.context) : fallback);
    } else if (required && !draft.partial && (!draft.stored || (mayRead && mayWrite && !createOnly))) {
      draft.refuse(field, message('required'));
    }
  }
  return entries;
}

/** Settles null and the shape of a list, and answers whether the value is still to be read. */
function admits(session: Session, field: Writable, { draft, raw }: Entry): boolean {
  const isNested = field.kind === 'object' || (field.kind === 'relation' && field.write === 'nested');
  if (raw === null) {
    if (!field.input.allowNull) draft.refuse(field, message('null'));
    else if (field.kind === 'relation' && isNested) return true;
    else draft.data[field.source] = null;
    return false;
  }
  if (!isMany(field)) return true;
  const { limits } = session.runtime;
  if (Array.isArray(raw) && raw.length > limits.listItems) throw limitExceeded(limits, 'listItems');
  const problem = Array.isArray(raw) ? (raw.length === 0 && !field.input.allowEmpty ? 'empty' : undefined) : 'notList';
  if (problem) draft.refuse(field, isNested ? { [NON_FIELD_ERRORS]: [message(problem)] } : message(problem));
  return !problem;
}

async function parseValues(
  session: Session,
  field: ValueField,
  entries: readonly Entry[],
  form: boolean,
): Promise<void> {
  const { type, source } = field;
  for (const { draft, raw } of entries) {
    const file = isFile(field) ? draft.stored?.[source] : undefined;
    // A file that is sent back as its URL stays as it is.
    if (file && raw === type.represent(file, session)) continue;
    try {
      draft.data[source] = await type.parse(raw, { form });
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      draft.refuse(field, error.detail);
    }
  }
}

async function applyHooks(session: Session, field: Writable, draft: Draft): Promise<void> {
  const { schema, hook } = field.input;
  let value = draft.data[field.source];
  try {
    if (schema && value !== null) {
      const result = await schema['~standard'].validate(value);
      if (result.issues) throw new ValidationError(result.issues.map((issue) => issue.message));
      value = result.value;
    }
    const replaced = hook && value !== null ? await hook(value, session.context) : undefined;
    assign(draft, field, replaced === undefined ? value : replaced);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    draft.refuse(field, error.detail);
  }
}

async function validateField(
  session: Session,
  field: Writable,
  drafts: readonly Draft[],
  form: boolean,
): Promise<void> {
  const judged = field.canRead || field.input.canWrite ? await standings(session, field, drafts) : undefined;
  const standing = (draft: Draft): Standing => judged?.get(draft) ?? FREE;
  let entries: readonly Entry[] = await present(session, field, drafts, standing);
  if (entries.length === 0) return;
  if (field.kind === 'relation') entries = await withoutUnchangedNone(session, field, entries);
  const unread = entries.filter((entry) => admits(session, field, entry));
  const validate = (children: readonly Draft[]): Promise<void> => validateAll(session, children, form);
  if (field.kind === 'value') await parseValues(session, field, unread, form);
  else if (field.kind === 'object') await validateObjects(session, field, unread, validate);
  else if (field.kind === 'relation' && field.write === 'link') await resolveLinks(session, field, unread);
  else if (field.kind === 'relation') await validateChildren(session, field, unread, validate);

  for (const { draft } of entries) {
    if (draft.errors.has(field.name) || !(field.source in draft.data)) continue;
    await applyHooks(session, field, draft);
    const { mayWrite } = standing(draft);
    // What may not be changed may still be sent back as it is.
    if (!draft.stored || (mayWrite && !field.input.createOnly) || !(await changes(session, field, draft))) continue;
    if (!mayWrite) throw forbidden(field);
    draft.refuse(field, message('immutable'));
  }
}

/** Runs a field's hook on the stored values of rows that come back. A file's hook takes an upload, so it cannot run. */
async function rerunHooks(session: Session, field: Writable, drafts: readonly Draft[]): Promise<void> {
  if (field.kind !== 'value' || !field.readable || !field.input.hook || isFile(field)) return;
  for (const draft of drafts) {
    draft.data[field.source] = draft.stored?.[field.source];
    await applyHooks(session, field, draft);
  }
}

/** Everything but the object hook. With `revived`, stored values are checked as if they were new. */
export async function validateFields(
  session: Session,
  all: readonly Draft[],
  form: boolean,
  revived = false,
): Promise<void> {
  for (const draft of all) if (!isPlainObject(draft.input)) draft.report(NON_FIELD_ERRORS, message('notObject'));
  const drafts = all.filter((draft) => draft.valid);
  const serializer = drafts[0]?.serializer;
  if (!serializer) return;
  for (const field of serializer.fields.values()) {
    if (!field.input) continue;
    await validateField(session, field as Writable, drafts, form);
    if (revived) await rerunHooks(session, field as Writable, drafts);
  }
  await checkForeignKeys(session, drafts, revived);
  for (const rule of serializer.uniques) {
    // As in DRF, a rule on one field is reported beside the other fields' errors, and one on several only after them.
    const ready = drafts.filter((draft) =>
      rule.columns.length === 1 ? !draft.errors.has(rule.reportOn) : draft.valid,
    );
    await checkUnique(session, rule, ready, revived);
  }
}

/** The object hook. What it answers is laid over the data. */
export async function validateWhole(session: Session, draft: Draft): Promise<void> {
  const { validate } = draft.serializer;
  if (!validate || !draft.valid) return;
  const { merged } = draft;
  try {
    const answered = await validate({ ...merged }, session.context, draft.stored);
    for (const [key, value] of Object.entries(isPlainObject(answered) ? answered : {}))
      if (value !== merged[key]) draft.data[key] = value;
  } catch (error) {
    draft.reportAll(error);
  }
}

export async function validateAll(
  session: Session,
  drafts: readonly Draft[],
  form: boolean,
  revived = false,
): Promise<void> {
  await validateFields(session, drafts, form, revived);
  for (const draft of drafts) await validateWhole(session, draft);
}
