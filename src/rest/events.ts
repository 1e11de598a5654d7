import type { ServerResponse } from 'node:http';
import type { ChangeEvent } from '../actions/contracts.js';
import { drained } from '../http/index.js';
import { standardFailure } from './failures.js';
import type { IncomingRequest } from './request.js';
import { setRouteHeaders } from './response.js';

/** Well within the minute after which proxies commonly drop a silent connection. */
const HEARTBEAT_MS = 15_000;

/** Keeps a quiet connection open, and drops a client that has read nothing between two beats. */
function startHeartbeat(res: ServerResponse): void {
  let stalled = false;
  const timer = setInterval(() => {
    if (stalled) res.destroy();
    else if (res.writableNeedDrain) stalled = true;
    else if (!res.writableEnded) res.write(':\n\n');
  }, HEARTBEAT_MS).unref();
  res.on('drain', () => {
    stalled = false;
  });
  res.once('close', () => clearInterval(timer));
}

async function pump(request: IncomingRequest, events: AsyncIterableIterator<ChangeEvent>): Promise<void> {
  const { res } = request.ctx;
  try {
    for await (const event of events) {
      if (res.destroyed) break;
      if (!res.write(`data: ${JSON.stringify(event)}\n\n`)) await drained(res);
    }
  } catch (error) {
    res.write(`event: error\ndata: ${JSON.stringify(standardFailure(error, request).data)}\n\n`);
  }
  res.end();
}

/** Writes a server-sent stream past Koa, so that no middleware buffers, compresses or tags it. */
export function streamEvents(request: IncomingRequest, events: AsyncIterableIterator<ChangeEvent>): void {
  const { ctx } = request;
  const { res } = ctx;
  const stop = (): void => void events.return?.();
  ctx.respond = false;
  ctx.status = 200;
  setRouteHeaders(request);
  ctx.set({
    'Content-Type': 'text/event-stream; charset=utf-8',
    'Cache-Control': 'no-store, no-transform',
    'X-Accel-Buffering': 'no',
  });
  if (ctx.method === 'HEAD' || !ctx.writable || res.destroyed) {
    stop();
    res.end();
    return;
  }
  // Without keep-alive the socket closes with the stream, and does not hold up a shutdown.
  res.shouldKeepAlive = false;
  res.once('close', stop);
  res.write(': listening\n\n');
  startHeartbeat(res);
  void pump(request, events);
}
