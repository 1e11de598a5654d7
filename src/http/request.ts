import type { IncomingMessage } from 'node:http';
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

/** In `ctx.state`: the part of the path that the host took off before the API saw it. */
export const BASE_PATH = 'diptychBasePath';

/** What only the library reads is in getters, so that an application can still log or store the rest. */
class HttpRequestInfo implements RequestInfo {
  readonly id: string;
  readonly headers: RequestInfo['headers'];
  readonly ip: string;
  readonly origin: string;
  readonly #ctx: Koa.Context;

  constructor(ctx: Koa.Context) {
    this.id = ctx.state.requestId ?? '';
    this.headers = ctx.req.headers;
    this.ip = ctx.ip;
    // Koa's own `origin` is the Origin header.
    this.origin = `${ctx.protocol}://${ctx.host}`;
    this.#ctx = ctx;
  }

  get nodeRequest(): IncomingMessage {
    return this.#ctx.req;
  }

  get basePath(): string | undefined {
    return this.#ctx.state[BASE_PATH];
  }
}

export function requestInfo(ctx: Koa.Context): RequestInfo {
  return new HttpRequestInfo(ctx);
}
