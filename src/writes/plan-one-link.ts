// The changes that link or unlink one row. The relation's other links are not read, however many there are.
import type { ActionContext } from '../context/action-context.js';
import { PermissionDenied } from '../errors/client.js';
import { own, type Row } from '../models/values.js';
import { columnsOf } from '../registry/catalog.js';
import type { Link } from '../registry/compiled.js';
import { all, fixedRule, type Step } from '../registry/conditions.js';
import { foreignKey } from '../registry/foreign-keys.js';
import { type RowChange, rowChange } from '../store/changes.js';
import { byColumns, byKeys, testRule } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import type { Visibility } from '../store/sql/builder.js';
import { farEndChecks, policyChecks } from './field-checks.js';
import { deletionMark } from './plan-deletes.js';
import { isWritableFrom, planLinksAmong, type WritePlanner } from './plan-links.js';
import type { ValidatedInput } from './validation/validated-input.js';

/** The row in the path meets the rules that the far end of any link does. None of its columns is written. */
export function nearEndChange(context: ActionContext, row: Row, { steps, writeRules }: Link): RowChange {
  const [{ from: model, relation }] = steps as [Step];
  const change = rowChange('update', model, row, {}, 'sideEffect');
  change.onlyLinks = own(context.policy(model).fields, relation.name)?.canWrite !== undefined;
  const rules = [...writeRules, ...policyChecks(context, change, [relation.name]).map(({ rule }) => rule)];
  // The request names no field, so the error names none either.
  change.checks.push(...rules.map((rule) => ({ rule, error: () => new PermissionDenied() })));
  return change;
}

function joinRows(context: ActionContext, link: Link, row: Row, target: Row, visibility?: Visibility): Promise<Row[]> {
  const [{ relation: toJoinRow, to: model }, { relation: toTarget }] = link.steps as [Step, Step];
  const where = all([
    byColumns(columnsOf(model, toJoinRow.to), [foreignKey(toJoinRow.to, toJoinRow.from, row)], 'collation'),
    byColumns(columnsOf(model, toTarget.from), [foreignKey(toTarget.from, toTarget.to, target)], 'collation'),
  ]);
  return findRows(context, { model, where, visibility });
}

/** What stands for the link today: the rows of the join model, or else the target itself. */
async function storedLinks(context: ActionContext, link: Link, row: Row, target: Row): Promise<Row[]> {
  const [step, through] = link.steps as [Step, Step?];
  if (through) return joinRows(context, link, row, target);
  const plainStep = { ...step, readRules: [], farReadRules: undefined };
  const rule = fixedRule({ kind: 'some', step: plainStep, where: byKeys(step.to, [target]) });
  return (await testRule(context, step.from, rule, [row]))[0] ? [target] : [];
}

/** A soft-deleted join row still holds its unique key, so it comes back in place of a new one. */
async function restoreJoinRow(planner: WritePlanner, link: Link, row: Row, target: Row): Promise<boolean> {
  const { context } = planner;
  const [{ to: model }, through] = link.steps as [Step, Step?];
  const policy = context.policy(model);
  const [deleted] = through && policy.softDelete ? await joinRows(context, link, row, target, 'deleted') : [];
  if (!deleted) return false;
  const change = rowChange('restore', model, deleted, deletionMark(policy, false));
  change.checks.push(...farEndChecks(context, link, change));
  planner.changes.push(change);
  return true;
}

/** Plans nothing if the link is already as it is wanted. */
export async function planOneLink(
  planner: WritePlanner,
  input: ValidatedInput,
  link: Link,
  target: Row,
): Promise<RowChange[]> {
  const { context } = planner;
  const row = input.stored as Row;
  const stored = await storedLinks(context, link, row, target);
  const isLinked = stored.length > 0;
  if (isLinked !== link.unlinks) return [];
  const change = nearEndChange(context, row, link);
  planner.changes.push(change);
  planner.inputs.set(change, input);
  if (link.unlinks || !(await restoreJoinRow(planner, link, row, target)))
    await planLinksAmong(planner, link, [{ change, rows: link.unlinks ? [] : [target] }], [stored]);
  // A favourite is no edit of its article, so `@updatedAt` moves only where the relation is part of the row's input.
  change.relationsChange = isWritableFrom(context, change.model, (link.steps[0] as Step).relation.name);
  return [change];
}
