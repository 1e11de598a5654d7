// What passes between Koa and the SDK, which takes a web `Request` and gives a `Response`.
import type { Context as KoaContext } from 'koa';
import type { Runtime } from '../context/runtime.js';
import { ApiError, PermissionDenied } from '../errors/client.js';
import { message } from '../errors/message.js';
import { jsonParser, readBody } from '../http/index.js';

/**
 * No page of ours calls MCP, so our own origin is not trusted either: to a browser, a page that has rebound its
 * host name to our address is of that origin.
 */
export function checkOrigin(ctx: KoaContext, origins: readonly string[]): void {
  const { origin, cookie } = ctx.req.headers;
  if (origin === undefined || origins.includes(origin) || (origins.includes('*') && cookie === undefined)) return;
  throw new PermissionDenied(message('mcpOrigin'));
}

/** Reads one JSON-RPC message, with the parser and the limits of the other surfaces. */
export async function readMessage(ctx: KoaContext, { limits }: Runtime): Promise<object> {
  if (ctx.method !== 'POST') throw new ApiError(405, 'method_not_allowed', message('mcpPostOnly'), { Allow: 'POST' });
  const { data } = await readBody(ctx.req, [jsonParser], limits);
  // One call of a batch could get a 401 after another had written, and the client would send both again.
  if (typeof data !== 'object' || data === null || Array.isArray(data))
    throw new ApiError(400, 'invalid', message('mcpOneMessage'));
  return data;
}

/** It holds only the protocol's headers: the body is read already, and the credentials are the caller's. */
export function webRequest({ req }: KoaContext): Request {
  const own = Object.entries(req.headers).filter(([name]) => /^(accept$|content-type$|mcp-)/.test(name));
  const headers = own.map(([name, value]): [string, string] => [name, String(value)]);
  return new Request('http://localhost/mcp', { method: 'POST', headers });
}

/** Waits for the whole body, so that a failed call can still set the status. */
export async function sendResponse(ctx: KoaContext, response: Response): Promise<void> {
  const body = Buffer.from(await response.arrayBuffer());
  ctx.body = body;
  ctx.status = response.status;
  const type = response.headers.get('content-type');
  if (type) ctx.set('Content-Type', type);
  else ctx.remove('Content-Type');
}
