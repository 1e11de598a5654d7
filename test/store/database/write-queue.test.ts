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
