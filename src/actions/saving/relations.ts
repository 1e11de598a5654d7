// Makes a stored row's relations what a write says, for those whose key is not in the row itself.
import { ValidationError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Row } from '../../models/values.js';
import { columnsOf } from '../../registry/catalog.js';
import type { Step } from '../../registry/conditions.js';
import { changeLinks, insertRows, updateRows } from '../../store/writes.js';
import { identify, relatedRows } from '../rows.js';
import type { Session } from '../session.js';
import { unitOf } from '../unit.js';
import { foreignKey } from '../validation/links.js';
import { type Linkage, permitLinks } from './child-permissions.js';
import { destroyRows } from './destroy.js';

export function without(step: Step, rows: readonly Row[], others: readonly Row[]): Row[] {
  const excluded = new Set(others.map((row) => identify(step.to, row)));
  return rows.filter((row) => !excluded.has(identify(step.to, row)));
}

export async function link(session: Session, step: Step, row: Row, related: readonly Row[]): Promise<void> {
  const { relation, to } = step;
  if (relation.joinTable)
    return changeLinks(
      session,
      step,
      'add',
      related.map((other) => [row, other]),
    );
  await updateRows(session, to, related, foreignKey(relation.to, relation.from, row));
  for (const other of related) unitOf(session).record(to, 'updated', other);
}

/** `name` is the field to blame when a row cannot stand alone. */
export async function unlink(
  session: Session,
  step: Step,
  row: Row,
  related: readonly Row[],
  name: string,
): Promise<void> {
  const { relation, to } = step;
  if (related.length === 0) return;
  if (relation.joinTable)
    return changeLinks(
      session,
      step,
      'remove',
      related.map((other) => [row, other]),
    );
  const optional = columnsOf(to, relation.to).filter(({ nullable }) => nullable);
  if (optional.length === 0) throw new ValidationError({ [name]: message('cannotUnlink') });
  await updateRows(session, to, related, Object.fromEntries(optional.map((column) => [column.name, null])));
  for (const other of related) unitOf(session).announce(to, 'updated', other);
}

/** A many-to-many through a model: its rows are made and deleted as links are. */
async function linkThrough(
  session: Session,
  linkage: Linkage,
  row: Row,
  wanted: readonly Row[],
  before: readonly Row[],
): Promise<void> {
  const [step, through] = linkage.steps as [Step, Step];
  const targets = await relatedRows(session, through, before);
  const dropped = before.filter((_, index) => without(through, targets[index] ?? [], wanted).length > 0);
  await permitLinks(session, linkage, dropped);
  await destroyRows(session, step.to, dropped);
  const added = without(through, wanted, targets.flat()).map((other) => ({
    ...foreignKey(step.relation.to, step.relation.from, row),
    ...foreignKey(through.relation.from, through.relation.to, other),
  }));
  const made = await insertRows(session, step.to, added);
  for (const one of made) unitOf(session).record(step.to, 'created', one);
  await permitLinks(session, linkage, made);
}

/** Links to rows that the caller cannot see stay as they are. */
export async function setLinks(
  session: Session,
  linkage: Linkage,
  row: Row,
  isNew: boolean,
  wanted: readonly Row[],
): Promise<void> {
  const [step, through] = linkage.steps as [Step, ...Step[]];
  const [before = []] = isNew ? [] : await relatedRows(session, step, [row]);
  if (through) return linkThrough(session, linkage, row, wanted, before);
  const dropped = without(step, before, wanted);
  const added = without(step, wanted, before);
  await permitLinks(session, linkage, [...dropped, ...added]);
  await unlink(session, step, row, dropped, linkage.name);
  await link(session, step, row, added);
}
