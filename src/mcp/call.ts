// A call of a tool becomes one call of an action.
import type { ActionRequest, ActionResult, PageRange } from '../actions/contracts.js';
import { type Caller, parentOf, perform, selectionFor } from '../actions/index.js';
import { NotFound, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { compact } from '../json-schema/keywords.js';
import { isPlainObject, type Json, type Row } from '../models/values.js';
import type { Action, Listing, Resource } from '../registry/compiled.js';
import { returnsList } from '../store/default-selection.js';
import { rawKey } from '../store/lookups.js';
import { argumentsOf, checkArguments, type ToolArguments } from './arguments.js';
import { findResource, type ServedResource, type ServedResources } from './served.js';
import { type ToolName, toolFor } from './tool-names.js';

/** What each tool runs when no action is named, best first. */
function defaultNames(tool: ToolName, hasId: boolean): readonly string[] {
  const read = hasId ? ['retrieve'] : ['list', 'retrieve'];
  return { read, create: ['create'], update: ['partialUpdate', 'update'], delete: ['destroy'], run: [] }[tool];
}

function findAction(
  { resource, actions }: ServedResource,
  tool: ToolName,
  name: string | undefined,
  hasId: boolean,
): Action {
  const own = actions.filter((action) => toolFor(action) === tool);
  const wanted = name === undefined ? defaultNames(tool, hasId) : [name];
  const [found] = wanted.flatMap((one) => own.filter((action) => action.name === one));
  if (found) return found;
  const names = actions.map((action) => `${action.name} (${toolFor(action)})`).join(', ');
  throw new NotFound(message('mcpNoAction', { tool, resource: resource.name, names }));
}

function windowOf(
  { first, after, offset, count }: ToolArguments,
  { pageSize, maxPageSize, maxCount }: Listing,
): PageRange {
  return { first: Math.min(first ?? pageSize, maxPageSize), after, offset, count, maxCount, cursors: true };
}

/** A plain viewset gets its id as text, as it does from a path. */
function lookupOf({ lookup, listing }: Resource, id: unknown): readonly unknown[] {
  const values = rawKey(lookup, id);
  // In the application's own query, an object would be a filter.
  if (values.some((value) => value === undefined || value === null || isPlainObject(value) || Array.isArray(value)))
    throw new ValidationError({ id: message('mcpBadKey', { names: lookup.map(({ name }) => name).join(', ') }) });
  return listing ? values : values.map(String);
}

function requestOf(caller: Caller, resource: Resource, action: Action, given: ToolArguments): ActionRequest {
  const { id, parent, input = {}, where, search, ordering, fields, expand } = given;
  const { listing } = resource;
  const headers = action.writes ? caller.request.headers : {};
  const key = headers['idempotency-key'];
  return {
    lookup: id === undefined ? undefined : lookupOf(resource, id),
    parent: parentOf(caller.version, resource, parent),
    body: () => ({ data: input, form: false }),
    select: (output) => selectionFor(caller.runtime, output, fields?.join(), expand?.join(), returnsList(action)),
    query: action.filtered ? { where, search, ordering } : undefined,
    aggregate: given,
    window: listing && (() => windowOf(given, listing)),
    ifMatch: headers['if-match'] as string | undefined,
    idempotency: typeof key === 'string' ? { key, scope: '' } : undefined,
  };
}

function resultOf({ data = null, page }: ActionResult, { count }: ToolArguments): Json {
  if (!page) return data;
  const next = (page.hasNext && page.cursors?.at(-1)) || null;
  return compact({ count: count ? page.count : undefined, capped: page.capped, next, results: data });
}

export async function callTool(caller: Caller, served: ServedResources, tool: ToolName, sent: Row): Promise<Json> {
  const named = checkArguments({ resource: sent.resource, action: sent.action }, ['resource', 'action'], ['resource']);
  const found = findResource(served, named.resource as string);
  const { resource } = found;
  const action = findAction(found, tool, named.action, (sent.id ?? null) !== null);
  const known = argumentsOf(resource, action);
  const given = checkArguments(sent, ['resource', 'action', ...known], known.includes('id') ? ['id'] : []);
  return resultOf(await perform(caller, resource, action, requestOf(caller, resource, action, given)), given);
}
