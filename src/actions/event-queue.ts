// The events that wait for one subscriber. Subscribers share each write's list, so a queue holds only its place in it.
import type { FormerRows, RowEvent, StoredValues } from '../context/runtime.js';
import type { Column, Model, Models } from '../models/metadata.js';
import { groupBy, own } from '../models/values.js';
import { keyColumns, targetOf } from '../registry/catalog.js';
import type { FormerTable, FormerTables, GivenRows } from '../store/bound-values.js';

/** Events of one model and one kind, which one statement can read. */
export interface EventBatch {
  readonly events: readonly RowEvent[];
  /** For deletes: the tables as they were before the write. */
  readonly former?: FormerTables;
}

export const givenRows = (columns: readonly Column[], rows: readonly (StoredValues | undefined)[]): GivenRows => ({
  columns,
  value: rows.map((row) => columns.map(({ name }) => row?.[name] ?? null)),
});

/** The two columns of each implicit many-to-many of a model, by the name of its table. */
function linkColumns(models: Models, model: Model): [string, Column[]][] {
  return Object.values(model.relations).flatMap((relation) => {
    if (!relation.joinTable) return [];
    const end = (name: string, of: Model): Column => ({ ...(keyColumns(of)[0] as Column), name, dbName: name });
    const { name, own: near, other } = relation.joinTable;
    return [[name, [end(near, model), end(other, targetOf(models, relation))]]];
  });
}

function formerTables(models: Models, events: readonly RowEvent[], former: FormerRows): FormerTables {
  const tables = new Map<string, FormerTable>();
  const given = (columns: readonly Column[], rows: readonly StoredValues[] = []): GivenRows | undefined =>
    rows.length > 0 ? givenRows(columns, rows) : undefined;
  const byModel = new Map(groupBy(events, ({ model }) => model).map((group) => [group[0].model, group]));
  for (const model of Object.values(models.models)) {
    const { removed, altered, created } = own(former, model.name) ?? {};
    const columns = Object.values(model.columns);
    const table = {
      removed: given(columns, removed ?? byModel.get(model.name)?.flatMap(({ last }) => (last ? [last] : []))),
      altered: given(
        columns.filter(({ name }) => altered?.[0] && name in altered[0]),
        altered,
      ),
      created: given(keyColumns(model), created),
    };
    if (Object.values(table).some(Boolean)) tables.set(model.name, table);
    for (const [name, ends] of linkColumns(models, model)) {
      const links = given(ends, own(former, name)?.removed);
      if (links) tables.set(name, { removed: links });
    }
  }
  return tables;
}

const isAlike = (one: RowEvent, other: RowEvent): boolean => one.action === other.action && !one.last === !other.last;

const batchesByWrite = new WeakMap<readonly RowEvent[], Map<string, EventBatch[]>>();

/** The events of one write, by model and in order. */
export function batchesOf(
  models: Models,
  events: readonly RowEvent[],
  formerRows: FormerRows | undefined,
): ReadonlyMap<string, readonly EventBatch[]> {
  const known = batchesByWrite.get(events);
  if (known) return known;
  const former = formerRows && formerTables(models, events, formerRows);
  const byModel = new Map<string, { events: RowEvent[]; former?: FormerTables }[]>();
  for (const event of events) {
    const batches = byModel.get(event.model) ?? [];
    const last = batches.at(-1);
    if (last && isAlike(last.events[0] as RowEvent, event)) last.events.push(event);
    else batches.push({ events: [event], former: event.action === 'deleted' ? former : undefined });
    byModel.set(event.model, batches);
  }
  batchesByWrite.set(events, byModel);
  return byModel;
}

export class EventQueue {
  length = 0;
  private readonly batches: EventBatch[] = [];
  /** How many of the first batch have been taken. */
  private taken = 0;

  /** How many events wait behind the first batch. */
  get behindFirst(): number {
    return this.length - ((this.batches[0]?.events.length ?? 0) - this.taken);
  }

  push(batch: EventBatch): void {
    if (batch.events.length > 0) this.batches.push(batch);
    this.length += batch.events.length;
  }

  /** Events of one kind that follow each other are taken together, from several writes too. */
  take(most: number): EventBatch {
    const events: RowEvent[] = [];
    const former = this.batches[0]?.former;
    for (let next = this.batches[0]; next && events.length < most; next = this.batches[0]) {
      if (next.former !== former || (events[0] && !isAlike(events[0], next.events[0] as RowEvent))) break;
      const part = next.events.slice(this.taken, this.taken + most - events.length);
      events.push(...part);
      this.taken += part.length;
      if (this.taken < next.events.length) break;
      this.batches.shift();
      this.taken = 0;
    }
    this.length -= events.length;
    return { events, former };
  }

  clear(): void {
    this.batches.length = 0;
    this.length = 0;
    this.taken = 0;
  }
}
