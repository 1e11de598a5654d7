import type { CallTarget } from '../access/calls.js';
import type { CallOptions, Context, RequestInfo } from '../access/context.js';
import type { Authenticator, Identity } from '../access/contracts.js';
import { FOLLOWED, type Following } from '../access/followed-actions.js';
import { STAFF_COLUMN } from '../access/permissions.js';
import type { Model } from '../models/metadata.js';
import type { Awaitable, Json } from '../models/values.js';
import type { Policy, Version } from '../registry/compiled.js';
import type { Budget } from '../store/budget.js';
import type { RowChange } from '../store/changes.js';
import type { Executor } from '../store/database/contracts.js';
import { type Reader, Store } from '../store/reader.js';
import type { AppState } from './app-state.js';
import type { Runtime } from './runtime.js';
import type { UnitOfWork } from './unit-of-work.js';

/** What all the actions of one request share. */
export interface RequestState {
  readonly runtime: Runtime;
  readonly request: RequestInfo;
  readonly version: Version;
  readonly language: string;
  readonly budget: Budget;
  /** Credentials are checked once, however many actions ask. */
  identify(authenticators: readonly Authenticator[]): Promise<Identity | null>;
  /** Runs the application's `state` function, once for each identity. Undefined if there is none. */
  stateOf(identity: Identity | null): Promise<AppState> | undefined;
  /** Makes the next action check the credentials and work out the state again, as a stream must now and then. */
  forgetIdentity(): void;
  /** Starts the row budget afresh, for a caller that outlives one response. */
  renewBudget(): void;
  /** Calls an action. `outer` is the context of the action or the resolver that calls this one. */
  call(resource: CallTarget, action: string, options: CallOptions, outer?: ActionContext): Promise<Json>;
}

export type ActionName = Pick<Context, 'resource' | 'action' | 'writes'> & Following;

const NO_ACTION: ActionName = { resource: '', action: '', writes: false };
const OWNER = Symbol('action context');
const stores = new WeakMap<Runtime['database'], Store>();

type HookContext = { -readonly [Key in keyof Context]: Context[Key] } & Following & {
    readonly [OWNER]: ActionContext;
    readonly [STAFF_COLUMN]: string;
    state?: unknown;
  };

/** A transaction's client is made only for the writes whose hooks ask for it. */
const DB: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: HookContext): object {
    return this[OWNER].executor.prisma;
  },
};

/** Who runs an action, and on which connection. Every stage gets it; the application sees only its `hookContext`. */
export class ActionContext implements Reader {
  readonly runtime: Runtime;
  readonly store: Store;
  readonly version: Version;
  readonly hookContext: HookContext;
  executor: Executor;
  /** The write that is under way. */
  unit: UnitOfWork | undefined;
  /** What this action has stored, and is still to be checked. */
  readonly stored: RowChange[] = [];
  /** The parts of the request that its state was made from. */
  stateInputs: AppState['inputs'] | undefined;

  constructor(
    readonly caller: RequestState,
    /** Whom it began as. A hook may act as another user. */
    readonly identity: Identity | null,
    { resource, action, writes, [FOLLOWED]: followed }: ActionName = NO_ACTION,
  ) {
    const { runtime, request, version, language } = caller;
    const { database, registry, limits } = runtime;
    this.store = stores.get(database) ?? new Store(registry, limits, database.schema, database.facts);
    stores.set(database, this.store);
    this.runtime = runtime;
    this.version = version;
    this.executor = database;
    const hookContext: Omit<HookContext, 'db'> = {
      [OWNER]: this,
      [STAFF_COLUMN]: registry.staffColumn,
      [FOLLOWED]: followed,
      user: identity?.user ?? null,
      auth: identity?.auth,
      request,
      version: version.name,
      language,
      resource,
      action,
      writes,
      afterCommit: (effect) => this.afterCommit(effect),
      actAs: (user, ...state: unknown[]) => {
        this.hookContext.user = user;
        if (registry.state && state.length > 0) this.hookContext.state = state[0];
      },
      call: ((other: CallTarget, name: string, options: CallOptions = {}) =>
        caller.call(other, name, options, this)) as Context['call'],
    };
    this.hookContext = Object.defineProperty(hookContext, 'db', DB) as HookContext;
  }

  static of(hookContext: Context): ActionContext {
    return (hookContext as HookContext)[OWNER];
  }

  get budget(): Budget {
    return this.caller.budget;
  }

  /** The same user in the same transaction, for another action or for another attempt at this one. */
  fork(name: ActionName = this.hookContext): ActionContext {
    const { user, auth, state } = this.hookContext;
    const forked = new ActionContext(this.caller, user && { user, auth }, name).runOn(this.executor, this.unit);
    if (this.runtime.registry.state) forked.hookContext.state = state;
    return forked;
  }

  /** Gives the context the request's state, if the application has a function for it. */
  async loadState(identity: Identity | null = this.identity): Promise<void> {
    const state = await this.caller.stateOf(identity);
    if (!state) return;
    this.hookContext.state = state.value;
    this.stateInputs = state.inputs;
  }

  /** Reads what was committed before this write, even once a failed statement has aborted its transaction. */
  besideTransaction(): ActionContext {
    return this.fork().runOn(this.runtime.database.committed, this.unit);
  }

  runOn(executor: Executor, unit: UnitOfWork | undefined): this {
    this.executor = executor;
    this.unit = unit;
    return this;
  }

  policy(model: Model): Policy {
    return this.runtime.registry.policies.get(model.name) as Policy;
  }

  fileUrl(name: string, isPrivate = false): string {
    const { signer, storage, servesMedia } = this.runtime;
    const { origin, basePath = '' } = this.caller.request;
    if (isPrivate && signer) return origin + basePath + signer.url(name);
    const url = storage.url(name);
    if (servesMedia) return origin + basePath + url;
    return url.startsWith('/') && !url.startsWith('//') ? origin + url : url;
  }

  private afterCommit(effect: () => Awaitable<unknown>): void {
    if (!this.unit) return void this.runEffect(effect);
    this.unit.effects.push(() => {
      // The effect may use this context, which may be that of an action called inside the transaction.
      this.runOn(this.runtime.database, undefined);
      return effect();
    });
  }

  /** The write has been acknowledged by now, so a failure here is only logged. */
  async runEffect(effect: () => Awaitable<unknown>): Promise<void> {
    try {
      await effect();
    } catch (error) {
      this.runtime.logger.error({ err: error, requestId: this.caller.request.id }, 'An after-commit effect failed');
    }
  }
}
