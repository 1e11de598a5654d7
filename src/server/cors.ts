import cors from '@koa/cors';
import type Koa from 'koa';

const exposeHeaders = [
  'Accept-Ranges',
  'Allow',
  'Content-Range',
  'ETag',
  'Idempotent-Replayed',
  'Location',
  'Retry-After',
  'WWW-Authenticate',
  'X-Request-Id',
];

/** Cookies are never allowed across origins: a page sends its token in `Authorization`. */
export function withCors(inner: Koa.Middleware, origins: readonly string[]): Koa.Middleware {
  if (origins.length === 0) return inner;
  const origin = (ctx: Koa.Context): string => (origins.includes(ctx.get('Origin')) ? ctx.get('Origin') : '');
  const outer = cors({ origin: origins.includes('*') ? '*' : origin, exposeHeaders, maxAge: 600 });
  return (ctx, next) => outer(ctx, async () => inner(ctx, next));
}
