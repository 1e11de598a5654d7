// What an API's options change about the requests that the test client makes, and the responses that it compares.
import type { Authenticator } from '../access/contracts.js';
import { isPlainObject, type Json } from '../models/values.js';
import type { Action, Resource } from '../registry/compiled.js';
import type { RestOptions } from '../rest/contracts.js';
import { envelopeOf } from '../rest/envelope.js';
import { errorEnvelope } from '../rest/error-format.js';
import { viewOptionsOf } from '../rest/routes.js';
import { settingsFor } from '../rest/settings.js';
import type { ParityResult } from './parity.js';

/** `Bearer`, unless no authenticator says that it reads that word and one names another. */
export function tokenKeyword(authenticators: readonly Authenticator[]): string {
  const describes = ({ securitySchemes = {} }: Authenticator, key: string, value: string): boolean =>
    Object.values(securitySchemes).some((scheme) => isPlainObject(scheme) && scheme[key] === value);
  if (authenticators.some((each) => describes(each, 'scheme', 'bearer'))) return 'Bearer';
  return authenticators.find((each) => describes(each, 'name', 'Authorization'))?.challenge?.split(' ')[0] ?? 'Bearer';
}

/** The response to a REST read as GraphQL would give it: with no envelope, no page and the standard errors. */
export function standardResult(
  options: RestOptions,
  resource: Resource,
  action: Action,
  { status, body }: { readonly status: number; readonly body: Json },
): ParityResult {
  if (status === 404) return { status, data: null };
  if (!isPlainObject(body)) return { status, data: body };
  if (status === 200) {
    const name = envelopeOf(options, resource, action)?.response ?? (action.kind === 'list' ? 'results' : undefined);
    return { status, data: name === undefined ? body : (body[name] as Json) };
  }
  const { errors } = settingsFor(options, viewOptionsOf(resource));
  const name = errorEnvelope(errors);
  const inner = name === undefined ? undefined : (body[name] as Readonly<Record<string, Json>> | undefined);
  const data = Array.isArray(inner?.detail) ? { detail: inner.detail[0] } : (inner ?? body);
  return { status: status === errors.validationStatus ? 400 : status, data };
}
