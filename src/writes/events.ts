// The events of a write. They wait in its unit of work until it commits.
import type { ActionContext } from '../context/action-context.js';
import type { RowEvent, Runtime } from '../context/runtime.js';
import type { UnitOfWork } from '../context/unit-of-work.js';
import type { Column, Model } from '../models/metadata.js';
import { keyColumns } from '../registry/catalog.js';
import type { Registry } from '../registry/compiled.js';
import { hasValues, type RowChange, removesRow } from '../store/changes.js';
import { globalIdentity } from '../store/lookups.js';
import { toStored } from '../store/stored.js';

const eventNames = { create: 'created', update: 'updated', delete: 'deleted', restore: 'restored' } as const;

/** The columns that a policy could test a vanished row by. Secrets and bulky values stay in this process. */
function testableColumns({ versions }: Registry, model: Model): Column[] {
  const serializers = [...versions.values()]
    .flatMap((version) => version.serializers)
    .filter((one) => one.model === model);
  const secrets = serializers.flatMap(({ fields }) =>
    [...fields.values()].flatMap((field) => (field.readable ? [] : [field.source])),
  );
  return Object.values(model.columns).filter(
    ({ name, type, list }) =>
      model.key?.columns.includes(name) || !(list || type === 'Json' || type === 'Bytes' || secrets.includes(name)),
  );
}

/** The changes are of one model. */
export function addEvents({ unit, runtime }: ActionContext, changes: readonly RowChange[]): void {
  let lastColumns: Column[] | undefined;
  for (const change of changes) {
    const { action, model, after, cause } = change;
    const identity = globalIdentity(model, after);
    const isUntouched = cause === 'sideEffect' && !hasValues(change) && !change.relationsChange;
    if (action === 'update' && (isUntouched || unit?.events.has(identity))) continue;
    let last: RowEvent['last'];
    if (removesRow(change)) {
      lastColumns ??= testableColumns(runtime.registry, model);
      last = Object.fromEntries(lastColumns.map((column) => [column.name, toStored(column, after[column.name])]));
    }
    const key = keyColumns(model).map((column) => String(toStored(column, after[column.name])));
    unit?.events.set(identity, { model: model.name, action: eventNames[action], key, last });
  }
}

function isWatched({ versions }: Registry, model: string): boolean {
  for (const { resources } of versions.values()) {
    for (const { serializer, actions } of resources.values())
      if (serializer?.model?.name === model && actions.has('events')) return true;
  }
  return false;
}

export function publishEvents({ registry, changes }: Runtime, { events }: UnitOfWork): void {
  const watched = [...events.values()].filter(({ model }) => isWatched(registry, model));
  if (watched.length > 0) changes.publish(watched);
}
