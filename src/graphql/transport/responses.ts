import { type ServerResponse, STATUS_CODES } from 'node:http';
import { type ExecutionResult, type FormattedExecutionResult, GraphQLError } from 'graphql';
import type { Context as KoaContext } from 'koa';
import type { Limits } from '../../errors/limits.js';
import { drained, keepFromSharedCaches } from '../../http/index.js';

/** Takes the next event only when the last has been sent, so that what waits is the subscriber's bounded backlog. */
async function pump(body: AsyncIterable<Uint8Array>, res: ServerResponse, limits: Limits): Promise<void> {
  for await (const chunk of body) {
    if (res.destroyed) return;
    if (!res.write(chunk)) await drained(res, limits.requestMs);
  }
  res.end();
}

export async function sendResponse(ctx: KoaContext, response: Response, limits: Limits): Promise<void> {
  const type = response.headers.get('content-type') ?? '';
  const isStream = type.startsWith('text/event-stream') || type.startsWith('multipart/');
  if (!isStream) {
    ctx.body = await response.text();
    ctx.remove('Content-Type');
  }
  ctx.status = response.status;
  response.headers.forEach((value, name) => {
    if (name === 'vary') ctx.vary(value);
    else if (name !== 'set-cookie' && name !== 'content-length' && name !== 'connection') ctx.set(name, value);
  });
  for (const cookie of response.headers.getSetCookie()) ctx.append('Set-Cookie', cookie);
  keepFromSharedCaches(ctx.res);
  if (!isStream || !response.body) return;
  ctx.respond = false;
  // Yoga's "none" is no encoding that clients know; this keeps proxies from compressing or buffering instead.
  ctx.remove('Content-Encoding');
  ctx.set({ 'Cache-Control': 'no-store, no-transform', 'X-Accel-Buffering': 'no' });
  const { res } = ctx;
  pump(response.body, res, limits).catch(() => res.destroy());
}

/** A response that a plugin gave in place of Yoga's, for a transport that can only send results. */
export async function resultOf(response: Response): Promise<ExecutionResult> {
  const { status, ok } = response;
  const body: FormattedExecutionResult | undefined = await response.json().catch(() => undefined);
  if (ok && body?.data) return body as ExecutionResult;
  const errors = body?.errors?.length ? body.errors : [{ message: STATUS_CODES[status] ?? String(status) }];
  return {
    errors: errors.map(
      ({ message, extensions }) => new GraphQLError(message, { extensions: { status, ...extensions } }),
    ),
  };
}
