import { entityTag, tagOfJson } from '../actions/index.js';
import type { Rendered, Renderer, RestResponse } from './contracts.js';
import { askedIndent, jsonRenderer } from './renderers/json.js';
import type { IncomingRequest } from './request.js';

const VARY = 'Accept, Accept-Language, Authorization';
const TEXTUAL = /^text\/|json$|xml$/;

/** The headers that every response on a route has. */
export function setRouteHeaders({ ctx, endpoint, action }: IncomingRequest): void {
  const { res } = ctx;
  if (res.hasHeader('vary')) ctx.vary(VARY);
  else res.setHeader('Vary', VARY);
  if (endpoint.route) res.setHeader('Allow', endpoint.allowHeader);
  if (action?.secret) res.setHeader('Cache-Control', 'no-store');
}

/** A read has a tag, and so has a write that returns its row, so that the next write can send it in `If-Match`. */
function isTagged({ method, action }: IncomingRequest, { status }: RestResponse): boolean {
  if (action?.secret || status >= 300) return false;
  return method === 'GET' ? status === 200 : action?.output?.model !== undefined && !action.many;
}

/** Every format has its own tag, and `If-Match` takes any of them. */
function tagOf(
  { data = null, unwrapped }: RestResponse,
  body: Rendered['body'],
  renderer: Renderer,
  { ctx }: IncomingRequest,
): string {
  // `If-Match` is compared with the row itself, as GraphQL has no envelope.
  if (unwrapped !== undefined) return `${entityTag(unwrapped).slice(0, -1)}-${renderer.format}"`;
  if (renderer === jsonRenderer && typeof body === 'string' && askedIndent(ctx) === 0) return tagOfJson(body);
  return `${entityTag(data).slice(0, -1)}-${renderer.format}"`;
}

/** Not Koa's `ctx.fresh`: that yields to `Cache-Control: no-cache`, which `fetch` adds to every conditional request. */
function clientHas(tag: string, header: string | undefined): boolean {
  if (header === undefined) return false;
  return header.split(',').some((held) => ['*', tag, `W/${tag}`].includes(held.trim()));
}

export async function send(request: IncomingRequest, renderer: Renderer, response: RestResponse): Promise<void> {
  const { ctx } = request;
  const output = await renderer.render(response, request);
  const rendered: Rendered = typeof output === 'string' || output instanceof Uint8Array ? { body: output } : output;
  const { body, status = response.status } = rendered;
  setRouteHeaders(request);
  for (const [name, value] of Object.entries(response.headers ?? {})) {
    if (name.toLowerCase() === 'vary') ctx.vary(value);
    else ctx.set(name, value);
  }
  if (response.data !== undefined && !renderer.volatile && isTagged(request, response)) {
    const tag = response.headers?.ETag ?? tagOf(response, body, renderer, request);
    ctx.res.setHeader('ETag', tag);
    if (request.method === 'GET' && clientHas(tag, ctx.req.headers['if-none-match'])) {
      ctx.status = 304;
      return;
    }
  }
  ctx.status = status;
  const { mediaType } = renderer;
  ctx.res.setHeader(
    'Content-Type',
    rendered.contentType ?? (TEXTUAL.test(mediaType) ? `${mediaType}; charset=utf-8` : mediaType),
  );
  ctx.body = typeof body === 'string' ? body : Buffer.from(body.buffer, body.byteOffset, body.byteLength);
}
