// The stock actions on one row. Each runs after the load, inside its transaction.
import { Conflict, NotFound, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Column } from '../models/metadata.js';
import { isPlainObject, type Json, type Row } from '../models/values.js';
import type { Serializer } from '../registry/compiled.js';
import { all } from '../registry/conditions.js';
import { countRows } from '../store/aggregate.js';
import { withRow } from '../store/default-selection.js';
import { read, rowOf } from '../store/read.js';
import { ROW } from '../store/selection.js';
import { updateRow } from '../store/writes.js';
import { judgesRows, permitRow } from './admission.js';
import type { Outcome } from './contracts.js';
import { draftOf, lookupOf, type ModelJob, represent } from './job.js';
import { byKeys, representKey } from './rows.js';
import { deletionMark, destroyRows } from './saving/destroy.js';
import { saveDraft } from './saving/save.js';
import { unitOf } from './unit.js';
import { Draft } from './validation/draft.js';
import { assign, rawValue, validateAll } from './validation/validate.js';

export async function answerRow(job: ModelJob, row: Row): Promise<Outcome> {
  const [data = null] = await represent(job, [row]);
  if (job.action.kind !== 'create') return { data };
  return { data, lookup: job.resource.lookup.map((part) => String(representKey(job.session, [part], row))) };
}

/** The load and the answer are one statement. */
export async function retrieve({
  session,
  resource,
  action,
  call,
  model,
  scope,
  selection,
}: ModelJob): Promise<Outcome> {
  const judged = judgesRows(action);
  const where = all([await lookupOf(resource, call.lookup), scope]);
  const [output] = (await read(session, judged ? withRow(selection) : selection, { model, where }, 1)).rows;
  if (!output) throw new NotFound();
  if (!judged) return { data: output as Json };
  await permitRow(session, action, rowOf(model, output) as Row);
  const { [ROW]: _row, ...shown } = output;
  return { data: (selection.withRow ? output : shown) as Json };
}

/** On a nested route, a new row belongs to the parent without saying so. */
export function adopt({ session, parent }: ModelJob, draft: Draft): Draft {
  const field = parent && draft.serializer.fields.get(parent.field.name);
  if (!parent || !field || !isPlainObject(draft.input)) return draft;
  if (field.input && rawValue(draft, field) !== undefined) return draft;
  if (field.kind === 'relation' && field.write === 'link') {
    // As if the body had named the parent, so that the field's write rule and hook hold.
    const key = representKey(session, field.key, parent.row);
    return new Draft(draft.serializer, { ...draft.input, [field.name]: field.many ? [key] : key });
  }
  draft.settled = [field];
  assign(draft, field, parent.field.many ? [parent.row] : parent.row);
  return draft;
}

export async function checkAdopted({ session, model, parent }: ModelJob, rows: readonly Row[]): Promise<void> {
  if (!parent || rows.length === 0) return;
  const within = await countRows(session, {
    model,
    where: all([byKeys(model, rows), parent.children]),
    visibility: 'all',
  });
  if (within < rows.length) throw new ValidationError({ [parent.field.name]: message('otherParent') });
}

export async function create(job: ModelJob): Promise<Outcome> {
  const { session, resource, action } = job;
  const body = job.body();
  const draft = adopt(job, draftOf(body, action.input as Serializer));
  await validateAll(session, [draft], body.form);
  draft.assertValid();
  const row = await saveDraft(session, draft, resource);
  await checkAdopted(job, [row]);
  return answerRow(job, row);
}

export async function update(job: ModelJob, stored: Row): Promise<Outcome> {
  const { session, resource, action } = job;
  const body = job.body();
  const draft = draftOf(body, action.input as Serializer, stored, action.kind === 'partialUpdate');
  await validateAll(session, [draft], body.form);
  draft.assertValid();
  return answerRow(job, await saveDraft(session, draft, resource));
}

export async function destroyAll({ session, resource, model }: ModelJob, rows: readonly Row[]): Promise<void> {
  const { performDestroy } = resource;
  if (!performDestroy) return destroyRows(session, model, rows);
  for (const row of rows)
    await performDestroy({ row, destroy: () => destroyRows(session, model, [row]) }, session.context);
}

export async function destroy(job: ModelJob, row: Row): Promise<Outcome> {
  await destroyAll(job, [row]);
  return { data: representKey(job.session, job.resource.lookup, row) };
}

export async function restore(job: ModelJob, stored: Row): Promise<Outcome> {
  const { session, resource, model } = job;
  const mark = session.policy(model).softDelete as Column;
  if (!stored[mark.name]) throw new Conflict(message('notDeleted'));
  const serializer = resource.actions.get('partialUpdate')?.input ?? (resource.serializer as Serializer);
  const draft = new Draft(serializer, {}, stored, true);
  await validateAll(session, [draft], false, true);
  draft.assertValid();
  const row = await updateRow(session, model, stored, deletionMark(mark, false));
  unitOf(session).record(model, 'restored', row);
  return answerRow(job, row);
}
