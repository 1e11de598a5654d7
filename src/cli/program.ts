import { setFlagsFromString } from 'node:v8';
import { StartupError } from '../errors/startup.js';

/** Runs the `diptych` command or a built server, and ends the process if that fails. */
export async function runProgram(main: () => Promise<void>): Promise<void> {
  // Optimizing Prisma's WebAssembly takes seconds, and 60 MB that never come back, for no gain that could be measured.
  setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
  // On a large machine V8 lets garbage grow to four times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=60');
  // A reader such as `head` may leave before the output ends.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  try {
    await main();
  } catch (error) {
    console.error(error instanceof StartupError ? `diptych: ${error.message}` : error);
    // An application may have left a connection or a timer open.
    process.exit(1);
  }
}
