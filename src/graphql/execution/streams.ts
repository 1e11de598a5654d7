import type { Logger } from '../../context/runtime.js';

/** Unlike a generator, this passes `return()` on at once, even while `next()` waits for an event. */
export function mapStream<T, U>(source: AsyncIterable<T>, change: (value: T) => U): AsyncIterableIterator<U> {
  const iterator = source[Symbol.asyncIterator]();
  return {
    async next() {
      const step = await iterator.next();
      return step.done ? { done: true, value: undefined } : { done: false, value: change(step.value) };
    },
    async return() {
      await iterator.return?.();
      return { done: true, value: undefined };
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

export function closeStream(stream: AsyncIterator<unknown>, logger: Logger): void {
  stream.return?.().catch((error: unknown) => logger.error({ err: error }, 'A subscription failed to close'));
}
