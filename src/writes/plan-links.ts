// The changes that link and unlink rows, where the key is not in the row itself.
import type { ActionContext } from '../context/action-context.js';
import { message } from '../errors/message.js';
import type { Model, Relation } from '../models/metadata.js';
import { own, type Row } from '../models/values.js';
import type { Step } from '../registry/conditions.js';
import { foreignKey, nullForeignKey } from '../registry/foreign-keys.js';
import { type Change, type RowChange, rowChange } from '../store/changes.js';
import { identify, relatedRows, without } from '../store/lookups.js';
import { farEndChecks, type LinkField, relinkChecks } from './field-checks.js';
import { SaveError, type ValidatedInput } from './validation/validated-input.js';

/** A plan while it is being made. */
export interface WritePlanner {
  readonly context: ActionContext;
  changes: Change[];
  /** The rows to delete, before their policies' rules are followed. */
  readonly deletes: RowChange[];
  readonly inputs: Map<RowChange, ValidatedInput>;
}

/** What one row gains and loses. A row that the write also makes or changes comes as its change. */
export interface Relink {
  readonly change: RowChange;
  readonly added: readonly (Row | RowChange)[];
  readonly dropped: readonly Row[];
}

interface LinkChanges {
  readonly unlinks: Change[];
  readonly links: Change[];
}

/** Makes a change's foreign key point at the row of another, which is then stored first. */
export function pointAt(
  change: RowChange,
  columns: readonly string[],
  referenced: readonly string[],
  target: RowChange,
): void {
  change.references.push({ columns, referenced, target });
  change.dependsOn.push(target);
  const key = foreignKey(columns, referenced, target.after);
  Object.assign(change.values, key);
  Object.assign(change.after, key);
}

function farChange(
  context: ActionContext,
  linkField: LinkField,
  row: Row,
  values: Row,
  cause: RowChange['cause'],
): RowChange {
  const change = rowChange('update', (linkField.steps[0] as Step).to, row, values, cause);
  change.checks.push(...farEndChecks(context, linkField, change));
  return change;
}

export const isChange = (item: Row | RowChange): item is RowChange => item.uploads instanceof Map;

/** Whether the API lets the rows at one end change a relation's links themselves, so that the links are theirs too. */
export function isWritableFrom({ version }: ActionContext, end: Model, relation: string): boolean {
  return version.serializers.some(
    ({ model, fields }) =>
      model === end && [...fields.values()].some(({ input, source }) => input && source.split('.')[0] === relation),
  );
}

function relinkJoinTable(context: ActionContext, linkField: LinkField, relinks: readonly Relink[]): LinkChanges {
  const [step] = linkField.steps as [Step];
  const farRows = new Map<string, Row>();
  const link = (action: 'link' | 'unlink', change: RowChange, item: Row | RowChange): Change => {
    if (isChange(item)) return { action, step, from: change.after, to: item.after, dependsOn: [change, item] };
    farRows.set(identify(step.to, item), item);
    return { action, step, from: change.after, to: item, dependsOn: [change] };
  };
  const unlinks = relinks.flatMap(({ change, dropped }) => dropped.map((row) => link('unlink', change, row)));
  const links = relinks.flatMap(({ change, added }) => added.map((item) => link('link', change, item)));
  const relationsChange = farRows.size > 0 && isWritableFrom(context, step.to, step.relation.opposite);
  const onlyLinks = own(context.policy(step.to).fields, step.relation.opposite)?.canWrite !== undefined;
  for (const row of farRows.values())
    links.push(Object.assign(farChange(context, linkField, row, {}, 'sideEffect'), { relationsChange, onlyLinks }));
  return { unlinks, links };
}

function relinkForeignKeys(
  { context, inputs }: WritePlanner,
  linkField: LinkField,
  relinks: readonly Relink[],
): LinkChanges {
  const [{ relation, to }] = linkField.steps as [Step];
  const nulls = nullForeignKey(to, relation.to);
  const dropped = relinks.flatMap((one) => one.dropped);
  const stranding = Object.keys(nulls).length === 0 && relinks.find((one) => one.dropped.length > 0);
  if (stranding)
    throw new SaveError(inputs.get(stranding.change) as ValidatedInput, { [linkField.name]: message('cannotUnlink') });
  const links = relinks.flatMap(({ change: parent, added }) =>
    added.flatMap((item) => {
      const child = isChange(item) ? item : farChange(context, linkField, item, {}, 'request');
      pointAt(child, relation.to, relation.from, parent);
      child.checks.push(...relinkChecks(context, child, to.relations[relation.opposite] as Relation, linkField.name));
      return child === item ? [] : [child];
    }),
  );
  return { unlinks: dropped.map((row) => farChange(context, linkField, row, nulls, 'sideEffect')), links };
}

