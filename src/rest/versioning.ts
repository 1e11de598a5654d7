import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { acceptParameter } from './accept.js';
import type { Versioning } from './contracts.js';
import { lastValue } from './query.js';

export interface VersioningOptions {
  /** `version` unless stated. */
  readonly parameter?: string;
}

/** `/api/v2/books/`. Under `asView`, `parameter` names the router's path parameter. */
export function pathVersioning({ parameter = 'version' }: VersioningOptions = {}): Versioning {
  return { place: 'path', parameter, requested: (_ctx, _query, segment) => segment };
}

/** `/api/books/?version=v2`. */
export function queryVersioning({ parameter = 'version' }: VersioningOptions = {}): Versioning {
  return { place: 'query', parameter, requested: (_ctx, query) => lastValue(query, parameter) };
}

/** `Accept: application/json; version=v2`. */
export function acceptHeaderVersioning({ parameter = 'version' }: VersioningOptions = {}): Versioning {
  return {
    place: 'header',
    parameter,
    requested: (ctx) => acceptParameter(ctx, parameter),
    refuse: () => new ApiError(406, 'not_acceptable', message('unknownApiVersion')),
  };
}
