import type { ActionContext } from '../context/action-context.js';
import { checkObjectPermissions, checkPermissions, hasObjectPermissions, isAllowed } from '../context/permissions.js';
import type { RowEvent } from '../context/runtime.js';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Json, Row } from '../models/values.js';
import { keyColumns } from '../registry/catalog.js';
import { all } from '../registry/conditions.js';
import { byKeys, identify, representKey, representRows } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import { decoderOf } from '../store/stored.js';
import type { ChangeEvent } from './contracts.js';
import type { ModelRequest } from './parsed-request.js';

const BATCH = 50;
/** How long a stream trusts credentials before it checks them again. */
const TRUST_MS = 10_000;
const DONE: IteratorResult<ChangeEvent> = { done: true, value: undefined };

/** One subscriber's changes. They wait as keys, and are read only when the subscriber is ready, as it may see them. */
export class EventStream implements AsyncIterableIterator<ChangeEvent> {
  private waiting: RowEvent[] = [];
  private ready: ChangeEvent[] = [];
  private ended = false;
  private failure: ApiError | undefined;
  private wake: (() => void) | undefined;
  private checkedAt = Date.now();
  private readonly unsubscribe: () => void;

  constructor(
    private readonly context: ActionContext,
    private readonly request: ModelRequest,
  ) {
    this.unsubscribe = context.runtime.changes.subscribe(
      (changes) => this.receive(changes),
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
      if (this.waiting.length === 0) {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
        });
        continue;
      }
      try {
        this.ready = await this.read(this.takeBatch());
      } catch (error) {
        this.end();
        throw error;
      }
    }
    if (this.failure) throw this.failure;
    return DONE;
  }

  async return(): Promise<IteratorResult<ChangeEvent>> {
    this.end();
    return DONE;
  }

  private end(): void {
    if (!this.ended) this.unsubscribe?.();
    this.ended = true;
    this.waiting = [];
    this.wake?.();
  }

  private receive(changes: readonly RowEvent[]): void {
    const { model } = this.request;
    for (const change of changes) if (change.model === model.name) this.waiting.push(change);
    this.wake?.();
    if (this.waiting.length <= this.context.runtime.limits.subscriberBacklog) return;
    this.failure = new ApiError(429, 'limit_exceeded', message('slowSubscriber'));
    this.end();
  }

  /** Changes of one kind that follow each other, as a bulk write's do, are read together. */
  private takeBatch(): RowEvent[] {
    const [first] = this.waiting;
    const differs = this.waiting.findIndex(
      (change, index) => index === BATCH || change.action !== first?.action || !change.last !== !first.last,
    );
    return this.waiting.splice(0, differs < 0 ? BATCH : differs);
  }

  private async checkCredentials(): Promise<void> {
    const { action } = this.request;
    if (Date.now() - this.checkedAt < TRUST_MS) return;
    this.checkedAt = Date.now();
    this.context.caller.forgetIdentity();
    const identity = await this.context.caller.identify(action.authenticators);
    Object.assign(this.context.hookContext, { user: identity?.user ?? null, auth: identity?.auth });
    await this.context.loadState(identity);
    await checkPermissions(this.context, action);
  }

  /** The changed rows that this subscriber may see. A row that is gone for good is tested on its last values. */
  private async visibleRows(changes: readonly RowEvent[], keys: readonly Row[]): Promise<Map<string, Row>> {
    const { resource, model, scope, action } = this.request;
    const columns = Object.values(model.columns);
    const given = changes[0]?.last && {
      columns,
      value: changes.map(({ last }) => columns.map(({ name }) => last?.[name] ?? null)),
    };
    const visibility = changes[0]?.action === 'deleted' ? 'visibleOrDeleted' : 'visible';
    const rows = await findRows(this.context, {
      model,
      where: all([byKeys(model, keys), scope, resource.lookupScope]),
      visibility,
      given,
    });
    const visible = new Map<string, Row>();
    for (const row of rows)
      if (!hasObjectPermissions(action) || (await isAllowed(checkObjectPermissions(this.context, action, row))))
        visible.set(identify(model, row), row);
    return visible;
  }

  private async read(changes: readonly RowEvent[]): Promise<ChangeEvent[]> {
    const { resource, model, selection, scope } = this.request;
    await this.checkCredentials();
    this.context.caller.renewBudget();
    const keys = changes.map(({ key }) =>
      Object.fromEntries(
        keyColumns(model).map((column, index) => [
          column.name,
          decoderOf(column)(column.type === 'Int' ? Number(key[index]) : key[index]),
        ]),
      ),
    );
    const visible = await this.visibleRows(changes, keys);
    const rows = keys.map((key) => visible.get(identify(model, key))).filter((row) => row !== undefined);
    const { action } = changes[0] as RowEvent;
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
