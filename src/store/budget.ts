import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { SCANS_PER_ROW } from './sql/budget.js';

/** The rows that one request may still read, and the size that they may come to, shared by all its reads. */
export class Budget {
  spent = 0;
  size = 0;
  /** What the reads under way may come to. */
  reserved = 0;
  private scanned = 0;
  private scanningMs = 0;
  private lastScan: Promise<unknown> = Promise.resolve();
  private lastCount: Promise<unknown> = Promise.resolve();

  constructor(private readonly limits: Limits) {}

  covers(estimate: number): boolean {
    return this.spent + this.reserved + estimate <= this.limits.rows;
  }

  spend(rows: number, scanned = 0): void {
    this.spent += rows;
    this.scanned += scanned;
    if (this.spent > this.limits.rows || this.scanned > this.limits.rows * SCANS_PER_ROW)
      throw limitExceeded(this.limits, 'rows');
  }

  /** Refuses a size that the response has no room for, without spending it. */
  checkSize(size: number): void {
    if (this.size + size > this.limits.answerSize) throw limitExceeded(this.limits, 'answerSize');
  }

  spendSize(size: number): void {
    this.checkSize(size);
    this.size += size;
  }

  /**
   * For work that reads a whole table and returns little, which the other limits do not bound. It takes turns, so that
   * aliases neither hold many connections nor keep SQLite's event loop, and shares the time of one statement.
   */
  spendTime<Result>(scan: () => Promise<Result>): Promise<Result> {
    const scanned = this.lastScan.then(async () => {
      if (this.scanningMs > this.limits.statementMs) throw limitExceeded(this.limits, 'statementMs');
      if (this.scanningMs > 0) await nextTurn();
      const started = performance.now();
      return scan().finally(() => {
        this.scanningMs += performance.now() - started;
      });
    });
    this.lastScan = scanned.catch(() => undefined);
    return scanned;
  }

  /** Spends what `count` finds. Counts take turns, so that once one has failed the others cost nothing. */
  spendCounted(count: () => Promise<readonly [rows: number, scanned: number]>): Promise<void> {
    const counted = this.lastCount.then(async () => {
      this.spend(0);
      this.spend(...(await count()));
    });
    this.lastCount = counted.catch(() => undefined);
    return counted;
  }
}
