// GraphQL's execution algorithm, with the results of Yoga's executor. It differs in one thing: a generated field whose
// resolver nobody has wrapped is taken from the row that was read, with no call, arguments or `info`.
import {
  defaultFieldResolver,
  defaultTypeResolver,
  type GraphQLAbstractType,
  GraphQLError,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getArgumentValues,
  locatedError,
  responsePathAsArray,
  TypeNameMetaFieldDef,
} from 'graphql';
import type { Json, Row } from '../../models/values.js';
import type { SchemaField } from '../field-meta.js';
import { asError, runtimeType, serialize, wrongTypeError } from './checks.js';
import { Completed, TYPE_NAME } from './completed.js';
import { pick } from './finished.js';
import type { SelectedField } from './selected-fields.js';
import { needsNoExecution } from './skip-execution.js';
import { type ExecutionState, stateOf } from './state.js';
import { type Completion, FieldStep, type StepList } from './steps.js';

type Path = GraphQLResolveInfo['path'];

/** What every resolver of one operation is told. */
export type OperationInfo = Pick<
  GraphQLResolveInfo,
  'schema' | 'fragments' | 'rootValue' | 'operation' | 'variableValues'
>;

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && typeof (value as PromiseLike<unknown> | null)?.then === 'function';
}

const pathTo = ({ key, requested }: FieldStep, prev: Path | undefined): Path => ({
  prev,
  key,
  typename: requested.parentType.name,
});

const noSignal = (): undefined => undefined;

/** Each method returns a value or a promise of it. `isRead` says that the value came out of the registry. */
export class OperationExecutor {
  readonly errors: GraphQLError[] = [];
  readonly #state: ExecutionState;

  constructor(
    private readonly operation: OperationInfo,
    private readonly context: object,
  ) {
    this.#state = stateOf(context);
  }

  /** The fields of a mutation run one after another. */
  async serialFields({ steps, blank }: StepList, source: unknown): Promise<Row> {
    const result = { ...blank };
    for (const step of steps) result[step.key] = await this.#field(step, source, undefined, false);
    return result;
  }

  fields({ steps, blank }: StepList, source: unknown, path: Path | undefined, isRead: boolean): Row | Promise<Row> {
    const result = { ...blank };
    let pending: PromiseLike<unknown>[] | undefined;
    try {
      for (const step of steps) {
        const value = this.#field(step, source, path, isRead);
        if (isPromise(value)) {
          pending ??= [];
          pending.push(value.then((settled) => (result[step.key] = settled)));
        } else result[step.key] = value;
      }
    } catch (error) {
      if (!pending) throw error;
      // The fields under way may still have errors to report.
      const fail = (): never => {
        throw error;
      };
      return Promise.all(pending).then(fail, fail);
    }
    return pending ? Promise.all(pending).then(() => result) : result;
  }

  /** What the response has for one field's value, as JSON that `asResolved` takes. It throws the first error. */
  async completeOrThrow(requested: SelectedField, value: unknown, path: Path): Promise<Json> {
    const step = new FieldStep(requested, requested.definition as SchemaField);
    const completed = await this.#settle(step, step.completion, value, path, false);
    if (this.errors[0]) throw this.errors[0];
    return JSON.parse(JSON.stringify(completed));
  }

  #field(step: FieldStep, source: unknown, prev: Path | undefined, isRead: boolean): unknown {
    const { definition, requested, completion } = step;
    if (definition === TypeNameMetaFieldDef) return requested.parentType.name;
    // Asked each time, as a plugin may wrap a resolver at any moment.
    if (isRead && definition.resolve === pick) {
      const read = (source as Row)[requested.slot];
      if (needsNoExecution(step, completion, read)) return read;
      return this.#settle(step, completion, read, pathTo(step, prev), true);
    }
    const path = pathTo(step, prev);
    if (source instanceof Completed) {
      return this.#settle(step, completion, source.field(step.key, definition.type), path, false);
    }
    if (isRead) this.#state.finished.add(source as object);
    let value: unknown;
    try {
      const { resolve = defaultFieldResolver } = definition;
      const args = getArgumentValues(definition, requested.nodes[0], this.operation.variableValues);
      value = resolve(source, args, this.context, this.#info(step, path));
    } catch (error) {
      return this.#fail(step, completion, error, path);
    }
    return this.#settle(step, completion, value, path, false);
  }

  /** Completes a field's value or a list's item. An error becomes null, or goes up if null is not allowed. */
  #settle(step: FieldStep, completion: Completion, value: unknown, path: Path, isRead: boolean): unknown {
    try {
      const completed = isPromise(value)
        ? value.then((settled) => this.#complete(step, completion, settled, path, isRead))
        : this.#complete(step, completion, value, path, isRead);
      if (!isPromise(completed)) return completed;
      return completed.then(undefined, (error) => this.#fail(step, completion, error, path));
    } catch (error) {
      return this.#fail(step, completion, error, path);
    }
  }

  #fail({ requested }: FieldStep, { required }: Completion, thrown: unknown, path: Path): null {
    const isSeveral = thrown instanceof AggregateError && typeof path.key === 'string' && thrown.errors.length > 0;
    for (const cause of isSeveral ? thrown.errors : [thrown]) {
      const error = locatedError(asError(cause), requested.nodes, responsePathAsArray(path));
      if (required || error.extensions?.CRITICAL_ERROR) throw error;
      this.errors.push(error);
    }
    return null;
  }

