import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { type FSWatcher, readdirSync, statSync, watch } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { progress } from './command.js';
import { manifestIn } from './manifest.js';
import { onStop } from './stopping.js';

const standbyPath = fileURLToPath(new URL('standby.js', import.meta.url));
const unwatchedFolder = /^(\.|(node_modules|generated|data|dist)$)/;
const watchedFile = /\.([cm]?[jt]s|prisma|sql)$|^\.env$/;
/** An editor's save is several events. */
const settleMs = 150;

function foldersUnder(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true });
  const inner = entries.filter((entry) => entry.isDirectory() && !unwatchedFolder.test(entry.name));
  return [folder, ...inner.flatMap(({ name }) => foldersUnder(join(folder, name)))];
}

/** The schema of a monorepo may be in another package. */
function watchedFolders(): string[] {
  const { schema } = manifestIn('.')?.diptych ?? {};
  const stats = typeof schema === 'string' && schema.startsWith('..') && statSync(schema, { throwIfNoEntry: false });
  return ['.', ...(stats ? [stats.isDirectory() ? schema : dirname(schema)] : [])].flatMap(foldersUnder);
}

/** Watches folders rather than files, since many editors save by replacing the file. */
function nextChange(): Promise<string> {
  return new Promise((resolve) => {
    let timer: NodeJS.Timeout | undefined;
    const watchers: FSWatcher[] = watchedFolders().map((folder) =>
      watch(folder, (_event, name) => {
        if (!name || !watchedFile.test(name)) return;
        clearTimeout(timer);
        timer = setTimeout(() => {
          for (const watcher of watchers) watcher.close();
          resolve(join(folder, name));
        }, settleMs);
      }),
    );
  });
}

async function stop(server: ChildProcess | undefined): Promise<void> {
  if (server?.kill('SIGTERM')) await once(server, 'exit');
}

/** What a standby reads before its turn. */
function startingPoint(): string {
  return ['.env', 'package.json', 'tsconfig.json']
    .map((name) => statSync(name, { throwIfNoEntry: false })?.mtimeMs)
    .join();
}

/** Runs each server as a child, and replaces it after each change by one that has already loaded its packages. */
export async function serveAndWatch(): Promise<void> {
  let server: ChildProcess | undefined;
  let standby: { readonly child: ChildProcess; readonly from: string } | undefined;
  const startStandby = () => ({ from: startingPoint(), child: fork(standbyPath, { execArgv: [] }) });
  let isStopping = false;
  onStop(async () => {
    isStopping = true;
    await Promise.all([stop(server), stop(standby?.child)]);
  });
  while (!isStopping) {
    const change = nextChange();
    if (standby && (!standby.child.connected || standby.from !== startingPoint())) {
      standby.child.kill();
      standby = undefined;
    }
    server = (standby ?? startStandby()).child;
    standby = undefined;
    server.send('serve', () => undefined);
    server.on('exit', (code) => code && progress('Waiting for a change…'));
    // It disconnects once it serves or has failed, so the next one does not compete with its start.
    server.once('disconnect', () => {
      if (!isStopping) standby ??= startStandby();
    });
    progress(`${await change} changed. Starting again…`);
    await stop(server);
  }
}
