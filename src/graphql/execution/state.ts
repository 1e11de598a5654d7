import type { ExecutionResult } from 'graphql';
import type { Context } from '../../access/context.js';
import type { Caller } from '../../actions/index.js';
import type { ActionContext } from '../../context/action-context.js';
import type { Row } from '../../models/values.js';
import type { RereadBatch } from './reread-batch.js';
import type { OperationPlanner, SelectedField } from './selected-fields.js';

export type ExecutionOutcome = ExecutionResult | AsyncIterable<ExecutionResult>;

/** What the resolvers of one request share. */
export class ExecutionState {
  /** The result of an operation that ran before Yoga got the request. It must not run again. */
  result?: Promise<ExecutionOutcome>;
  /** What hand-written resolvers get as their context, once one has run. */
  context?: Context;
  #finished?: WeakSet<object>;
  #batches?: Map<SelectedField, RereadBatch>;
  #originals?: WeakMap<object, Row>;

  constructor(
    readonly caller: Caller,
    readonly planner: OperationPlanner,
    /** Inside an atomic mutation: its transaction. */
    readonly writing?: ActionContext,
  ) {}

  /** Each event of a subscription is a response of its own, with a new row budget and nothing cached on its context. */
  nextEvent(): void {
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

  get batches(): Map<SelectedField, RereadBatch> {
    this.#batches ??= new Map();
    return this.#batches;
  }
}

export interface ServerContext {
  readonly diptych: ExecutionState;
}

export function stateOf(context: object): ExecutionState {
  return (context as ServerContext).diptych;
}

/** `own`, with what it lacks taken from `under`. A new prototype for each request would slow all code that meets it. */
export function overlay<Own extends object>(own: Own, under: object): Own {
  return new Proxy(own, {
    get: (_own, key) => Reflect.get(key in own ? own : under, key),
    has: (_own, key) => key in own || key in under,
  });
}
