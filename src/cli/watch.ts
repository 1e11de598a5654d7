import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type FSWatcher, readdirSync, statSync, watch } from 'node:fs';
import { dirname, join } from 'node:path';
import { commandPath } from './application.js';
import { progress } from './command.js';
import { manifestIn } from './manifest.js';
import { onStop } from './stopping.js';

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

/** Runs `diptych serve` as a child, and replaces it after each change. */
export async function serveAndWatch(): Promise<never> {
  let server: ChildProcess | undefined;
  onStop(() => stop(server));
  while (true) {
    const change = nextChange();
    server = spawn(process.execPath, [commandPath, 'serve'], { stdio: 'inherit' });
    server.on('exit', (code) => code && progress('Waiting for a change…'));
    progress(`${await change} changed. Starting again…`);
    await stop(server);
  }
}
