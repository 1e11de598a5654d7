import { DriverError } from './failures.js';

/** The time that a transaction's work may take. */
export class Deadline {
  private timer: NodeJS.Timeout | undefined;
  /** Not a closure of ours: V8 puts one that is assigned to a property among its old objects, with all it holds. */
  private fail: ((error: Error) => void) | undefined;
  private left: number;
  private since = 0;

  constructor(private readonly ms: number) {
    this.left = ms;
  }

  /** Fails when the time is up, whatever `work` goes on to do. */
  async bound<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await new Promise<T>((resolve, reject) => {
        this.fail = reject;
        this.resume();
        work().then(resolve, reject);
      });
    } finally {
      clearTimeout(this.timer);
      this.fail = undefined;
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
    if (this.fail) this.timer = setTimeout(() => this.expire(), Math.max(1, Math.ceil(this.left)));
  }

  private expire(): void {
    this.fail?.(
      new DriverError('transactionTimeout', `A transaction exceeded the limit "transactionMs" (${this.ms}).`),
    );
  }
}
