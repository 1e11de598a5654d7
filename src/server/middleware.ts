import type { OutgoingHttpHeaders } from 'node:http';
import type Koa from 'koa';
import type { Runtime } from '../actions/contracts.js';
import { errorBody, NotFound } from '../errors/client.js';
import { clientErrorOf, negotiateLanguage } from '../http/index.js';
import { withCors } from './cors.js';
import { createEndpoints } from './endpoints.js';
import type { Running } from './runtime.js';
import type { Traffic } from './traffic.js';

export interface Placement {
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

function answerError(ctx: Koa.Context, thrown: unknown, runtime: Runtime): void {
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
  running: Running,
  traffic: Traffic,
  rest: Koa.Middleware,
  graphql: Koa.Middleware,
): Koa.Middleware {
  const endpointAt = createEndpoints(running, traffic);
  return (ctx, pass) => {
    const endpoint = ctx.method === 'GET' || ctx.method === 'HEAD' ? endpointAt(ctx.path) : undefined;
    return endpoint ? endpoint(ctx) : graphql(ctx, () => rest(ctx, pass));
  };
}

function setOwnHeaders({ res, state }: Koa.Context): void {
  res.setHeader('X-Request-Id', state.requestId);
  for (const [name, value] of securityHeaders) res.setHeader(name, value);
}

/** Lets the host application answer, with its own URL and without our headers. */
async function handOver(ctx: Koa.Context, next: Koa.Next, url: string, headers: OutgoingHttpHeaders): Promise<void> {
  const { res, url: innerUrl } = ctx;
  for (const name of res.getHeaderNames()) res.removeHeader(name);
  for (const [name, value] of Object.entries(headers)) if (value !== undefined) res.setHeader(name, value);
  ctx.url = url;
  await next();
  ctx.url = innerUrl;
}

function isUnanswered(ctx: Koa.Context): boolean {
  return ctx.status === 404 && ctx.body === undefined && ctx.respond !== false;
}

/** Puts around `inner` what every request of ours gets: an id, security headers, CORS, a log line and JSON errors. */
export function createMiddleware(
  running: Running,
  traffic: Traffic,
  inner: Koa.Middleware,
  { mountPath, alone }: Placement,
): Koa.Middleware {
  const handle = withCors(inner, running.settings.corsOrigins);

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
    traffic.hold();
    state.requestId = traffic.identify(ctx);
    state.mountPath = running.settings.mountPath;
    try {
      setOwnHeaders(ctx);
      if (inside && mountPath) ctx.path = path.slice(mountPath.length) || '/';
      if (inside) await handle(ctx, pass);
      if (alone && isUnanswered(ctx)) throw new NotFound();
    } catch (error) {
      if (!ours) throw error;
      answerError(ctx, error, running.runtime);
    } finally {
      if (mountPath) ctx.url = url;
      if (!ours) traffic.release();
    }
    if (!ours) return;
    if (traffic.closing && !res.headersSent) res.setHeader('Connection', 'close');
    traffic.finish(ctx, path, ip, started);
  };
}
