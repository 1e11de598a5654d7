import type { WriteSubject } from './contracts.js';
import { WriteQueue } from './write-queue.js';

/** The attempt from which a write runs alone: in its process, on its model, on its row. */
const ALONE_FROM = { process: 8, model: 3, row: 2 } as const;

/**
 * Lets a write that keeps meeting conflicts get through, by holding back ever more of the other writes of this process.
 * Correctness does not rest on it.
 */
export class RetryLocks {
  private readonly queues = new Map<string, WriteQueue>();

  async during<T>({ model, row }: WriteSubject, attempt: number, run: () => Promise<T>): Promise<T> {
    const locks: [key: string, aloneFrom: number][] = [
      ['', ALONE_FROM.process],
      [`${model} `, ALONE_FROM.model],
    ];
    if (row !== undefined) locks.push([`${model} #${row}`, ALONE_FROM.row]);
    for (const [key, aloneFrom] of locks) {
      const queue = this.queues.get(key) ?? new WriteQueue(Infinity);
      this.queues.set(key, queue);
      await queue.enter(attempt >= aloneFrom);
    }
    try {
      return await run();
    } finally {
      for (const [key] of locks) {
        const queue = this.queues.get(key) as WriteQueue;
        queue.leave();
        if (queue.empty) this.queues.delete(key);
      }
    }
  }
}
