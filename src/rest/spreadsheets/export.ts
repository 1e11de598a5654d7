import type Koa from 'koa';
import { message } from '../../errors/message.js';
import { drained } from '../../http/index.js';
import type { Json } from '../../models/values.js';
import type { Serializer } from '../../registry/compiled.js';
import { standardFailure } from '../failures.js';
import type { IncomingRequest } from '../request.js';
import { setRouteHeaders } from '../response.js';
import { askedSelection } from '../selection.js';
import type { ExportFormat, FileWriter } from './export-formats.js';

type Batches = AsyncIterable<readonly Json[]>;

/** Ends the connection in a way that no client takes for the end of the response. */
function breakOff({ req, res }: Koa.Context): void {
  // HTTP/2 resets a stream only for an error.
  if (req.httpVersionMajor > 1) res.destroy(new Error('The export failed.'));
  else if (res.chunkedEncoding) res.destroy();
  else {
    // HTTP/1.0, which nginx speaks to its upstream, ends a whole response by closing too. Only TCP has a reset.
    try {
      res.socket?.resetAndDestroy();
    } catch {
      res.destroy();
    }
  }
}

/** What was saved so far stays on the client's disk. Its last line opens a quote, which makes it invalid in both formats. */
function fail(request: IncomingRequest, error: unknown): void {
  const { ctx, caller } = request;
  const { messages, logger, limits } = caller.runtime;
  const { status, data } = standardFailure(error, request);
  logger.warn({ requestId: caller.request.id, status, detail: data }, 'An export failed midway');
  const text = messages.text(message('exportFailed', { status, id: caller.request.id }), caller.language);
  const timer = setTimeout(() => breakOff(ctx), Math.min(limits.requestMs, 5000));
  ctx.res.once('close', () => clearTimeout(timer));
  ctx.res.write(`"${text.replaceAll('"', "'")}`, () => breakOff(ctx));
}

async function pump(request: IncomingRequest, writer: FileWriter, batches: Batches): Promise<void> {
  const { res } = request.ctx;
  let isClosed = false;
  res.once('close', () => {
    isClosed = true;
  });
  try {
    res.write(writer.header);
    for await (const rows of batches) {
      if (!isClosed && !res.write(writer.lines(rows))) await drained(res, request.caller.runtime.limits.requestMs);
      if (isClosed) return;
    }
    res.end();
  } catch (error) {
    if (!isClosed) fail(request, error);
  }
}

/** Writes the file past Koa, so that no middleware holds all of it, and reads each batch only once the last is sent. */
export async function streamExport(request: IncomingRequest, format: ExportFormat, batches: Batches): Promise<void> {
  const { ctx, resource, action } = request;
  const writer = await format.open(askedSelection(request, action?.output as Serializer));
  ctx.respond = false;
  ctx.status = 200;
  setRouteHeaders(request);
  ctx.attachment(`${resource?.name.replaceAll('/', '-')}.${format.format}`);
  ctx.set({
    'Content-Type': `${format.mediaType}; charset=utf-8`,
    'Cache-Control': 'no-store',
    'X-Accel-Buffering': 'no',
  });
  if (ctx.method === 'HEAD' || !ctx.writable || ctx.res.destroyed) ctx.res.end();
  else void pump(request, writer, batches);
}
