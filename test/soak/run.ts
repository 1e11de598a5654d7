// Mixed reads, writes and subscribers, with ever-different selections, against a server process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { type Client, clientOf } from '../support/client.js';
import { projectRoot } from '../support/paths.js';
import { Random } from './random.js';
import { Workload } from './workload.js';

const SAMPLES = 40;
/** How far the last quarter's memory may lie above that of the second, by when the caches are full. */
const ALLOWED_GROWTH = 1.15;
const password = 'a password for the soak';

const { values: flags } = parseArgs({
  options: {
    minutes: { type: 'string', default: '10' },
    seed: { type: 'string', default: '1' },
    /** An empty database, which keeps the rows. Without it, a temporary SQLite file. */
    database: { type: 'string' },
    redis: { type: 'string', default: '' },
  },
});
const durationMs = Number(flags.minutes) * 60_000;
if (!(durationMs > 0)) throw new Error('--minutes must be a number above zero.');
const errors: string[] = [];

/** Returns the server's URL, and goes on reading its log for errors. */
function watchOutput(output: Readable): Promise<string> {
  return new Promise((resolve, reject) => {
    const lines = createInterface(output).on('close', () => reject(new Error('The server did not start.')));
    lines.on('line', (line) => {
      if (line.includes('"level":"error"')) errors.push(line);
      const url = /REST +(http:\/\/[^/\s]+)\//.exec(line)?.[1];
      if (url) resolve(url);
    });
  });
}

async function sampleMemory(client: Client, workload: Workload): Promise<number[]> {
  const samples: number[] = [];
  while (samples.length < SAMPLES) {
    await sleep(durationMs / SAMPLES);
    const { text } = await client.rest('GET', '/metrics');
    const megabytes = (name: string): number =>
      Math.round(Number(new RegExp(`^${name} (.*)`, 'm').exec(text)?.[1]) / 1e6);
    samples.push(megabytes('process_resident_memory_bytes'));
    const memory = `${samples.at(-1)} MB resident, ${megabytes('nodejs_heap_size_used_bytes')} MB heap`;
    const work = `${workload.requests} requests, ${workload.events} events, ${errors.length} errors`;
    console.log(`${samples.length}/${SAMPLES}  ${work}, ${memory}`);
  }
  return samples;
}

function medianOfQuarter(samples: readonly number[], quarter: number): number {
  const part = samples.slice(((quarter - 1) * SAMPLES) / 4, (quarter * SAMPLES) / 4).sort((a, b) => a - b);
  return part[part.length >> 1] as number;
}

async function soak(client: Client): Promise<boolean> {
  const login = await client.rest('POST', '/api/auth/token/', { json: { username: 'admin', password } });
  const workload = new Workload(client, login.body.token, new Random(Number(flags.seed)));
  const end = Date.now() + durationMs;
  const steps = ['read', 'read', 'read', 'read', 'write', 'write', 'listen', 'listen', 'listen', 'listen'] as const;
  const clients = steps.map(async (step) => {
    while (Date.now() < end && errors.length < 100) await workload[step]().catch((error) => errors.push(`${error}`));
  });
  const [samples] = await Promise.all([sampleMemory(client, workload), ...clients]);
  const [early, late] = [medianOfQuarter(samples, 2), medianOfQuarter(samples, 4)];
  for (const error of errors.slice(0, 5)) console.error(error.slice(0, 1000));
  console.log(`${errors.length} errors. Resident memory: ${early} MB in the second quarter, ${late} MB in the last.`);
  return errors.length === 0 && workload.events > 0 && late <= early * ALLOWED_GROWTH;
}

const folder = mkdtempSync(join(tmpdir(), 'diptych-soak-'));
const env = {
  ...process.env,
  ...{ NODE_ENV: 'production', HOST: '127.0.0.1', PORT: '0', THROTTLE: 'off', METRICS: 'on', SAMPLE_DATA: 'on' },
  ADMIN_PASSWORD: password,
  DATABASE_URL: flags.database ?? `file:${join(folder, 'soak.db')}`,
  REDIS_URL: flags.redis,
  MEDIA_ROOT: join(folder, 'media'),
};
const command = [join('dist', 'cli', 'main.js'), 'serve'];
const server = spawn(process.execPath, command, { cwd: projectRoot, env, stdio: ['ignore', 'pipe', 'inherit'] });
const exited = once(server, 'close');
try {
  const passed = await soak(clientOf(await watchOutput(server.stdout)));
  console.log(passed ? 'Passed.' : 'Failed.');
  process.exitCode = passed ? 0 : 1;
} finally {
  server.kill();
  await exited;
  rmSync(folder, { recursive: true, force: true });
}