/** The changes that unlink the dropped rows, and those that link the added ones. */
export function relink(planner: WritePlanner, linkField: LinkField, relinks: readonly Relink[]): LinkChanges {
  for (const { change, added, dropped } of relinks) change.relationsChange ||= added.length + dropped.length > 0;
  const [step] = linkField.steps as [Step];
  return step.relation.joinTable
    ? relinkJoinTable(planner.context, linkField, relinks)
    : relinkForeignKeys(planner, linkField, relinks);
}

interface WantedLinks {
  readonly change: RowChange;
  readonly rows: readonly Row[];
  /** The rows to link that the write makes. */
  readonly created?: readonly RowChange[];
}

/** The required columns of a join model that its two keys cannot fill. Its links can be kept and removed, but not made. */
function unfilledColumns(toJoinRow: Step, toTarget: Step): string[] {
  const filled = [...toJoinRow.relation.to, ...toTarget.relation.from];
  return Object.values(toJoinRow.to.columns).flatMap(({ name, nullable, list, updatedAt, default: stated }) =>
    filled.includes(name) || nullable || list || updatedAt || stated ? [] : [name],
  );
}

/** A many-to-many through a model: its rows are made and deleted as links are. */
async function planJoinRows(
  planner: WritePlanner,
  linkField: LinkField,
  wanted: readonly WantedLinks[],
  joinRows: readonly Row[][],
): Promise<void> {
  const [step, through] = linkField.steps as [Step, Step];
  const allTargets = await relatedRows(planner.context, through, joinRows.flat(), through.readRules);
  let start = 0;
  for (const [index, { change: parent, rows, created = [] }] of wanted.entries()) {
    const before = joinRows[index] ?? [];
    const targets = allTargets.slice(start, start + before.length);
    start += before.length;
    const unwanted = new Set(without(through.to, targets.flat(), rows));
    const dropped = before
      .filter((_, position) => targets[position]?.some((row) => unwanted.has(row)))
      .map((row) => rowChange('delete', step.to, row));
    const added = without(through.to, rows, targets.flat()).map((row) =>
      rowChange('create', step.to, undefined, foreignKey(through.relation.from, through.relation.to, row)),
    );
    for (const target of created) {
      const change = rowChange('create', step.to, undefined);
      pointAt(change, through.relation.from, through.relation.to, target);
      added.push(change);
    }
    const unfilled = added.length > 0 ? unfilledColumns(step, through) : [];
    if (unfilled.length > 0) {
      const detail = message('linkNeedsColumns', { model: step.to.name, columns: unfilled.join(', ') });
      throw new SaveError(planner.inputs.get(parent) as ValidatedInput, { [linkField.name]: detail });
    }
    for (const change of added) pointAt(change, step.relation.to, step.relation.from, parent);
    for (const change of [...dropped, ...added]) {
      change.checks.push(...farEndChecks(planner.context, linkField, change));
      (change.before ? planner.deletes : planner.changes).push(change);
      parent.relationsChange = true;
    }
  }
}

/** Makes each row's links those that are wanted. Links to rows that the caller cannot see stay as they are. */
export async function planLinks(
  planner: WritePlanner,
  linkField: LinkField,
  wanted: readonly WantedLinks[],
): Promise<void> {
  const [step] = linkField.steps as [Step];
  const stored = await relatedRows(
    planner.context,
    step,
    wanted.flatMap(({ change }) => (change.before ? [change.before] : [])),
  );
  let next = 0;
  const related = wanted.map(({ change }) => (change.before && stored[next++]) || []);
  await planLinksAmong(planner, linkField, wanted, related);
}

/** As `planLinks`, where `related` holds, for each row, those of its related rows that the write is about. */
export async function planLinksAmong(
  planner: WritePlanner,
  linkField: LinkField,
  wanted: readonly WantedLinks[],
  related: readonly Row[][],
): Promise<void> {
  const [step, through] = linkField.steps as [Step, ...Step[]];
  if (through) return planJoinRows(planner, linkField, wanted, related);
  const relinks = wanted.map(({ change, rows, created = [] }, index) => {
    const before = related[index] ?? [];
    return { change, added: [...without(step.to, rows, before), ...created], dropped: without(step.to, before, rows) };
  });
  const { unlinks, links } = relink(planner, linkField, relinks);
  planner.changes = planner.changes.concat(unlinks, links);
}
