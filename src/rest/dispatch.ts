import type Koa from 'koa';
import { Caller } from '../actions/index.js';
import { withChallenge } from '../context/permissions.js';
import type { Runtime } from '../context/runtime.js';
import { ApiError, NotFound } from '../errors/client.js';
import { message } from '../errors/message.js';
import { isUntrusted, keepFromSharedCaches, negotiateLanguage, parseQuery, requestInfo } from '../http/index.js';
import type { Method } from '../registry/compiled.js';
import { runAction } from './action-view.js';
import { admitToRoute, SAFE_METHODS } from './admission.js';
import type { RestApp } from './app.js';
import type { QueryParams, Renderer, RestResponse } from './contracts.js';
import { wrapData } from './envelope.js';
import { errorResponse } from './failures.js';
import { describeRoute } from './metadata.js';
import { setLinkHeader } from './page-headers.js';
import { lastValue } from './query.js';
import { jsonRenderer } from './renderers/json.js';
import { IncomingRequest } from './request.js';
import { send } from './response.js';
import type { RouteMatch } from './router.js';
import { runHandler } from './views.js';

const NO_QUERY: QueryParams = Object.freeze(Object.create(null));

/** A request, and the first error in its URL. The error waits until there is a format to tell it in. */
interface ResolvedRequest {
  readonly request: IncomingRequest;
  readonly urlError: unknown;
}

function open(ctx: Koa.Context, runtime: Runtime, app: RestApp, match: RouteMatch): ResolvedRequest {
  const { versions, defaultVersion } = app.registry;
  const usual = match.endpoints.get(defaultVersion.name) ?? match.endpoints.values().next().value ?? app.nowhere;
  const { versioning } = usual;
  let query = NO_QUERY;
  let named: string | undefined;
  let urlError: unknown;
  try {
    if (ctx.querystring) query = parseQuery(ctx.querystring, runtime.limits);
    named = versioning.requested(ctx, query, match.segment);
  } catch (error) {
    urlError = error;
  }
  const known = named === undefined ? defaultVersion : versions.get(named);
  if (!known) urlError = versioning.refuse?.() ?? new NotFound(message('unknownApiVersion'));
  const version = known ?? defaultVersion;
  const misplaced = match.segment !== undefined && versioning.place !== 'path';
  const endpoint = (!misplaced && match.endpoints.get(version.name)) || app.nowhere;
  const language = negotiateLanguage(ctx.req.headers['accept-language'], runtime.messages);
  const request = requestInfo(ctx);
  const refusesCookies =
    request.headers.cookie !== undefined && !SAFE_METHODS.has(ctx.method) && isUntrusted(request, runtime.namedOrigins);
  const caller = new Caller(runtime, { request, version, language, vary: (name) => ctx.vary(name), refusesCookies });
  const namesVersion = named !== undefined && known !== undefined;
  return { request: new IncomingRequest({ ctx, app, caller, endpoint, match, query, namesVersion }), urlError };
}

function negotiate({ ctx, query, endpoint, route }: IncomingRequest, suffix: string | undefined): Renderer {
  const { renderers, negotiation } = endpoint;
  const format = suffix ?? (lastValue(query, 'format') || undefined);
  if (format !== undefined && !renderers.some((renderer) => renderer.format === format)) {
    throw new NotFound(message('unknownFormat', { formats: renderers.map((renderer) => renderer.format).join(', ') }));
  }
  const renderer = negotiation(renderers, ctx, format);
  if (renderer) return renderer;
  // Neither an event stream nor an unknown URL is a matter of formats.
  if (endpoint.streams || !route) return endpoint.defaultRenderer;
  const types = [...new Set(renderers.map(({ mediaType }) => mediaType))].join(', ');
  throw new ApiError(406, 'not_acceptable', message('notAcceptable', { types }));
}

/** A function view's request, an OPTIONS, or a method that the route does not take. */
async function runWithoutAction(request: IncomingRequest): Promise<RestResponse | undefined> {
  const context = await admitToRoute(request);
  const handler = request.route?.view?.handlers[request.method as Method];
  if (handler) {
    const { authenticators = request.caller.runtime.registry.authenticators } = request.route?.view ?? {};
    return runHandler(handler, request, context).catch((error: unknown) => {
      throw withChallenge(error, authenticators);
    });
  }
  if (request.method === 'OPTIONS') return { status: 200, data: await describeRoute(request) };
  throw new ApiError(405, 'method_not_allowed', message('methodNotOffered', { method: request.ctx.method }));
}

/** Undefined when the response has been written already, as an event stream is. */
function run(request: IncomingRequest, renderer: Renderer): Promise<RestResponse | undefined> {
  const { resource, action } = request;
  if (!request.found) throw new NotFound(message(request.route ? 'notFound' : 'unknownUrl'));
  return resource && action ? runAction(request, resource, action, renderer) : runWithoutAction(request);
}

function enveloped(response: RestResponse, { endpoint, action, ctx }: IncomingRequest): RestResponse {
  const envelope = endpoint.envelopes.get(action);
  const { data, rows, links } = response;
  if (!envelope || data === undefined) return response;
  setLinkHeader(ctx, links);
  const wrapped = wrapData(data, envelope, rows !== undefined);
  return rows ? { ...response, data: wrapped } : { ...response, data: wrapped, unwrapped: data };
}

/** Handles one request. The checks come in DRF's order: format, version, login, permission, throttle, method. */
export async function dispatch(ctx: Koa.Context, runtime: Runtime, app: RestApp, match: RouteMatch): Promise<void> {
  const { request, urlError } = open(ctx, runtime, app, match);
  let renderer = request.endpoint.defaultRenderer;
  ctx.state.route = request.route?.name;
  // Now for a view that writes to the socket itself, and again at the end for one that states its own directives.
  keepFromSharedCaches(ctx.res);
  try {
    renderer = negotiate(request, match.suffix);
    if (urlError) throw urlError;
    const response = await run(request, renderer);
    if (response) await send(request, renderer, enveloped(response, request));
  } catch (error) {
    const response = await errorResponse(error, request);
    // A renderer that fails on the failure too must not leave the client without a response.
    await send(request, renderer, response).catch((cause: unknown) => {
      runtime.logger.error({ err: cause, format: renderer.format }, 'A renderer failed');
      return send(request, jsonRenderer, response);
    });
  }
  keepFromSharedCaches(ctx.res);
}
