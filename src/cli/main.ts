#!/usr/bin/env node
import { StartupError } from '../errors/startup.js';
import { runCommand } from './run.js';

try {
  await runCommand(process.argv.slice(2));
} catch (error) {
  console.error(error instanceof StartupError ? `diptych: ${error.message}` : error);
  // An application may have left a connection or a timer open.
  process.exit(1);
}
