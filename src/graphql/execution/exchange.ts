import type { Context } from '../../access/context.js';
import type { Caller } from '../../actions/index.js';
import type { Row } from '../../models/values.js';
import type { Planner, Requested } from './requested.js';
import type { Batch } from './reread.js';

/** What the resolvers of one request share. */
export class Exchange {
  /** Root fields that were run before the executor took over, by response name. They must not run again. */
  started?: Map<string, Promise<unknown>>;
  /** What hand-written resolvers get as their context, once one has run. */
  context?: Context;
  #finished?: WeakSet<object>;
  #batches?: Map<Requested, Batch>;
  #originals?: WeakMap<object, Row>;

  constructor(
    readonly caller: Caller,
    readonly planner: Planner,
  ) {}

  /** Each event of a subscription is an answer of its own, with a new row budget and nothing cached on its context. */
  nextAnswer(): void {
    this.caller.renewBudget();
    this.context = undefined;
  }

  /** The objects that came out of the registry, keyed by response name. Anything else is the application's. */
  get finished(): WeakSet<object> {
    this.#finished ??= new WeakSet();
    return this.#finished;
  }

  /** For each row that was read again, the object that its resolver gave. */
  get originals(): WeakMap<object, Row> {
    this.#originals ??= new WeakMap();
    return this.#originals;
  }

  get batches(): Map<Requested, Batch> {
    this.#batches ??= new Map();
    return this.#batches;
  }
}

export interface ServerContext {
  readonly diptych: Exchange;
}

export function exchangeOf(context: object): Exchange {
  return (context as ServerContext).diptych;
}
