import { KeySetUnavailable } from '../access/key-set.js';
import { asApiError } from '../actions/index.js';
import type { Runtime } from '../context/runtime.js';
import type { ApiError } from '../errors/client.js';

/** What a client is told of an error. What only the operator can mend goes to the log. */
export function clientErrorOf(error: unknown, runtime: Runtime, requestId?: string): ApiError {
  if (error instanceof KeySetUnavailable) {
    runtime.logger.warn(
      { err: error.cause, jwksUrl: error.location, requestId },
      'The JWT keys could not be fetched, so requests with a token get a 503. Check "jwksUrl" and the issuer',
    );
  }
  return asApiError(error, runtime, requestId);
}
