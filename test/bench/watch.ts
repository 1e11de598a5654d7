// Times `serve --watch` from a saved declaration to the first response of the new server: npx tsx test/bench/watch.ts
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { projectRoot } from '../support/paths.js';

const ROUNDS = Number(process.argv[2] ?? 5);
const command = join(projectRoot, 'dist', 'cli', 'main.js');
const env = { PATH: process.env.PATH, PORT: '0', LOG_LEVEL: 'silent', ADMIN_PASSWORD: 'not-for-anyone' };

/** The processor time of each child so far, in milliseconds. Linux alone tells it. */
function childTimes(parent: number): Map<string, number> {
  if (process.platform !== 'linux') return new Map();
  const children = readFileSync(`/proc/${parent}/task/${parent}/children`, 'utf8').split(' ').filter(Boolean);
  return new Map(
    children.map((pid) => {
      const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /, '').split(' ').slice(11);
      return [pid, (Number(user) + Number(system)) * 10];
    }),
  );
}

/** A person saves after some seconds of typing, by when the watcher has gone quiet. */
async function untilQuiet(parent: number): Promise<Map<string, number>> {
  const total = (): number => [...childTimes(parent).values()].reduce((sum, each) => sum + each, 0);
  for (let before = -100; total() - before > 20; await pause(2000)) before = total();
  return childTimes(parent);
}

async function measure(name: string, cwd: string, declaration: string): Promise<void> {
  const watcher = spawn(process.execPath, [command, 'serve', '--watch'], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const pid = watcher.pid as number;
  const serving = async (): Promise<string> => {
    for (let output = ''; ; ) {
      output += (await once(watcher.stdout, 'data', { signal: AbortSignal.timeout(120_000) }))[0];
      const [url] = /(?<=REST +)http\S+/.exec(output) ?? [];
      if (url) return url;
    }
  };
  try {
    await serving();
    const rounds: string[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const before = await untilQuiet(pid);
      const start = performance.now();
      appendFileSync(join(cwd, declaration), `// ${start}\n`);
      await (await fetch(await serving())).text();
      const wall = Math.round(performance.now() - start);
      const used = [...childTimes(pid)].map(([child, time]) => time - (before.get(child) ?? 0));
      rounds.push(`${wall} (${Math.max(0, ...used)})`);
    }
    console.log(`${name}: ${rounds.join(', ')}`);
  } finally {
    watcher.kill();
    await once(watcher, 'exit');
  }
}

function project(root: string, name: string): string {
  const folder = join(root, name);
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "name": "app", "type": "module" }');
  symlinkSync(projectRoot, join(folder, 'node_modules', 'diptych'), 'junction');
  symlinkSync(join(projectRoot, 'node_modules', '@prisma'), join(folder, 'node_modules', '@prisma'), 'junction');
  return folder;
}

const root = mkdtempSync(join(tmpdir(), 'diptych-watch-'));
try {
  execFileSync(process.execPath, [join(projectRoot, 'scripts', 'diptych.js'), '--version']);
  console.log('Milliseconds until the new server responds, and in brackets its processor time:');
  const bookstore = project(root, 'bookstore');
  for (const name of ['schema', 'prisma']) cpSync(join(projectRoot, name), join(bookstore, name), { recursive: true });
  await measure('bookstore', bookstore, 'schema/books.ts');
  const starter = project(root, 'starter');
  execFileSync(process.execPath, [command, 'init', '--no-install'], { cwd: starter, env, stdio: 'ignore' });
  await measure('init', starter, 'schema/notes.ts');
} finally {
  rmSync(root, { recursive: true, force: true });
}
