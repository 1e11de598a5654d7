import Koa from 'koa';
import { ApiError, errorBody, errorCodes, NON_FIELD_ERRORS, ValidationError } from '../errors/client.js';
import { clientErrorOf } from '../http/index.js';
import type { RestResponse } from './contracts.js';
import { asListsByName, errorEnvelope } from './error-format.js';
import type { IncomingRequest } from './request.js';

/** Lets a view refuse with `ctx.throw(403, '…')`, as any Koa middleware does. */
function fromKoa(error: unknown): unknown {
  return error instanceof Koa.HttpError && error.expose ? new ApiError(error.status, 'error', error.message) : error;
}

export function standardFailure(error: unknown, { caller, endpoint }: IncomingRequest): RestResponse {
  const failure = clientErrorOf(fromKoa(error), caller.runtime, caller.request.id);
  const { messages, registry } = caller.runtime;
  const nonFieldKey = registry.spell(NON_FIELD_ERRORS);
  const { errors: format } = endpoint;
  const status = (failure instanceof ValidationError && format.validationStatus) || failure.status;
  const body = errorBody(failure, messages, caller.language, nonFieldKey);
  const codes = errorCodes(failure, nonFieldKey);
  const name = errorEnvelope(format);
  const data =
    name === undefined
      ? body
      : {
          [name]: asListsByName(body, nonFieldKey),
          ...(format.codes && { codes: asListsByName(codes, nonFieldKey) }),
        };
  return { status, data, headers: failure.headers, codes, ...(name !== undefined && { unwrapped: body }) };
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
