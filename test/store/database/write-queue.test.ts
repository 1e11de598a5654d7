import { setImmediate as turn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { WriteQueue } from '../../../src/store/database/write-queue.js';

it('admits a few writers at a time, and a retry first and alone', async () => {
  const queue = new WriteQueue(2);
  const admitted: string[] = [];
  for (const name of ['a', 'b', 'c', 'd', 'retry']) void queue.enter(name === 'retry').then(() => admitted.push(name));
  const after = async (leaving: number): Promise<string[]> => {
    for (let count = 0; count < leaving; count += 1) queue.leave();
    await turn();
    return admitted.splice(0);
  };
  expect([await after(0), await after(1), await after(1), await after(1)]).toEqual([
    ['a', 'b'],
    [],
    ['retry'],
    ['c', 'd'],
  ]);
});

it('narrows after a conflict, and widens again in calm', async () => {
  const queue = new WriteQueue(2);
  async function width(): Promise<number> {
    let inside = 0;
    const writers = [1, 2, 3].map(async () => {
      await queue.enter();
      inside += 1;
      await turn();
      const seen = inside--;
      queue.leave();
      return seen;
    });
    return Math.max(...(await Promise.all(writers)));
  }
  await queue.enter();
  queue.leave(true);
  expect(await width()).toBe(1);
  for (let round = 0; round < 40; round += 1) await width();
  expect(await width()).toBe(2);
});
