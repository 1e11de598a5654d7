import { KeySetUnavailable } from '../access/key-set.js';
import { asApiError } from '../actions/index.js';
import type { Runtime } from '../context/runtime.js';
import { type ApiError, errorBody, errorCodes, NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import type { Json } from '../models/values.js';
import { refusedChange } from '../writes/refusals.js';

/** What a client is told of an error. What only the operator can mend goes to the log. */
export function clientErrorOf(error: unknown, runtime: Runtime, requestId?: string): ApiError {
  if (error instanceof KeySetUnavailable) {
    runtime.logger.warn(
      { err: error.cause, jwksUrl: error.location, requestId },
      'The JWT keys could not be fetched, so requests with a token get a 503. Check "jwksUrl" and the issuer',
    );
  }
  const refused = refusedChange(error);
  if (refused) {
    const { action, cause } = refused.change;
    const details = { rule: refused.rule, action, sideEffect: cause === 'sideEffect', requestId };
    runtime.logger.info(details, 'A policy refused a write');
  }
  return asApiError(error, runtime, requestId);
}

type ErrorDescription = { status: number; code: string; detail: Json; codes?: Json };

/** REST's status and body as data, for a surface that reports a failure inside its own response. */
export function describeError(error: ApiError, { messages, registry }: Runtime, language: string): ErrorDescription {
  const nonFieldKey = registry.spell(NON_FIELD_ERRORS);
  const { status, code } = error;
  const codes = error instanceof ValidationError && { codes: errorCodes(error, nonFieldKey) };
  return { status, code, detail: errorBody(error, messages, language, nonFieldKey), ...codes };
}
