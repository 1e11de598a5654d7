import { DriverError } from './failures.js';

/** The time that a transaction's work may take. */
export class Deadline {
  private timer: NodeJS.Timeout | undefined;
  private expire: (() => void) | undefined;
  private left: number;
  private since = 0;

  constructor(private readonly ms: number) {
    this.left = ms;
  }

  /** Fails when the time is up, whatever `work` goes on to do. */
  async bound<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await new Promise<T>((resolve, reject) => {
        this.expire = () =>
          reject(
            new DriverError('transactionTimeout', `A transaction exceeded the limit "transactionMs" (${this.ms}).`),
          );
        this.resume();
        work().then(resolve, reject);
      });
    } finally {
      clearTimeout(this.timer);
      this.expire = undefined;
    }
  }

  /** Does not count a wait for other writers. */
  async excluding<T>(wait: Promise<T>): Promise<T> {
    clearTimeout(this.timer);
    this.left -= performance.now() - this.since;
    try {
      return await wait;
    } finally {
      this.resume();
    }
  }

  private resume(): void {
    this.since = performance.now();
    if (this.expire) this.timer = setTimeout(this.expire, Math.max(1, Math.ceil(this.left)));
  }
}
