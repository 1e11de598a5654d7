// Many rows at once, all or nothing. A refusal has one entry for each item.
import { NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { isPlainObject, own, type Row } from '../models/values.js';
import type { Resource, Serializer } from '../registry/compiled.js';
import { all } from '../registry/conditions.js';
import { findRows } from '../store/read.js';
import { permitRow } from './admission.js';
import type { Outcome } from './contracts.js';
import { type ModelJob, represent } from './job.js';
import { byParts, identifyBy, parseKey, representKey } from './rows.js';
import { insertAll, isPlainInsert, saveDraft } from './saving/save.js';
import type { Session } from './session.js';
import { adopt, checkAdopted, destroyAll } from './stock.js';
import { Draft } from './validation/draft.js';
import { shown } from './validation/links.js';
import { validateFields, validateWhole } from './validation/validate.js';

export function asItems({ runtime: { limits } }: Session, data: unknown): unknown[] {
  if (!Array.isArray(data)) throw new ValidationError({ [NON_FIELD_ERRORS]: message('notList') });
  if (data.length > limits.listItems) throw limitExceeded(limits, 'listItems');
  return data;
}

export function assertAllValid(drafts: readonly Draft[]): void {
  if (drafts.some((draft) => !draft.valid)) throw new ValidationError(drafts.map((draft) => draft.detail));
}

/** With hooks, each item is stored before the next is judged, so that a hook which reads the table sees the earlier ones. */
export async function saveAll(
  session: Session,
  drafts: readonly Draft[],
  hooks: Pick<Resource, 'performCreate' | 'performUpdate'> = {},
  extra?: Row,
): Promise<Row[]> {
  await validateFields(
    session,
    drafts.filter((draft) => draft.valid),
    false,
  );
  if (!drafts[0]?.serializer.validate) assertAllValid(drafts);
  if (!hooks.performCreate && !extra && drafts.every(isPlainInsert)) return insertAll(session, drafts);
  const rows: Row[] = [];
  for (const draft of drafts) {
    await validateWhole(session, draft);
    try {
      if (draft.valid) rows.push(await saveDraft(session, draft, hooks, extra));
    } catch (error) {
      draft.reportAll(error);
    }
  }
  assertAllValid(drafts);
  return rows;
}

/** A draft for each item, on the row that it names. Where there is none, the draft says so. */
async function loadAll(job: ModelJob, serializer: Serializer, needsObjects: boolean): Promise<Draft[]> {
  const { session, resource, action, model, scope } = job;
  const { lookup } = resource;
  const items = asItems(session, job.body().data);
  // A single key may always be called `id`, as it is in GraphQL.
  const rawOf = (item: unknown): unknown[] =>
    isPlainObject(item)
      ? lookup.map(({ name }) => own(item, name) ?? (lookup.length === 1 ? item.id : undefined))
      : [item];
  const keys: (Row | undefined)[] = [];
  for (const item of items) keys.push(await parseKey(lookup, rawOf(item)));
  const known = keys.filter((key) => key !== undefined);
  const rows = known.length > 0 ? await findRows(session, { model, where: all([byParts(lookup, known), scope]) }) : [];
  for (const row of rows) await permitRow(session, action, row);
  const found = new Map(rows.map((row) => [identifyBy(lookup, row), row]));
  const taken = new Set<Row>();
  return items.map((item, index) => {
    const key = keys[index];
    const row = key && found.get(identifyBy(lookup, key));
    const draft = new Draft(serializer, item, row, true);
    const name = lookup[0]?.name ?? 'id';
    const raw = rawOf(item);
    if (needsObjects && !isPlainObject(item)) draft.report(NON_FIELD_ERRORS, message('notObject'));
    else if (!key) draft.report(name, message(raw.includes(undefined) ? 'required' : 'notKey'));
    else if (!row) draft.report(name, message('noSuchRow', { value: raw.map(shown).join(', ') }));
    else if (taken.has(row)) draft.report(name, message('repeatedRow'));
    else taken.add(row);
    return draft;
  });
}

export async function bulkCreate(job: ModelJob): Promise<Outcome> {
  const { session, resource, action } = job;
  const drafts = asItems(session, job.body().data).map((item) =>
    adopt(job, new Draft(action.input as Serializer, item)),
  );
  const rows = await saveAll(session, drafts, resource);
  await checkAdopted(job, rows);
  return { data: await represent(job, rows) };
}

export async function bulkUpdate(job: ModelJob): Promise<Outcome> {
  const drafts = await loadAll(job, job.action.input as Serializer, true);
  return { data: await represent(job, await saveAll(job.session, drafts, job.resource)) };
}

export async function bulkDestroy(job: ModelJob): Promise<Outcome> {
  const drafts = await loadAll(job, job.listing.serializer, false);
  assertAllValid(drafts);
  const rows = drafts.map(({ stored }) => stored as Row);
  await destroyAll(job, rows);
  return { data: rows.map((row) => representKey(job.session, job.resource.lookup, row)) };
}
