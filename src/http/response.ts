import type { OutgoingMessage } from 'node:http';
import type Koa from 'koa';

export function isUnhandled(ctx: Koa.Context): boolean {
  return ctx.status === 404 && ctx.body === undefined && ctx.respond !== false;
}

/** Waits until the client reads again. With `timeoutMs`, one that reads nothing for that long is dropped. */
export function drained(res: OutgoingMessage, timeoutMs?: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = timeoutMs === undefined ? undefined : setTimeout(() => res.destroy(), timeoutMs);
    const done = (): void => {
      clearTimeout(timer);
      res.off('drain', done).off('close', done);
      resolve();
    };
    res.on('drain', done).on('close', done);
  });
}
