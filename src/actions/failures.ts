import type { ActionContext } from '../context/action-context.js';
import type { Runtime } from '../context/runtime.js';
import { ApiError, Conflict, Unavailable, ValidationError } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { StorageUnavailable } from '../fields/upload.js';
import type { Serializer } from '../registry/compiled.js';
import { classifyFailure, isConstraintFailure } from '../store/database/failures.js';
import { constraintErrors, constraintMessage } from '../writes/constraints.js';

/** A constraint that a hook's own statement or the commit broke, as a field error where its table and columns are known. */
export async function asFieldError(
  context: ActionContext,
  error: unknown,
  serializer: Serializer | undefined,
): Promise<unknown> {
  const failure = error instanceof ApiError ? undefined : classifyFailure(error);
  const detail =
    serializer &&
    isConstraintFailure(failure) &&
    failure.table &&
    (await constraintErrors(context, failure, serializer));
  return detail ? new ValidationError(detail) : error;
}

/** What a client is told of an error. One that it cannot act on is logged, and masked. */
export function asApiError(error: unknown, runtime: Runtime, requestId?: string): ApiError {
  if (error instanceof ApiError) return error;
  if (error instanceof StorageUnavailable) {
    runtime.logger.warn({ err: error, requestId }, 'The file storage is unavailable');
    return new Unavailable(error);
  }
  const failure = classifyFailure(error);
  switch (failure?.kind) {
    case 'conflict':
      return new Conflict();
    case 'unique':
    case 'notNull':
    case 'constraint':
      return new Conflict(constraintMessage(failure));
    case 'badValue':
      return new ApiError(400, 'invalid', message('badValue'));
    case 'resultTooLarge':
      return new ApiError(400, 'limit_exceeded', message('resultTooLarge'));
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
