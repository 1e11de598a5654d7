// Tells a change from a value that is only sent back, since what GET gave can be PUT.
import { Upload } from '../../fields/upload.js';
import type { Row } from '../../models/values.js';
import type { Field, RelationField } from '../../registry/compiled.js';
import { ownColumns } from '../../registry/uniques.js';
import { identityOf } from '../../store/stored.js';
import { identify, relatedRows } from '../rows.js';
import type { Session } from '../session.js';
import type { Draft } from './draft.js';
import { targetModel } from './links.js';

function sameRows(field: RelationField, some: readonly Row[], others: readonly Row[]): boolean {
  const namesOf = (rows: readonly Row[]): Set<string> => new Set(rows.map((row) => identify(targetModel(field), row)));
  const [first, second] = [namesOf(some), namesOf(others)];
  return first.size === second.size && [...first].every((name) => second.has(name));
}

async function linksDiffer(session: Session, field: RelationField, draft: Draft): Promise<boolean> {
  let before = [draft.stored as Row];
  for (const step of field.steps) before = (await relatedRows(session, step, before)).flat();
  return !sameRows(field, before, [draft.data[field.source] ?? []].flat() as Row[]);
}

async function childrenDiffer(session: Session, field: RelationField, draft: Draft): Promise<boolean> {
  const children = draft.children.get(field);
  if (!children) return true;
  const stored: Row[] = [];
  for (const child of children.kept) {
    if (!child.stored || (await changesAnything(session, child))) return true;
    stored.push(child.stored);
  }
  return !sameRows(field, children.before, stored);
}

/** Whether the draft changes what a stored row has in this field. */
export async function changes(session: Session, field: Field, draft: Draft): Promise<boolean> {
  // Comparing with a value that the caller may not read would tell them whether they had guessed it.
  if (!field.readable || draft.unreadable.includes(field)) return true;
  const columns = ownColumns(field);
  if (field.kind === 'relation' && field.write === 'nested') return childrenDiffer(session, field, draft);
  if (field.kind === 'relation' && columns.length === 0) return linksDiffer(session, field, draft);
  if (columns.length === 0 || draft.data[field.source] instanceof Upload) return true;
  return identityOf(columns, draft.merged) !== identityOf(columns, draft.stored ?? {});
}

/** Whether the input of a stored row changes any of its fields. */
export async function changesAnything(session: Session, draft: Draft): Promise<boolean> {
  for (const field of draft.serializer.fields.values()) {
    const given = field.input && field.source in draft.data && !draft.settled.includes(field);
    if (given && (await changes(session, field, draft))) return true;
  }
  return false;
}
