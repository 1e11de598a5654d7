import { GraphQLError } from 'graphql';
import { asApiError, type Caller } from '../../actions/index.js';
import { type ApiError, errorBody } from '../../errors/client.js';
import type { Json } from '../../models/values.js';

function rootCause(error: GraphQLError): unknown {
  const { originalError } = error;
  return originalError instanceof GraphQLError ? rootCause(originalError) : (originalError ?? error);
}

/** The first message of an error body, after the path of the field that it is about. */
function summary(body: Json, path: readonly string[] = []): string | undefined {
  if (typeof body !== 'object' || body === null) return path.length > 0 ? `${path.join('.')}: ${body}` : `${body}`;
  for (const [key, item] of Object.entries(body)) {
    const isUnnamed =
      key === 'non_field_errors' || (typeof item === 'string' && (key === 'detail' || Array.isArray(body)));
    const found = summary(item, isUnnamed ? path : [...path, key]);
    if (found) return found;
  }
  return undefined;
}

/** Gives each failure REST's status and body. What GraphQL itself refused, or a resolver's `GraphQLError`, stays. */
export function inRestsWords(errors: readonly GraphQLError[], { runtime, language, request }: Caller): GraphQLError[] {
  // One failed statement can fail a field of every row, and is logged once.
  const told = new Map<unknown, ApiError>();
  return errors.map((error) => {
    const cause = error instanceof GraphQLError ? rootCause(error) : error;
    if (cause instanceof GraphQLError) return error;
    const failure = told.get(cause) ?? asApiError(cause, runtime, request.id);
    told.set(cause, failure);
    const { status, code, headers } = failure;
    const detail = errorBody(failure, runtime.messages, language);
    // Yoga takes `http` out and applies it. Only a failure of the whole request changes the HTTP status.
    const http = error.path ? { headers } : { headers, status, spec: error.extensions?.refusedDocument === true };
    return new GraphQLError(summary(detail) ?? code, {
      nodes: error.nodes,
      path: error.path,
      extensions: { status, code, detail, http },
    });
  });
}
