import { type ExecutionResult, type FormattedExecutionResult, GraphQLError } from 'graphql';
import type { Caller } from '../../actions/index.js';
import { type ApiError, NON_FIELD_ERRORS } from '../../errors/client.js';
import { clientErrorOf, describeError } from '../../http/index.js';
import type { Json } from '../../models/values.js';

function rootCause(error: GraphQLError): unknown {
  const { originalError } = error;
  // Yoga's wrapping of a thrown value that is no Error.
  if (!originalError && error.extensions.unexpected === true) return new Error(error.message);
  return originalError instanceof GraphQLError ? rootCause(originalError) : (originalError ?? error);
}

/** The first message of an error body, after the path of the field that it is about. */
function summary(body: Json, nonFieldKey: string, path: readonly string[] = []): string | undefined {
  if (typeof body !== 'object' || body === null) return path.length > 0 ? `${path.join('.')}: ${body}` : `${body}`;
  for (const [key, item] of Object.entries(body)) {
    const isUnnamed = key === nonFieldKey || (typeof item === 'string' && (key === 'detail' || Array.isArray(body)));
    const found = summary(item, nonFieldKey, isUnnamed ? path : [...path, key]);
    if (found) return found;
  }
  return undefined;
}

/** Gives each failure REST's status and body. What GraphQL itself refused, or a resolver's `GraphQLError`, stays. */
function maskErrors(errors: readonly GraphQLError[], caller: Caller, setsHeaders: boolean): GraphQLError[] {
  const { runtime, language, request } = caller;
  const nonFieldKey = runtime.registry.spell(NON_FIELD_ERRORS);
  // One failed statement can fail a field of every row, and is logged once.
  const told = new Map<unknown, ApiError>();
  return errors.map((error) => {
    const cause = error instanceof GraphQLError ? rootCause(error) : error;
    if (cause instanceof GraphQLError) return error;
    const failure = told.get(cause) ?? clientErrorOf(cause, runtime, request.id);
    told.set(cause, failure);
    const { status, code, headers } = failure;
    const described = describeError(failure, runtime, language);
    // Yoga takes `http` out and applies it. Only a failure of the whole request changes the HTTP status.
    const http = error.path ? { headers } : { headers, status, spec: error.extensions?.refusedDocument === true };
    return new GraphQLError(summary(described.detail, nonFieldKey) ?? code, {
      nodes: error.nodes,
      path: error.path,
      extensions: { ...described, ...(setsHeaders && { http }) },
    });
  });
}

/** `@defer` and `@stream` send errors inside the items of these lists. */
interface IncrementalResult extends ExecutionResult {
  readonly incremental?: readonly IncrementalResult[];
  readonly completed?: readonly IncrementalResult[];
}

export function maskResult(result: IncrementalResult, caller: Caller, isNested = false): IncrementalResult {
  const { errors, incremental, completed } = result;
  if (!errors && !incremental && !completed) return result;
  const maskItem = (item: IncrementalResult): IncrementalResult => maskResult(item, caller, true);
  return {
    ...result,
    ...(errors && { errors: maskErrors(errors, caller, !isNested) }),
    ...(incremental && { incremental: incremental.map(maskItem) }),
    ...(completed && { completed: completed.map(maskItem) }),
  };
}

function withoutHints<Holder extends { extensions?: Record<string, unknown> }>(holder: Holder): Holder {
  const { http: _http, unexpected: _unexpected, ...extensions } = holder.extensions ?? {};
  return { ...holder, extensions: Object.keys(extensions).length > 0 ? extensions : undefined };
}

/** A masked result for the transports that Yoga does not write, without what only Yoga should read. */
export function asSent({ errors, ...result }: ExecutionResult): FormattedExecutionResult {
  // A plugin may give errors as plain objects.
  return withoutHints({ ...result, errors: errors?.map((error) => withoutHints(error.toJSON?.() ?? error)) });
}
