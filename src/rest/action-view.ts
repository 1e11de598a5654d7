import type { ActionRequest, ActionResult, ListQuery, PageRange } from '../actions/contracts.js';
import { perform } from '../actions/index.js';
import { NotFound, ValidationError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Json } from '../models/values.js';
import type { Action, Resource } from '../registry/compiled.js';
import type { PageRequest, Renderer, RestResponse } from './contracts.js';
import { streamEvents } from './events.js';
import { filterValues, reservedParameterTest } from './own-parameters.js';
import { lastValue, listedNames } from './query.js';
import type { IncomingRequest } from './request.js';
import { routeName } from './routes.js';
import { askedGroups, askedSelection } from './selection.js';
import { streamExport } from './spreadsheets/export.js';
import type { ExportFormat } from './spreadsheets/export-formats.js';
import { isImport, performImport } from './spreadsheets/import.js';

function listQuery({ ctx, query, endpoint }: IncomingRequest, action: Action): ListQuery | undefined {
  if (!ctx.querystring) return undefined;
  return {
    parameters: filterValues(query, reservedParameterTest(endpoint.ownParameters, action)),
    search: lastValue(query, 'search'),
    ordering: listedNames(query, 'ordering'),
  };
}

function actionRequestOf(request: IncomingRequest, action: Action, window?: () => PageRange): ActionRequest {
  const { headers } = request.ctx.req;
  const key = action.writes ? headers['idempotency-key'] : undefined;
  return {
    lookup: action.detail ? request.lookup : undefined,
    parent: request.parent,
    body: () => (action.method === 'GET' ? { data: request.query, form: true } : request.body()),
    select: (output) => askedSelection(request, output),
    query: listQuery(request, action),
    aggregate: action.aggregates && askedGroups(request, action.aggregates),
    window,
    ifMatch: headers['if-match'],
    ifNoneMatch: headers['if-none-match'],
    idempotency: typeof key === 'string' ? { key, scope: '' } : undefined,
  };
}

/** To REST a cursor is part of a link, so a bad one is a page that is not there. */
function isBadCursor(error: unknown, window: PageRange | undefined): boolean {
  if (!(error instanceof ValidationError) || typeof error.detail !== 'object') return false;
  return (
    (window?.after !== undefined && 'after' in error.detail) ||
    (window?.before !== undefined && 'before' in error.detail)
  );
}

async function runList(
  request: IncomingRequest,
  resource: Resource,
  action: Action,
  page: PageRequest,
): Promise<RestResponse> {
  const { pagination } = request;
  let window: PageRange | undefined;
  const call = actionRequestOf(request, action, () => {
    window = pagination.window(page);
    return window;
  });
  try {
    const result = await perform(request.caller, resource, action, call);
    if (!result.page || !Array.isArray(result.data)) return { status: action.status, data: result.data };
    const { data, rows, links } = pagination.wrap(result.data as readonly Json[], result.page, page);
    return { status: action.status, data, rows, links };
  } catch (error) {
    throw isBadCursor(error, window) ? new NotFound(message('badCursor')) : error;
  }
}

function locationOf(request: IncomingRequest, resource: Resource, lookup: readonly string[]): string | undefined {
  const above = resource.topLevel ? undefined : request.route?.parent;
  const name = routeName(resource, 'detail', above?.resource);
  const parameter = request.routeCalled(name)?.parameter;
  const parent = above && { [above.parameter]: request.parent?.lookup ?? [] };
  return parameter && request.reverse(name, { ...parent, [parameter]: lookup });
}

function headersOf(request: IncomingRequest, resource: Resource, result: ActionResult): RestResponse['headers'] {
  const location = result.lookup && locationOf(request, resource, result.lookup);
  if (!location && !result.replayed) return undefined;
  return { ...(location && { Location: location }), ...(result.replayed && { 'Idempotent-Replayed': 'true' }) };
}

/** Translates a request into a call of its action, and the result into a response. */
export async function runAction(
  request: IncomingRequest,
  resource: Resource,
  action: Action,
  renderer: Renderer,
): Promise<RestResponse | undefined> {
  if ((action.kind === 'list' || action.aggregates) && resource.listing) {
    const page: PageRequest = {
      query: request.query,
      sizes: resource.listing,
      link: (changes) => request.link(changes),
    };
    return runList(request, resource, action, page);
  }
  const call = actionRequestOf(request, action);
  const result = await (isImport(request, resource, action)
    ? performImport(request, resource, action, call)
    : perform(request.caller, resource, action, call));
  if (result.batches) {
    await streamExport(request, renderer as ExportFormat, result.batches);
    return undefined;
  }
  if (result.events) {
    streamEvents(request, result.events);
    return undefined;
  }
  const { status } = action;
  return { status, data: status === 204 ? undefined : result.data, headers: headersOf(request, resource, result) };
}
