import { randomBytes } from 'node:crypto';
import type Koa from 'koa';
import type { Logger } from '../context/runtime.js';
import type { Metrics } from './metrics.js';

const FOREIGN_ID = /^[\w.:=-]{1,128}$/;
const MAX_LOGGED_PATH = 500;

/** What is logged for a request whose client left before its response. */
const CLIENT_LEFT = 499;

/** Names, logs and counts the requests that are under way. */
export class RequestTracker {
  closing = false;
  private readonly idPrefix = `${randomBytes(6).toString('hex')}-`;
  private issued = 0;
  private holds = 0;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly logger: Logger,
    private readonly metrics: Metrics | undefined,
  ) {}

  /** The id that a proxy or the host application gave the request, or else a new one. */
  identify(ctx: Koa.Context): string {
    const given: unknown = ctx.state.requestId ?? ctx.req.headers['x-request-id'];
    return typeof given === 'string' && FOREIGN_ID.test(given) ? given : this.idPrefix + (this.issued++).toString(36);
  }

  /** Shutdown waits until each hold is released. */
  hold(): void {
    this.holds += 1;
  }

  release(): void {
    this.holds -= 1;
    if (this.holds === 0) this.onIdle?.();
  }

  /** Once the response is out, which for a stream is when it ends, logs the request and releases its hold. */
  finish(ctx: Koa.Context, path: string, ip: string, started: number): void {
    const done = (): void => {
      const { method, res, state } = ctx;
      const status = res.headersSent ? res.statusCode : CLIENT_LEFT;
      const ms = Math.round((performance.now() - started) * 10) / 10;
      this.release();
      this.metrics?.request(method, state.route ?? 'other', status, ms / 1000);
      if (state.route === 'probe' && status === 200) return;
      // The query string and the headers stay out, as they may hold secrets.
      const logged = path.slice(0, MAX_LOGGED_PATH);
      this.logger.info({ requestId: state.requestId, method, path: logged, status, ms, ip }, 'request');
    };
    if (ctx.res.closed) done();
    else ctx.res.on('close', done);
  }

  /** Resolves when no request is under way, or after `ms`. */
  drain(ms: number): Promise<void> {
    this.closing = true;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.onIdle = (): void => {
        clearTimeout(timer);
        resolve();
      };
      if (this.holds === 0) this.onIdle();
    });
  }
}
