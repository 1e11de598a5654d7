import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/services.js';

it('refuses misspelt names and infers the arguments of hooks', async () => {
  const compiler = join(projectRoot, 'node_modules', '.bin', 'tsc');
  const outcome = await promisify(execFile)(compiler, ['--project', import.meta.dirname]).catch((error) => error);
  expect({ code: outcome.code, output: outcome.stdout }).toEqual({ code: undefined, output: '' });
});
