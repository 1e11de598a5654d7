import type Koa from 'koa';
import Negotiator from 'negotiator';
import type { RequestInfo } from '../access/context.js';
import type { Messages } from '../errors/message.js';

const MAX_HEADER_LENGTH = 500;

/** The language on offer that `Accept-Language` prefers, or else English. */
export function negotiateLanguage(header: string | undefined, { languages }: Messages): string {
  if (!header) return 'en';
  const negotiator = new Negotiator({ headers: { 'accept-language': header.slice(0, MAX_HEADER_LENGTH) } });
  return negotiator.language([...languages]) ?? 'en';
}

export function requestInfo(ctx: Koa.Context): RequestInfo {
  return {
    id: ctx.state.requestId ?? '',
    headers: ctx.req.headers,
    ip: ctx.ip,
    // Koa's own `origin` is the Origin header.
    origin: `${ctx.protocol}://${ctx.host}`,
  };
}
