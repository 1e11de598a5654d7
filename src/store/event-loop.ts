import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 5;

/** When the work that holds the event loop first asked to share it. */
let busySince: number | undefined;

/** For long work that never waits for I/O: lets other requests in once it has run for a while. */
export function shareEventLoop(): Promise<void> | undefined {
  if (busySince !== undefined) return performance.now() - busySince > SLICE_MS ? nextTurn() : undefined;
  busySince = performance.now();
  setImmediate(() => {
    busySince = undefined;
  });
  return undefined;
}
