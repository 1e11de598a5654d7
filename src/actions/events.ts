import type { ActionContext } from '../context/action-context.js';
import { checkObjectPermissions, hasObjectPermissions, isAllowed } from '../context/permissions.js';
import type { FormerRows, RowEvent } from '../context/runtime.js';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Json, Row } from '../models/values.js';
import { keyColumns } from '../registry/catalog.js';
import { all } from '../registry/conditions.js';
import { byKeys, identify, representKey, representRows } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import { decoderOf } from '../store/stored.js';
import type { ChangeEvent } from './contracts.js';
import { checkCredentialsAgain, TRUST_MS } from './credentials.js';
import { batchesOf, type EventBatch, EventQueue, givenRows } from './event-queue.js';
import type { ModelRequest } from './parsed-request.js';

const READ_BATCH = 50;
const FILTER_BATCH = 500;
/** Bounds the memory when the database cannot filter events as fast as they come. */
const MOST_UNFILTERED = 250_000;
const DONE: IteratorResult<ChangeEvent> = { done: true, value: undefined };

/**
 * One subscriber's changes. They wait as keys, and are read only when the subscriber is ready, as it may see them.
 * When more wait than its backlog allows, those that it may not see are dropped before they are counted.
 */
export class EventStream implements AsyncIterableIterator<ChangeEvent> {
  /** The events here are older than the unfiltered ones. */
  private readonly filtered = new EventQueue();
  private readonly unfiltered = new EventQueue();
  private isFiltering = false;
  private ready: ChangeEvent[] = [];
  private ended = false;
  private failure: unknown;
  private wake: (() => void) | undefined;
  private checkedAt = Date.now();
  private credentials: Promise<void> | undefined;
  private readonly unsubscribe: () => void;

  constructor(
    private readonly context: ActionContext,
    private readonly request: ModelRequest,
  ) {
    this.unsubscribe = context.runtime.changes.subscribe(
      (events, former) => this.receive(events, former),
      () => this.end(),
    );
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<ChangeEvent>> {
    while (!this.ended) {
      const value = this.ready.shift();
      if (value) return { done: false, value };
      const queue = this.filtered.length > 0 || this.isFiltering ? this.filtered : this.unfiltered;
      if (queue.length === 0) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      try {
        this.ready = await this.read(queue.take(READ_BATCH));
      } catch (error) {
        this.end(error);
      }
    }
    if (this.failure) throw this.failure;
    return DONE;
  }

  async return(): Promise<IteratorResult<ChangeEvent>> {
    this.end();
    return DONE;
  }

  private end(failure?: unknown): void {
    if (this.ended) return;
    this.unsubscribe?.();
    this.ended = true;
    this.failure = failure;
    this.filtered.clear();
    this.unfiltered.clear();
    this.wake?.();
  }

  private cutOff(): void {
    this.end(new ApiError(429, 'limit_exceeded', message('slowSubscriber')));
  }

  private receive(events: readonly RowEvent[], former: FormerRows | undefined): void {
    const { registry, limits } = this.context.runtime;
    const batches = batchesOf(registry.models, events, former).get(this.request.model.name);
    if (!batches) return;
    if (this.unfiltered.behindFirst > Math.max(MOST_UNFILTERED, limits.subscriberBacklog)) this.cutOff();
    if (this.ended) return;
    for (const batch of batches) this.unfiltered.push(batch);
    if (!this.isFiltering) this.filter().catch((error: unknown) => this.end(error));
    this.wake?.();
  }

  /** Runs whether or not the subscriber reads, so that a slow one is cut off. */
  private async filter(): Promise<void> {
    const { subscriberBacklog } = this.context.runtime.limits;
    this.isFiltering = true;
    while (!this.ended && this.filtered.length + this.unfiltered.length > subscriberBacklog) {
      const batch = this.unfiltered.take(FILTER_BATCH);
      const rows = await this.visibleRows(batch);
      this.filtered.push({ events: batch.events.filter((_, index) => rows[index]), former: batch.former });
      if (this.filtered.length > subscriberBacklog) this.cutOff();
      this.wake?.();
      // SQLite's statements do not yield to other requests.
      await new Promise((resolve) => setImmediate(resolve));
    }
    this.isFiltering = false;
    this.wake?.();
  }

  /** For each event, its row if this subscriber may see it. A deleted row is tested as things were before its write. */
  private async visibleRows({ events, former }: EventBatch): Promise<(Row | undefined)[]> {
    const { resource, model, scope, action } = this.request;
    if (Date.now() - this.checkedAt >= TRUST_MS) {
      this.checkedAt = Date.now();
      this.credentials = checkCredentialsAgain(this.context, this.request);
    }
    await this.credentials;
    const keys = events.map(({ key }) =>
      Object.fromEntries(
        keyColumns(model).map((column, index) => [
          column.name,
          decoderOf(column)(column.type === 'Int' ? Number(key[index]) : key[index]),
        ]),
      ),
    );
    const lastRows = events.map(({ last }) => last);
    const rows = await findRows(this.context, {
      model,
      where: all([byKeys(model, keys), scope, resource.lookupScope]),
      visibility: events[0]?.action === 'deleted' ? 'visibleOrDeleted' : 'visible',
      given: lastRows[0] && givenRows(Object.values(model.columns), lastRows),
      former,
    });
    const visible = new Map<string, Row>();
    for (const row of rows)
      if (!hasObjectPermissions(action) || (await isAllowed(checkObjectPermissions(this.context, action, row))))
        visible.set(identify(model, row), row);
    return keys.map((key) => visible.get(identify(model, key)));
  }

  private async read(batch: EventBatch): Promise<ChangeEvent[]> {
    const { resource, selection, scope } = this.request;
    this.context.caller.renewBudget();
    const rows = (await this.visibleRows(batch)).filter((row) => row !== undefined);
    const { action } = batch.events[0] as RowEvent;
    const nodes: (Json | null)[] =
      action === 'deleted' ? [] : await representRows(this.context, selection, rows, scope);
    return rows.flatMap((row, index) => {
      const node = nodes[index] ?? null;
      return node || action === 'deleted'
        ? [{ action, id: representKey(this.context, resource.lookup, row), node }]
        : [];
    });
  }
}
