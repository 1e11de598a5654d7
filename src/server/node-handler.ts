// The API as a handler for `node:http`, and for the servers that take such a handler as middleware.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type Koa from 'koa';
import { BASE_PATH } from '../http/index.js';

/** A handler for `node:http` that is also middleware for Express, Fastify and NestJS. */
export type NodeHandler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

/** Express and Fastify take the mount path off `url`, and keep the whole in `originalUrl`. */
type MountedRequest = IncomingMessage & { readonly originalUrl?: string; readonly baseUrl?: string };

function pathOf(url: string): string {
  return url.replace(/^https?:\/\/[^/]*|[?#].*$/gs, '').replace(/\/$/, '');
}

/** What the host took off the path. */
function basePathOf({ url = '', originalUrl, baseUrl }: MountedRequest): string {
  if (typeof baseUrl === 'string') return baseUrl;
  if (typeof originalUrl !== 'string') return '';
  const [whole, rest] = [pathOf(originalUrl), pathOf(url)];
  return whole.endsWith(rest) ? whole.slice(0, whole.length - rest.length) : '';
}

function place(ctx: Koa.Context, mountPath: string): void {
  const basePath = basePathOf(ctx.req);
  if (basePath === '') return;
  ctx.originalUrl = basePath + ctx.path + ctx.search;
  // The setting may name the host's path too, as `reverse` and scripts have no request to learn it from.
  if (`${mountPath}/`.startsWith(`${basePath}/`)) ctx.url = ctx.originalUrl;
  else ctx.state[BASE_PATH] = basePath;
}

/** `framed` gives the API's middleware: `alone`, it returns 404 for what it would otherwise pass on. */
export function createNodeHandler(
  createApp: () => Koa,
  framed: (alone: boolean) => Koa.Middleware,
  mountPath: string,
): NodeHandler {
  const passedOn = new WeakSet<IncomingMessage>();

  function listener(alone: boolean): ReturnType<Koa['callback']> {
    const middleware = framed(alone);
    return createApp()
      .use((ctx) => {
        place(ctx, mountPath);
        return middleware(ctx, async () => {
          ctx.respond = false;
          passedOn.add(ctx.req);
        });
      })
      .callback();
  }

  const [serveAlone, serveAsGuest] = [listener(true), listener(false)];
  return async (request, response, next) => {
    if (typeof next !== 'function') return serveAlone(request, response);
    const { url } = request;
    const { statusCode } = response;
    await serveAsGuest(request, response);
    request.url = url;
    if (!passedOn.delete(request)) return;
    // Koa starts every response as a 404.
    response.statusCode = statusCode;
    next();
  };
}
