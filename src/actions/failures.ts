import { ApiError, Conflict, Unavailable, ValidationError } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import type { Serializer } from '../registry/compiled.js';
import { classifyFailure } from '../store/database/failures.js';
import type { Runtime } from './contracts.js';
import { uniqueMessage } from './validation/uniques.js';

/** A unique constraint that the checks could not foresee, as the field error that they would have given. */
export function asFieldError(error: unknown, serializer: Serializer | undefined): unknown {
  const failure = error instanceof ApiError ? undefined : classifyFailure(error);
  if (failure?.kind !== 'unique' || (failure.table && failure.table !== serializer?.model?.table)) return error;
  const rule = serializer?.uniques.find(
    ({ columns }) =>
      columns.length === failure.columns.length && columns.every(({ dbName }) => failure.columns.includes(dbName)),
  );
  return rule ? new ValidationError({ [rule.reportOn]: uniqueMessage(rule) }) : error;
}

/** What a client is told of an error. One that it cannot act on is logged, and masked. */
export function asApiError(error: unknown, runtime: Runtime, requestId?: string): ApiError {
  if (error instanceof ApiError) return error;
  switch (classifyFailure(error)?.kind) {
    case 'conflict':
      return new Conflict();
    case 'unique':
    case 'notNull':
    case 'constraint':
      return new Conflict(message('constraint'));
    case 'badValue':
      return new ApiError(400, 'invalid', message('badValue'));
    case 'statementTimeout':
      return limitExceeded(runtime.limits, 'statementMs');
    case 'transactionTimeout':
      return limitExceeded(runtime.limits, 'transactionMs');
    case 'unavailable':
      runtime.logger.warn({ err: error, requestId }, 'The database is unavailable');
      return new Unavailable(error);
    case undefined:
      runtime.logger.error({ err: error, requestId }, 'A request failed');
      return new ApiError(500, 'server_error', message('serverError'));
  }
}
