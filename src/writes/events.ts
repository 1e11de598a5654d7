// The events of a write. They wait in its unit of work until it commits.
import type { ActionContext } from '../context/action-context.js';
import type { RowEvent, Runtime } from '../context/runtime.js';
import type { UnitOfWork } from '../context/unit-of-work.js';
import type { Column } from '../models/metadata.js';
import { keyColumns } from '../registry/catalog.js';
import { hasValues, type RowChange, removesRow } from '../store/changes.js';
import { globalIdentity } from '../store/lookups.js';
import { toStored } from '../store/stored.js';
import { formerRows } from './former-rows.js';
import { publishedValues, withheldColumns } from './published-values.js';
import { watchersOf } from './watchers.js';

const eventNames = { create: 'created', update: 'updated', delete: 'deleted', restore: 'restored' } as const;

/** The changes are of one model. */
export function addEvents({ unit, runtime }: ActionContext, changes: readonly RowChange[]): void {
  let withheld: Set<Column> | undefined;
  for (const change of changes) {
    const { action, model, after, cause } = change;
    if (action === 'update' && cause === 'sideEffect' && !hasValues(change) && !change.relationsChange) continue;
    const identity = globalIdentity(model, after);
    if (action === 'update' && unit?.events.has(identity)) continue;
    let last: RowEvent['last'];
    if (removesRow(change)) {
      withheld ??= withheldColumns(runtime.registry, model);
      last = publishedValues(Object.values(model.columns), withheld, after);
    }
    const key = keyColumns(model).map((column) => String(toStored(column, after[column.name])));
    unit?.events.set(identity, { model: model.name, action: eventNames[action], key, last });
  }
}

export function publishEvents({ registry, changes }: Runtime, unit: UnitOfWork): void {
  const events = [...unit.events.values()];
  const models = [...new Set(events.map(({ model }) => model))].filter(
    (model) => watchersOf(registry, model).length > 0,
  );
  const watched = events.filter(({ model }) => models.includes(model));
  if (watched.length > 0) changes.publish(watched, formerRows(registry, unit));
}
