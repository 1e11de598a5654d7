import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { acceptParameter } from './accept.js';
import type { Versioning } from './contracts.js';
import { lastValue } from './query.js';

export interface VersioningOptions {
  /** `version` unless stated. */
  readonly parameter?: string;
}

function parameterOf(owner: string, options: VersioningOptions): string {
  checkOptions(owner, options, ['parameter']);
  return options.parameter ?? 'version';
}

/** Takes the version from the path: `/api/v2/books/`. Under `asView`, `parameter` names the router's path parameter. */
export function pathVersioning(options: VersioningOptions = {}): Versioning {
  const parameter = parameterOf('pathVersioning()', options);
  return { place: 'path', parameter, requested: (_ctx, _query, segment) => segment };
}

/**
 * Takes the version from the query string: `/api/books/?version=v2`.
 *
 * @example
 * ```ts
 * createApi({ versions: ['v1', 'v2'], versioning: queryVersioning({ parameter: 'v' }) });
 * ```
 */
export function queryVersioning(options: VersioningOptions = {}): Versioning {
  const parameter = parameterOf('queryVersioning()', options);
  return { place: 'query', parameter, requested: (_ctx, query) => lastValue(query, parameter) };
}

/** Takes the version from a header: `Accept: application/json; version=v2`. */
export function acceptHeaderVersioning(options: VersioningOptions = {}): Versioning {
  const parameter = parameterOf('acceptHeaderVersioning()', options);
  return {
    place: 'header',
    parameter,
    requested: (ctx) => acceptParameter(ctx, parameter),
    refuse: () => new ApiError(406, 'not_acceptable', message('unknownApiVersion')),
  };
}
