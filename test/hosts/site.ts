// The bookstore, with the examples of the docs beside it.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { Application, buildPackage } from '../support/application.js';
import { type Client, clientOf } from '../support/client.js';
import { freshDatabase } from '../support/databases.js';
import { codeBlocks } from '../support/markdown.js';
import { freePort } from '../support/ports.js';
import { cleanEnvironment } from '../support/process.js';
import { projectRoot, temporaryFolder } from '../support/services.js';

export const examples = codeBlocks('docs/other-servers.md');

/** Inside the checkout, where both installs are found: Next.js follows no link that leaves its root. */
export const site = new Application(join(projectRoot, 'test', 'hosts', 'site'));

export async function writeSite(): Promise<void> {
  await buildPackage();
  rmSync(site.folder, { recursive: true, force: true });
  const copy = (from: string, to: string): void => cpSync(join(projectRoot, from), site.path(to), { recursive: true });
  for (const name of ['schema', 'prisma']) copy(name, name);
  for (const name of ['dist', 'package.json']) copy(name, join('node_modules', 'diptych', name));
  copy('test/hosts/files', '.');
  site.write('package.json', '{ "type": "module" }');
  for (const { language, code } of examples) {
    if (language === 'ts') site.write(/^\/\/ (\S+)/.exec(code)?.[1] as string, code);
  }
  site.edit('schema/index.ts', 'basicAuthentication()]', 'cookieAuthentication, sessionAuthentication]');
  site.edit(
    'schema/index.ts',
    /^/,
    "import { cookieAuthentication } from './cookie.js';\nimport { sessionAuthentication } from './session.js';\n",
  );
  site.edit('schema/index.ts', "openApi: { title: 'Bookstore' },", '$& corsOrigins: ["https://app.example"],');
}

export interface Host extends Client {
  output(): string;
  stop(): Promise<void>;
}

/** Runs Node on a database that holds only the user `admin`. The client's URL ends in `/backend`. */
export async function startHost(args: string[], provider: 'sqlite' | 'postgresql', cwd = site.folder): Promise<Host> {
  const [database, port] = await Promise.all([freshDatabase(provider), freePort()]);
  const service = await (await import('../../schema/index.js')).default.open({ databaseUrl: database.url });
  await service.db.user.create({ data: { username: 'admin', password: '', is_staff: true } });
  await service.close();
  const env = cleanEnvironment({
    DATABASE_URL: database.url,
    MEDIA_ROOT: temporaryFolder(),
    PORT: String(port),
    THROTTLE: 'off',
    LOG_LEVEL: 'warn',
    LIMIT_UPLOAD_BYTES: '1000000',
    CORS_CREDENTIALS: 'on',
    NEXT_TELEMETRY_DISABLED: '1',
  });
  const child = spawn(process.execPath, args, { cwd, env });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const client = clientOf(`http://127.0.0.1:${port}/backend`);
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL');
    await closed;
  };
  const responded = vi.waitFor(() => child.exitCode ?? client.rest('GET', '/healthz'), { timeout: 60_000 });
  const health = await responded.catch(() => undefined);
  if (typeof health === 'object' && health.status === 200) return { ...client, output: () => output, stop };
  await stop();
  throw new Error(`${args.join(' ')} did not start:\n${output}`);
}
