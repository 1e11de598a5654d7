import { exec, execFile } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { adminPassword, openBookstore } from '../../support/bookstore.js';
import { cleanEnvironment } from '../../support/process.js';
import { projectRoot } from '../../support/services.js';

const cwd = fileURLToPath(new URL('client', import.meta.url));
const generator = join(cwd, 'node_modules', 'openapi-typescript', 'bin', 'cli.js');
const compiler = join(projectRoot, 'node_modules', 'typescript', 'bin', 'tsc');

async function node(...args: string[]): Promise<string> {
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd }).catch((error) => {
    throw new Error(error.stdout + error.stderr);
  });
  return stdout;
}

beforeAll(async () => {
  if (!existsSync(generator)) await promisify(exec)('npm ci --prefer-offline', { cwd, env: cleanEnvironment() });
  mkdirSync(join(cwd, 'generated'), { recursive: true });
});

it('gives a generated client that compiles and makes a round trip', async () => {
  const app = await openBookstore('sqlite', { sampleData: true });
  onTestFinished(app.close);
  writeFileSync(join(cwd, 'generated', 'openapi.json'), (await app.rest('GET', '/api/openapi.json')).text);
  await node(generator, 'generated/openapi.json', '-o', 'generated/api.ts');
  await node(compiler);

  expect(JSON.parse(await node('dist/round-trip.js', app.url, adminPassword))).toEqual({
    error: { name: ['name contains a banned word'] },
    price: '44.40',
    day: '1610-01-01',
    telephone: '555-0101',
    deleted: 204,
  });
});
