import Koa from 'koa';
import { ApiError, errorBody, NON_FIELD_ERRORS } from '../errors/client.js';
import { clientErrorOf } from '../http/index.js';
import type { RestRequest, RestResponse } from './contracts.js';
import type { IncomingRequest } from './request.js';

/** Lets a view refuse with `ctx.throw(403, '…')`, as any Koa middleware does. */
function fromKoa(error: unknown): unknown {
  return error instanceof Koa.HttpError && error.expose ? new ApiError(error.status, 'error', error.message) : error;
}

export function standardFailure(error: unknown, { caller }: RestRequest): RestResponse {
  const failure = clientErrorOf(fromKoa(error), caller.runtime, caller.request.id);
  const { messages, registry } = caller.runtime;
  const data = errorBody(failure, messages, caller.language, registry.spell(NON_FIELD_ERRORS));
  return { status: failure.status, data, headers: failure.headers };
}

export async function errorResponse(error: unknown, request: IncomingRequest): Promise<RestResponse> {
  let usual: RestResponse | undefined;
  const standard = (): RestResponse => {
    usual ??= standardFailure(error, request);
    return usual;
  };
  try {
    return (await request.endpoint.exceptionHandler?.(error, standard, request)) ?? standard();
  } catch (thrown) {
    return thrown === error ? standard() : standardFailure(thrown, request);
  }
}
