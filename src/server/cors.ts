import cors from '@koa/cors';
import type Koa from 'koa';

const exposeHeaders = ['Allow', 'ETag', 'Location', 'Retry-After', 'WWW-Authenticate', 'X-Request-Id'];

/** Cookies are never allowed across origins: a page sends its token in `Authorization`. */
export function allowOrigins(origins: readonly string[]): Koa.Middleware {
  const origin = (ctx: Koa.Context): string => (origins.includes(ctx.get('Origin')) ? ctx.get('Origin') : '');
  return cors({ origin: origins.includes('*') ? '*' : origin, exposeHeaders, maxAge: 600 });
}
