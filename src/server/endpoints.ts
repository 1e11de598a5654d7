import type Koa from 'koa';
import { MEDIA_PATH, serveMedia } from './media.js';
import { servePrivateMedia } from './private-media.js';
import type { RequestTracker } from './request-tracker.js';
import type { ServerResources } from './runtime.js';

export type EndpointHandler = (ctx: Koa.Context) => unknown;

function probe(ctx: Koa.Context, ok: boolean, details: object = {}): void {
  ctx.state.route = 'probe';
  ctx.set('Cache-Control', 'no-store');
  ctx.status = ok ? 200 : 503;
  ctx.body = { status: ok ? 'ok' : 'unavailable', ...details };
}

function health(ready: boolean): string {
  return ready ? 'ok' : 'away';
}

/** Finds the handler of a path that the server handles itself: probes, metrics and uploads. */
export function createEndpoints(
  resources: ServerResources,
  tracker: RequestTracker,
): (path: string) => EndpointHandler | undefined {
  const { runtime, redis, metrics, settings } = resources;
  const endpoints = new Map<string, EndpointHandler>();
  const add = (path: string, endpoint: EndpointHandler): unknown =>
    endpoints.set(path, endpoint).set(`${path}/`, endpoint);

  add('/healthz', (ctx) => probe(ctx, true));
  add('/readyz', async (ctx) => {
    const database = await runtime.database.isReady();
    // Requests are served without Redis, so it is reported but does not decide.
    probe(ctx, database && !tracker.closing, { database: health(database), redis: redis && health(redis.isReady) });
  });
  if (metrics) {
    add('/metrics', async (ctx) => {
      ctx.state.route = 'probe';
      ctx.set('Content-Type', metrics.registry.contentType);
      ctx.body = await metrics.registry.metrics();
    });
  }
  const media: EndpointHandler = (ctx) => {
    ctx.state.route = 'media';
    return runtime.signer ? servePrivateMedia(ctx, resources) : serveMedia(ctx, settings.mediaRoot);
  };
  const hasMedia = runtime.servesMedia || runtime.signer !== undefined;
  return (path) => (hasMedia && path.startsWith(MEDIA_PATH) ? media : endpoints.get(path));
}
