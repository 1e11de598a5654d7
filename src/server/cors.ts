import cors from '@koa/cors';
import type Koa from 'koa';
import type { Settings } from './settings.js';

const exposeHeaders = [
  'Accept-Ranges',
  'Allow',
  'Content-Range',
  'ETag',
  'Idempotent-Replayed',
  'Link',
  'Location',
  'Retry-After',
  'WWW-Authenticate',
  'X-Ignored-Columns',
  'X-Request-Id',
];

export function withCors(inner: Koa.Middleware, { corsOrigins: origins, corsCredentials }: Settings): Koa.Middleware {
  if (origins.length === 0) return inner;
  const origin = (ctx: Koa.Context): string => (origins.includes(ctx.get('Origin')) ? ctx.get('Origin') : '');
  const outer = cors({
    origin: origins.includes('*') ? '*' : origin,
    credentials: corsCredentials,
    exposeHeaders,
    maxAge: 600,
  });
  return (ctx, next) => outer(ctx, async () => inner(ctx, next));
}
