#!/usr/bin/env node
import { runProgram } from './program.js';
import { runCommand } from './run.js';

await runProgram(() => runCommand(process.argv.slice(2)));
