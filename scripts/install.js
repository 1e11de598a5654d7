import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const lockPath = join(root, 'node_modules', '.installing');
/** The bookstore needs it to serve, but the library only as an optional peer, so npm takes it for a tool. */
const MCP_SDK = '@modelcontextprotocol/server';

const isForServing = (path, { dev, devOptional }) => !(dev || devOptional) || path === `node_modules/${MCP_SDK}`;

function lockedPackages(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {};
}

function isInstalled(withTools) {
  // npm writes this file last, so an interrupted install does not pass.
  const installed = lockedPackages(join(root, 'node_modules', '.package-lock.json'));
  return Object.entries(lockedPackages(join(root, 'package-lock.json')))
    .filter(([path, entry]) => path && !entry.optional && (withTools || isForServing(path, entry)))
    .every(([path, { version }]) => installed[path]?.version === version && existsSync(join(root, path)));
}

function isAbandoned() {
  try {
    const pid = Number(readFileSync(lockPath, 'utf8'));
    if (pid) process.kill(pid, 0);
    return false;
  } catch (error) {
    return error.code === 'ESRCH';
  }
}

function tryLock() {
  if (isAbandoned()) rmSync(lockPath, { force: true });
  try {
    writeFileSync(lockPath, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  }
}

function runNpm(withTools) {
  console.error('Installing packages…');
  // No package needs its install script, and Prisma's would try to download an engine.
  const flags = '--no-save --ignore-scripts --no-audit --no-fund --loglevel=error';
  const { version } = lockedPackages(join(root, 'package-lock.json'))[`node_modules/${MCP_SDK}`];
  const command = `npm install ${flags} ${withTools ? '--include=dev' : `--omit=dev --save-prod ${MCP_SDK}@${version}`}`;
  return spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] }).status === 0;
}

/** Installs what package-lock.json lists, unless it is there. Serving needs none of the development tools. */
export async function install({ withTools }) {
  if (isInstalled(withTools)) return;
  mkdirSync(join(root, 'node_modules'), { recursive: true });
  while (!tryLock()) await delay(200);
  // Omitting the tools would remove those that are there.
  const succeeded = isInstalled(withTools) || runNpm(withTools || existsSync(join(root, 'node_modules', 'vitest')));
  rmSync(lockPath, { force: true });
  if (!succeeded) process.exit(1);
}
