import type Koa from 'koa';
import { MEDIA_PATH, serveMedia } from './media.js';
import type { Running } from './runtime.js';
import type { Traffic } from './traffic.js';

export type Endpoint = (ctx: Koa.Context) => unknown;

function probe(ctx: Koa.Context, ok: boolean, details: object = {}): void {
  ctx.state.route = 'probe';
  ctx.set('Cache-Control', 'no-store');
  ctx.status = ok ? 200 : 503;
  ctx.body = { status: ok ? 'ok' : 'unavailable', ...details };
}

function health(ready: boolean): string {
  return ready ? 'ok' : 'away';
}

/** Finds the handler of a path that the server answers itself: probes, metrics and uploads. */
export function createEndpoints(running: Running, traffic: Traffic): (path: string) => Endpoint | undefined {
  const { runtime, redis, metrics, settings, servesMedia } = running;
  const endpoints = new Map<string, Endpoint>();
  const add = (path: string, endpoint: Endpoint): unknown => endpoints.set(path, endpoint).set(`${path}/`, endpoint);

  add('/healthz', (ctx) => probe(ctx, true));
  add('/readyz', async (ctx) => {
    const database = await runtime.database.isReady();
    // Requests are served without Redis, so it is reported but does not decide.
    probe(ctx, database && !traffic.closing, { database: health(database), redis: redis && health(redis.isReady) });
  });
  if (metrics) {
    add('/metrics', async (ctx) => {
      ctx.state.route = 'probe';
      ctx.set('Content-Type', metrics.registry.contentType);
      ctx.body = await metrics.registry.metrics();
    });
  }
  const media: Endpoint = (ctx) => {
    ctx.state.route = 'media';
    return serveMedia(ctx, settings.mediaRoot);
  };
  return (path) => (servesMedia && path.startsWith(MEDIA_PATH) ? media : endpoints.get(path));
}
