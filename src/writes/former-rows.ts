// What a write has taken away. Subscribers' rules are tested on it, to tell who saw the rows that it deleted.
import type { ActionContext } from '../context/action-context.js';
import type { FormerRows, StoredValues } from '../context/runtime.js';
import type { UnitOfWork } from '../context/unit-of-work.js';
import type { Column, Model } from '../models/metadata.js';
import { groupBy, type Row } from '../models/values.js';
import { keyColumns, stepOf } from '../registry/catalog.js';
import type { Registry } from '../registry/compiled.js';
import { ALWAYS, type Step } from '../registry/conditions.js';
import { type Change, hasValues, isRowChange, type RowChange, removesRow } from '../store/changes.js';
import { byKeys, globalIdentity } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import { toStored } from '../store/stored.js';
import { publishedValues, withheldColumns } from './published-values.js';
import { watchersOf } from './watchers.js';

/** Whether it may depend on other rows who hears of these deletes. */
function needsFormerRows(registry: Registry, changes: readonly RowChange[]): boolean {
  const models = new Set(changes.flatMap(({ action, model }) => (action === 'delete' ? [model.name] : [])));
  return [...models].some((model) =>
    watchersOf(registry, model).some(
      ({ scope, parents, lookupScope }) =>
        parents.length > 0 ||
        lookupScope !== ALWAYS ||
        [scope, registry.policies.get(model)?.scope].some((rule) => rule && rule.fixed?.kind !== 'constant'),
    ),
  );
}

function noteLink({ formerLinks }: UnitOfWork, { relation, from, to }: Step, near: Row, far: Row): void {
  const { joinTable } = relation;
  if (!joinTable) return;
  const keyOf = (model: Model, row: Row): StoredValues[string] =>
    keyColumns(model).map((column) => toStored(column, row[column.name]))[0] ?? null;
  const links = formerLinks.get(joinTable.name) ?? [];
  links.push({ [joinTable.own]: keyOf(from, near), [joinTable.other]: keyOf(to, far) });
  formerLinks.set(joinTable.name, links);
}

/** The links of an implicit many-to-many go with their rows and are no changes, so they are read beforehand. */
export async function readFormerLinks(context: ActionContext, changes: readonly Change[]): Promise<void> {
  const { registry } = context.runtime;
  const unit = context.unit as UnitOfWork;
  const rowChanges = changes.filter(isRowChange);
  if (!needsFormerRows(registry, rowChanges)) return;
  for (const change of changes) if (change.action === 'unlink') noteLink(unit, change.step, change.from, change.to);
  for (const group of groupBy(rowChanges.filter(removesRow), ({ model }) => model)) {
    const [{ model }] = group;
    const steps = Object.values(model.relations)
      .filter(({ joinTable }) => joinTable)
      .map((relation) => ({ ...stepOf(registry.models, model, relation), unscoped: true }));
    if (steps.length === 0) continue;
    const where = byKeys(
      model,
      group.map(({ after }) => after),
    );
    for (const row of await findRows(context, { model, where, visibility: 'all' }, steps))
      for (const step of steps) for (const far of row[step.relation.name] as Row[]) noteLink(unit, step, row, far);
  }
}

/** All that one write did to one row, in order. */
type History = readonly [RowChange, ...RowChange[]];

function formerTable(registry: Registry, model: Model, histories: readonly History[]): FormerRows[string] {
  const withheld = withheldColumns(registry, model);
  const key = keyColumns(model);
  const valuesOf = (columns: readonly Column[], rows: readonly History[]): StoredValues[] | undefined =>
    rows.length === 0
      ? undefined
      : rows.map(([{ before, after }]) => publishedValues(columns, withheld, before ?? after));
  const earlier = histories.filter(([{ before }]) => before);
  const gone = earlier.filter((history) => history.some(removesRow));
  // A row that has an event of its own brings its columns there.
  const removed =
    watchersOf(registry, model.name).length > 0 ? undefined : valuesOf(Object.values(model.columns), gone);
  if (key.some((column) => withheld.has(column))) return { removed };
  // The table still has these rows, so only what changed needs to travel.
  const kept = earlier.filter((history) => !history.some(removesRow));
  const changed = new Set(kept.flatMap((history) => history.flatMap(({ values }) => Object.keys(values))));
  const columns = Object.values(model.columns).filter(
    (column) => key.includes(column) || (changed.has(column.name) && !withheld.has(column)),
  );
  const made = histories.filter(([{ before }]) => !before);
  return { removed, altered: valuesOf(columns, kept), created: valuesOf(key, made) };
}

/** Undefined where no subscriber can need them. */
export function formerRows(registry: Registry, { stored: changes, formerLinks }: UnitOfWork): FormerRows | undefined {
  if (!needsFormerRows(registry, changes)) return undefined;
  const effective = changes.filter((change) => change.action !== 'update' || hasValues(change));
  const histories = groupBy(effective, ({ model, after }) => globalIdentity(model, after));
  const tables = groupBy(histories, ([{ model }]) => model).map((ofModel) => {
    const [[{ model }]] = ofModel;
    return [model.name, formerTable(registry, model, ofModel)];
  });
  return Object.fromEntries([...tables, ...[...formerLinks].map(([name, removed]) => [name, { removed }])]);
}
