import type { MysqlConnection } from './connection.js';

/** The driver's own pool retries in the background while a request waits, where ours must fail at once. */
export class ConnectionPool {
  private readonly idle: { readonly connection: MysqlConnection; readonly since: number }[] = [];
  private readonly waiting: ((connection: MysqlConnection | Promise<MysqlConnection>) => void)[] = [];
  private readonly timer: NodeJS.Timeout;
  private busy = 0;
  private onDrained: (() => void) | undefined;

  constructor(
    private readonly open: () => Promise<MysqlConnection>,
    private readonly size: number,
    private readonly idleMs: number,
  ) {
    this.timer = setInterval(() => this.closeIdle(performance.now() - idleMs / 2), Math.max(idleMs / 2, 1000)).unref();
  }

  acquire(): MysqlConnection | Promise<MysqlConnection> {
    if (this.busy >= this.size) return new Promise((resolve) => this.waiting.push(resolve));
    this.busy += 1;
    for (let last = this.idle.pop(); last; last = this.idle.pop()) if (last.connection.reusable) return last.connection;
    return this.open().catch((error: unknown) => {
      this.vacate();
      throw error;
    });
  }

  release(connection: MysqlConnection): void {
    if (connection.reusable && this.idleMs > 0 && !this.onDrained)
      this.idle.push({ connection, since: performance.now() });
    else connection.close();
    this.vacate();
  }

  /** Resolves once every connection has come back. */
  close(): Promise<void> {
    clearInterval(this.timer);
    this.closeIdle(Infinity);
    return new Promise((resolve) => {
      this.onDrained = resolve;
      if (this.busy === 0) resolve();
    });
  }

  private vacate(): void {
    this.busy -= 1;
    this.waiting.shift()?.(this.acquire());
    if (this.busy === 0) this.onDrained?.();
  }

  private closeIdle(before: number): void {
    while (this.idle[0] && this.idle[0].since < before) this.idle.shift()?.connection.close();
  }
}
