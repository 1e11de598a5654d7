import type { OutgoingHttpHeaders } from 'node:http';
import type Koa from 'koa';
import type { Runtime } from '../context/runtime.js';
import { errorBody, NotFound } from '../errors/client.js';
import { BASE_PATH, clientErrorOf, isUnhandled, negotiateLanguage } from '../http/index.js';
import { withCors } from './cors.js';
import { createEndpoints } from './endpoints.js';
import type { RequestTracker } from './request-tracker.js';
import type { ServerResources } from './runtime.js';

export interface MountOptions {
  /** Taken off the path before `inner` sees it. Other paths are not its own. */
  readonly mountPath: string;
  /** Whether what is not its own is a 404, as there is no host application to pass it to. */
  readonly alone: boolean;
}

const securityHeaders = Object.entries({
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
  'Referrer-Policy': 'same-origin',
});

function sendError(ctx: Koa.Context, thrown: unknown, runtime: Runtime): void {
  const error = clientErrorOf(thrown, runtime, ctx.state.requestId);
  if (ctx.headerSent) return void ctx.res.destroy();
  ctx.status = error.status;
  for (const name of ['Content-Length', 'Content-Disposition', 'ETag', 'Last-Modified']) ctx.remove(name);
  ctx.set({ 'Cache-Control': 'no-store', ...error.headers });
  ctx.type = 'json';
  ctx.body = errorBody(error, runtime.messages, negotiateLanguage(ctx.get('Accept-Language'), runtime.messages));
}

/** All that the API serves, by paths below its mount point. */
export function routeAll(
  resources: ServerResources,
  tracker: RequestTracker,
  rest: Koa.Middleware,
  graphql: Koa.Middleware,
  mcp: Koa.Middleware,
): Koa.Middleware {
  const endpointAt = createEndpoints(resources, tracker);
  return (ctx, pass) => {
    const endpoint = ctx.method === 'GET' || ctx.method === 'HEAD' ? endpointAt(ctx.path) : undefined;
    return endpoint ? endpoint(ctx) : graphql(ctx, () => mcp(ctx, () => rest(ctx, pass)));
  };
}

function setOwnHeaders({ res, state }: Koa.Context): void {
  res.setHeader('X-Request-Id', state.requestId);
  for (const [name, value] of securityHeaders) res.setHeader(name, value);
}

/** Lets the host application respond, with its own URL and without our headers. */
async function handOver(ctx: Koa.Context, next: Koa.Next, url: string, headers: OutgoingHttpHeaders): Promise<void> {
  const { res, url: innerUrl } = ctx;
  for (const name of res.getHeaderNames()) res.removeHeader(name);
  for (const [name, value] of Object.entries(headers)) if (value !== undefined) res.setHeader(name, value);
  ctx.url = url;
  await next();
  ctx.url = innerUrl;
}

/** Puts around `inner` what every request of ours gets: an id, security headers, CORS, a log line and JSON errors. */
export function createMiddleware(
  resources: ServerResources,
  tracker: RequestTracker,
  inner: Koa.Middleware,
  { mountPath, alone }: MountOptions,
): Koa.Middleware {
  const handle = withCors(inner, resources.settings);

  return async function diptych(ctx: Koa.Context, next: Koa.Next): Promise<void> {
    const { path, url, res, state, ip } = ctx;
    const inside = mountPath === '' || path === mountPath || path.startsWith(`${mountPath}/`);
    if (!inside && !alone) return next();
    const started = performance.now();
    const hostHeaders = alone ? undefined : res.getHeaders();
    let ours = true;
    const pass = async (): Promise<void> => {
      if (!hostHeaders) return;
      ours = false;
      await handOver(ctx, next, url, hostHeaders);
    };
    tracker.hold();
    state.requestId = tracker.identify(ctx);
    state.mountPath = (state[BASE_PATH] ?? '') + resources.settings.mountPath;
    try {
      setOwnHeaders(ctx);
      if (inside && mountPath) ctx.path = path.slice(mountPath.length) || '/';
      if (inside) await handle(ctx, pass);
      if (alone && isUnhandled(ctx)) throw new NotFound();
    } catch (error) {
      if (!ours) throw error;
      sendError(ctx, error, resources.runtime);
    } finally {
      if (mountPath) ctx.url = url;
      if (!ours) tracker.release();
    }
    if (!ours) return;
    if (tracker.closing && !res.headersSent) res.setHeader('Connection', 'close');
    tracker.finish(ctx, path, ip, started);
  };
}
