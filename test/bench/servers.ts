import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { applyMigrations } from '../../src/models/migrations/apply.js';
import { withConnection } from '../../src/models/migrations/connection.js';
import { readMigrations } from '../../src/models/migrations/history.js';
import { projectRoot } from '../support/paths.js';
import { freePort } from '../support/ports.js';
import { BenchError } from './failure.js';
import type { Options } from './options.js';
import { benchRoot, generateForPothos, nodePath } from './peers.js';
import { throughRelay } from './relay.js';
import { djangoTables, prismaTables, Store } from './rows.js';
import { ask } from './wrk.js';

export const serverNames = [
  'diptych',
  'diptych-sqlite',
  'diptych-mysql',
  'drf',
  'limit',
  'plugin',
  'postgraphile',
  'pothos',
  'diptych-far',
  'limit-far',
  'slow-hook',
] as const;
export type ServerName = (typeof serverNames)[number];

export interface Server {
  readonly name: ServerName;
  readonly url: string;
  readonly pid: number;
  readonly store: Store;
  /** The admin's, on the servers that take writes. */
  readonly token?: string;
}

const START_MS = 90_000;
/** As `npm start` gives them. */
const START_FLAGS = ['--max-semi-space-size=16'];

async function isUp(url: string): Promise<boolean> {
  return fetch(url).then(
    (response) => response.arrayBuffer().then(() => true),
    () => false,
  );
}

/** Megabytes resident in a process and its workers. */
export async function residentMegabytes({ pid }: Server): Promise<number> {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
  const processes = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  return processes.reduce(
    (sum, [own, parent, size = 0]) => (own === pid || parent === pid ? sum + size / 1024 : sum),
    0,
  );
}

/** The processes, databases and files of one run. Each server has a database of its own, with the same rows. */
export class Rig {
  readonly folder = mkdtempSync(join(tmpdir(), 'diptych-bench-'));
  private readonly password = randomBytes(12).toString('hex');
  private readonly children: ChildProcess[] = [];
  private readonly drops: (() => Promise<void>)[] = [];
  private closing: Promise<void> | undefined;

  constructor(private readonly options: Options) {}

  async start(name: ServerName): Promise<Server> {
    const [command, ...args] = this.commandOf(name);
    const logsIn = name === 'drf' || name === 'plugin' || name.startsWith('diptych');
    const store = new Store(await this.newDatabase(name), name === 'drf' ? djangoTables : prismaTables);
    if (!logsIn)
      await applyMigrations(store.url, readMigrations(join(projectRoot, 'prisma', 'migrations', 'postgresql')));
    if (name.startsWith('limit')) await store.addAdmin(this.password);
    const port = await freePort();
    const env = {
      PATH: process.env.PATH,
      NODE_ENV: 'production',
      GRAPHILE_ENV: 'production',
      WEB_CONCURRENCY: '2',
      HOST: '127.0.0.1',
      PORT: String(port),
      DATABASE_URL: name.endsWith('-far') ? await throughRelay(store.url) : store.url,
      MEDIA_ROOT: join(this.folder, 'media'),
      ADMIN_PASSWORD: this.password,
      SAMPLE_DATA: 'off',
    };
    const logPath = join(this.folder, `${name}.log`);
    const log = openSync(logPath, 'w');
    const child = spawn(command, args, { cwd: projectRoot, env, stdio: ['ignore', log, log] });
    closeSync(log);
    await once(child, 'spawn');
    this.children.push(child);

    const url = `http://127.0.0.1:${port}`;
    for (const deadline = Date.now() + START_MS; !(await isUp(`${url}/healthz`)); await delay(200)) {
      if (child.exitCode === null && Date.now() < deadline) continue;
      throw new BenchError(`${name} did not start:\n${readFileSync(logPath, 'utf8')}`);
    }
    const login = { path: '/api/auth/token/', body: JSON.stringify({ username: 'admin', password: this.password }) };
    return {
      name,
      url,
      store,
      pid: child.pid as number,
      token: logsIn ? (await ask(url, login)).token : this.password,
    };
  }

  close(): Promise<void> {
    this.closing ??= this.takeDown();
    return this.closing;
  }

  private commandOf(name: ServerName): [string, ...string[]] {
    const { nodeFlags, drfPath, growth } = this.options;
    const main = growth ? join(benchRoot, 'peers', 'growing.js') : join(projectRoot, 'dist', 'cli', 'main.js');
    if (name.startsWith('diptych')) return [nodePath, ...START_FLAGS, ...nodeFlags, main, 'serve'];
    if (name === 'slow-hook') return [nodePath, '--import', 'tsx', join(benchRoot, 'slow-hook.ts')];
    if (name === 'plugin')
      return [nodePath, ...START_FLAGS, ...nodeFlags, join(benchRoot, 'peers', 'plugin.js'), 'serve'];
    if (name === 'pothos') generateForPothos();
    if (name !== 'drf') return [nodePath, join(benchRoot, 'peers', `${name.replace('-far', '')}.js`)];
    if (existsSync(join(drfPath, 'serve'))) return ['sh', join(drfPath, 'serve')];
    throw new BenchError(
      `There is no DRF bookstore at ${drfPath}. Name one with --drf, or leave drf out of --servers.`,
    );
  }

  private async newDatabase(server: ServerName): Promise<string> {
    if (server === 'diptych-sqlite') return `file:${join(this.folder, 'bookstore.db')}`;
    const name = `diptych_bench_${process.pid}_${server.replaceAll('-', '_')}`;
    const [url, force] =
      server === 'diptych-mysql' ? [this.options.mysqlUrl, ''] : [this.options.postgresUrl, ' with (force)'];
    const administer = (sql: string): Promise<void> => withConnection(url, (connection) => connection.run(sql));
    await administer(`create database ${name}`);
    this.drops.push(() => administer(`drop database if exists ${name}${force}`));
    return Object.assign(new URL(url), { pathname: `/${name}` }).href;
  }

  private async takeDown(): Promise<void> {
    const running = this.children.filter((child) => child.exitCode === null && child.signalCode === null);
    await Promise.all(running.map((child) => child.kill() && once(child, 'exit')));
    for (const drop of this.drops) await drop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