  #complete(step: FieldStep, completion: Completion, value: unknown, path: Path, isRead: boolean): unknown {
    if (value === null || value === undefined) {
      if (completion.required)
        throw new Error(`Cannot return null for non-nullable field ${step.requested.coordinate}.`);
      return null;
    }
    if (typeof value === 'object' && value instanceof Error) throw value;
    if (completion.kind === 'leaf') return serialize(completion.of, value);
    if (completion.kind === 'object') return this.#object(step, completion.of, value, path, isRead);
    if (completion.kind === 'list') return this.#list(step, completion.of, value, path, isRead);
    return this.#abstract(step, completion.of, value, path, isRead);
  }

  #list(step: FieldStep, item: Completion, value: unknown, prev: Path, isRead: boolean): unknown {
    if (!Array.isArray(value)) {
      if (Symbol.asyncIterator in Object(value)) return this.#asyncList(step, item, value as never, prev);
      if (typeof value !== 'object' || !(Symbol.iterator in Object(value))) {
        throw new GraphQLError(`Expected Iterable, but did not find one for field "${step.requested.coordinate}".`);
      }
    }
    const items: unknown[] = [];
    let isPending = false;
    try {
      for (const given of value as Iterable<unknown>) {
        const completed = this.#settle(step, item, given, { prev, key: items.length, typename: undefined }, isRead);
        isPending ||= isPromise(completed);
        items.push(completed);
      }
    } catch (error) {
      // Nobody waits for the earlier items now, and one that failed unheard would end the process.
      if (isPending) void Promise.allSettled(items);
      throw error;
    }
    return isPending ? Promise.all(items) : items;
  }

  async #asyncList(step: FieldStep, item: Completion, source: AsyncIterable<unknown>, prev: Path): Promise<unknown[]> {
    const iterator = source[Symbol.asyncIterator]();
    const items: unknown[] = [];
    for (;;) {
      const path = { prev, key: items.length, typename: undefined };
      let next: IteratorResult<unknown>;
      try {
        next = await iterator.next();
      } catch (error) {
        return Promise.all([...items, this.#fail(step, item, error, path)]);
      }
      if (next.done) return Promise.all(items);
      const completed = this.#settle(step, item, next.value, path, false);
      // It may fail while the next item is awaited.
      if (isPromise(completed)) completed.then(undefined, () => undefined);
      items.push(completed);
    }
  }

  #abstract(step: FieldStep, type: GraphQLAbstractType, value: unknown, path: Path, isRead: boolean): unknown {
    const info = this.#info(step, path);
    const complete = (name: unknown): unknown => {
      const object = this.#object(step, runtimeType(name, type, value, info), value, path, isRead);
      return this.#state.writing
        ? Promise.resolve(object).then((row) => ({ ...(row as Row), [TYPE_NAME]: name }))
        : object;
    };
    const name = (type.resolveType ?? defaultTypeResolver)(value, this.context, info, type);
    return isPromise(name) ? name.then(complete) : complete(name);
  }

  #object(step: FieldStep, type: GraphQLObjectType, value: unknown, path: Path, isRead: boolean): unknown {
    const isFinished = isRead || this.#state.finished.has(value as object);
    if (!type.isTypeOf) return this.fields(step.within(type), value, path, isFinished);
    const complete = (fits: unknown): unknown => {
      if (!fits) throw wrongTypeError(type, value, step.requested.nodes);
      return this.fields(step.within(type), value, path, isFinished);
    };
    const fits = type.isTypeOf(value, this.context, this.#info(step, path));
    return isPromise(fits) ? fits.then(complete) : complete(fits);
  }

  /** `path` may lead on to an item of the field's list. */
  #info(step: FieldStep, path: Path): GraphQLResolveInfo {
    if (typeof path.key === 'number') return this.#info(step, path.prev as Path);
    const { requested, definition } = step;
    const { schema, fragments, rootValue, operation, variableValues } = this.operation;
    const info = {
      fieldName: definition.name,
      fieldNodes: requested.nodes,
      returnType: definition.type,
      parentType: requested.parentType,
      path,
      schema,
      fragments,
      rootValue,
      operation,
      variableValues,
      signal: undefined,
      getAbortSignal: noSignal,
      getAsyncHelpers: this.#asyncHelpers,
    };
    return info;
  }

  readonly #asyncHelpers = (): object => ({
    promiseAll: Promise.all.bind(Promise),
    track: (values: readonly unknown[]): void => {
      const { waitUntil } = this.context as { waitUntil?(promise: unknown): void };
      for (const value of values) if (isPromise(value)) waitUntil?.(value);
    },
  });
}
