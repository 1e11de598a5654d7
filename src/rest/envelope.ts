// The option `envelope`: an action's JSON under a name, as in `{ "article": { … } }`.

import type { RequestBody } from '../actions/contracts.js';
import { ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { parseHeaderValue } from '../http/header-value.js';
import { type JsonObject, objectOf } from '../json-schema/keywords.js';
import { isPlainObject, type Json, own } from '../models/values.js';
import type { Action, Resource } from '../registry/compiled.js';
import type { ViewSetOptions } from '../registry/declarations.js';
import { camelCase } from '../registry/names.js';
import type { EnvelopeNames, EnvelopeOption } from './body-options.js';
import type { RestOptions, RestViewOptions } from './contracts.js';

/** The names of one action. `request` is absent if it takes no body. */
export interface Envelope {
  readonly request: string | undefined;
  readonly response: string;
  readonly count: string;
}

const LINKS: readonly string[] = ['next', 'previous'];

export function checkEnvelope(owner: string, option: unknown): void {
  if (option === undefined || typeof option === 'boolean') return;
  const remedy = `${owner}: "envelope" takes true, false, or names such as { one: 'book', many: 'books' }.`;
  if (!isPlainObject(option)) throw new StartupError(remedy);
  checkOptions(`${owner}, envelope`, option, ['one', 'many', 'count']);
  if (Object.values(option).some((name) => name !== undefined && (typeof name !== 'string' || name === '')))
    throw new StartupError(remedy);
  if (option.count !== undefined && option.count === option.many)
    throw new StartupError(`${owner}: the envelope has one name for "many" and "count". Change one.`);
}

export function ownEnvelope(resource: Resource, { name }: Action): EnvelopeOption | undefined {
  const declared = own((resource.options as ViewSetOptions).actions ?? {}, name);
  return declared ? (declared.envelope as EnvelopeOption | undefined) : undefined;
}

/** The nearest of the action, the viewset and the API says whether there is one. Their names add up. */
export function envelopeOf(options: RestOptions, resource: Resource, action: Action): Envelope | undefined {
  const layers = [options.envelope, (resource.options as RestViewOptions).envelope, ownEnvelope(resource, action)];
  if (!layers.reduce((outer, inner) => inner ?? outer) || action.kind === 'events') return undefined;
  const names: EnvelopeNames = Object.assign({}, ...layers);
  const { one = resource.singular, many = camelCase(resource.name), count = `${many}Count` } = names;
  const isUntypedList = action.name === 'list' && !action.output;
  const isPaged = action.kind === 'list' || action.kind === 'aggregate';
  const response = isPaged || action.many || isUntypedList ? many : one;
  const takesBody = action.method !== 'GET' && (action.input !== undefined || action.kind === 'bulkDestroy');
  return { request: takesBody ? (action.kind === 'custom' ? one : response) : undefined, response, count };
}

/** A form is flat, and a parser of another format gives the data itself. */
export const isEnvelopedType = (mediaType: string): boolean => /[/+]json$/.test(mediaType);

export function unwrapBody(body: RequestBody, name: string, contentType: string | undefined): RequestBody {
  const { data } = body;
  if (data === undefined || !isEnvelopedType(parseHeaderValue(contentType).type)) return body;
  if (isPlainObject(data) && Object.hasOwn(data, name)) return { ...body, data: data[name] };
  throw new ValidationError({ [name]: message('missingEnvelope', { name }) });
}

/** The members of a page, or of its schema, under the envelope's names. Its links go in a header. */
function renamed({ results = null, count, ...others }: JsonObject, envelope: Envelope): JsonObject {
  return {
    [envelope.response]: results,
    ...(count !== undefined && { [envelope.count]: count }),
    ...Object.fromEntries(Object.entries(others).filter(([name]) => !LINKS.includes(name))),
  };
}

const hasResults = (page: Json | undefined): page is JsonObject => isPlainObject(page) && 'results' in page;

export function wrapData(data: Json, envelope: Envelope, isPage: boolean): Json {
  return isPage && hasResults(data) ? renamed(data, envelope) : { [envelope.response]: data };
}

export const wrapSchema = (schema: Json, name: string): JsonObject => objectOf({ [name]: schema }, [name]);

export function wrapPageSchema(page: JsonObject, envelope: Envelope): JsonObject {
  if (!hasResults(page.properties)) return wrapSchema(page, envelope.response);
  const required = Object.fromEntries(((page.required ?? []) as string[]).map((name) => [name, true]));
  return objectOf(renamed(page.properties, envelope), Object.keys(renamed(required, envelope)));
}
