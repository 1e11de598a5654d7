import { NotFound } from '../errors/client.js';
import type { Model } from '../models/metadata.js';
import type { Json, Row } from '../models/values.js';
import type { Action, Listing, RelationField, Resource, Serializer } from '../registry/compiled.js';
import { all, type Condition } from '../registry/conditions.js';
import { someThrough } from '../registry/paths.js';
import { findRows } from '../store/read.js';
import type { Selection } from '../store/selection.js';
import type { Visibility } from '../store/sql/builder.js';
import { permit, permitRow, sessionWithin } from './admission.js';
import type { Body, Call } from './contracts.js';
import { byKeys, byParts, parseKey, showRows } from './rows.js';
import type { Session } from './session.js';
import { checkWritten } from './unit.js';
import { Draft } from './validation/draft.js';
import { formToObject } from './validation/form.js';

/** One call of an action, once its caller is let in. */
export interface Job {
  readonly session: Session;
  readonly resource: Resource;
  readonly action: Action;
  readonly call: Call;
  /** Absent when the action has no output serializer. */
  readonly selection: Selection | undefined;
  /** Throws if the body could not be read. */
  body(): Body;
}

/** The job of a viewset over a model. */
export interface ModelJob extends Job {
  readonly model: Model;
  readonly listing: Listing;
  readonly selection: Selection;
  /** The viewset's scope and, on a nested route, the parent's rows. */
  readonly scope: Condition;
  readonly parent?: { readonly field: RelationField; readonly row: Row; readonly children: Condition };
}

export const scopeOf = ({ scope }: Resource): Condition => all([scope && { kind: 'rule', rule: scope }]);

/** The row that a lookup means, as a condition. A value that no row could have is a row that is not there. */
export async function lookupOf(resource: Resource, lookup: readonly unknown[] = []): Promise<Condition> {
  const key = await parseKey(resource.lookup, lookup);
  if (!key) throw new NotFound();
  return byParts(resource.lookup, [key]);
}

export async function loadRow(
  session: Session,
  resource: Resource,
  scope: Condition,
  lookup?: readonly unknown[],
  visibility?: Visibility,
): Promise<Row> {
  const model = resource.serializer?.model as Model;
  const rows = await findRows(session, { model, where: all([await lookupOf(resource, lookup), scope]), visibility });
  if (!rows[0]) throw new NotFound();
  return rows[0];
}

/** The parent on a nested route must be one that the caller could retrieve. */
export async function loadParent(
  { session, resource }: Job,
  { resource: name, lookup }: NonNullable<Call['parent']>,
): Promise<ModelJob['parent']> {
  const field = resource.parents.find((parent) => parent.resource === name)?.field;
  const parent = session.version.resources.get(name);
  if (!field || !parent?.serializer?.model) throw new NotFound();
  const retrieve = parent.actions.get('retrieve');
  const reading = sessionWithin(session, { resource: name, name: 'retrieve', writes: false });
  if (retrieve) await permit(reading, retrieve);
  const row = await loadRow(reading, parent, scopeOf(parent), lookup);
  if (retrieve) await permitRow(reading, retrieve, row);
  return { field, row, children: someThrough(field.steps, byKeys(parent.serializer.model, [row])) };
}

/** The draft of a body. No body at all is an empty object. */
export function draftOf({ data, form }: Body, serializer: Serializer, stored?: Row, partial = false): Draft {
  return new Draft(
    serializer,
    form ? formToObject(serializer, data, partial) : data === undefined ? {} : data,
    stored,
    partial,
  );
}

/** The answer for rows that were just written. */
export async function represent({ session, selection }: Job, rows: readonly Row[]): Promise<(Json | null)[]> {
  if (session.unit) await checkWritten(session);
  return showRows(session, selection as Selection, rows);
}
