import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { register } from 'tsx/esm/api';
import { StartupError } from '../errors/startup.js';
import { isGenerated } from '../models/generator/index.js';
import { Api } from '../server/api.js';
import { resolveSettings, type Settings } from '../server/settings.js';
import { layout } from './layout.js';

export const commandPath = fileURLToPath(new URL('main.js', import.meta.url));

// Without tsconfig.json's `paths`, the application finds the very copy of the library that is running.
register({ tsconfig: false });

/** Another process does the work, since this one would keep Prisma's tools in memory for as long as it serves. */
function ensureGenerated(): void {
  if (isGenerated(layout)) return;
  const { status } = spawnSync(process.execPath, [commandPath, 'generate'], { stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}

export async function importDefault(path: string): Promise<unknown> {
  return (await import(pathToFileURL(resolve(path)).href)).default;
}

export async function loadApi(): Promise<Api> {
  ensureGenerated();
  if (!existsSync(layout.entry))
    throw new StartupError(`${layout.entry} is missing. It must export the API as default.`);
  const api = await importDefault(layout.entry);
  if (api instanceof Api) return api;
  throw new StartupError(
    `${layout.entry} must end with \`export default api\`, where api comes from createApi(). ` +
      'If it does, check that package.json has "type": "module" and that diptych is installed only once.',
  );
}

/** Without DATABASE_URL, the application's own options may name the database. */
export async function databaseSettings(): Promise<Settings> {
  const isNamed = process.env.DATABASE_URL || !existsSync(layout.entry);
  return isNamed ? resolveSettings({}, {}, process.env) : (await loadApi()).settings();
}
