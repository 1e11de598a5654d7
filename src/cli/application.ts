import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { StartupError } from '../errors/startup.js';
import { isGenerated } from '../models/generator/index.js';
import { Api } from '../server/api.js';
import { resolveSettings, type Settings } from '../server/settings.js';
import { readText } from './environment.js';
import { layout } from './layout.js';
import { currentProject } from './project/index.js';
import type { Seed } from './serving.js';
import { importDefault } from './typescript.js';

export const commandPath = fileURLToPath(new URL('main.js', import.meta.url));

/** Another process does the work, since this one would keep Prisma's tools in memory for as long as it serves. */
function ensureGenerated(): void {
  if (isGenerated(currentProject())) return;
  const { status } = spawnSync(process.execPath, [commandPath, 'generate'], { stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}

export async function loadApi(): Promise<Api> {
  const { entry, guest } = currentProject();
  if (guest && !existsSync(entry)) throw new StartupError(`${entry} is missing. Run \`npx diptych init\` to write it.`);
  ensureGenerated();
  if (!existsSync(entry)) throw new StartupError(`${entry} is missing. It must export the API as default.`);
  const api = await importDefault(entry);
  if (api instanceof Api) return api;
  throw new StartupError(
    `${entry} must end with \`export default api\`, where api comes from createApi(). ` +
      `If it does, check ${guest ? '' : 'that package.json has "type": "module" and '}that diptych is installed only once.`,
  );
}

export async function loadSeed(): Promise<Seed> {
  // A script would run as it is imported, and many begin by emptying the tables.
  const hasDefault = /\bexport\s+default\b|\bexport\s*\{[^}]*\bdefault\b/.test(readText(layout.seed));
  const seed = hasDefault && (await importDefault(layout.seed));
  if (typeof seed !== 'function') throw new StartupError(`${layout.seed} must export a function as default.`);
  return seed as Seed;
}

/** Without DATABASE_URL, the application's own options may name the database. */
export async function databaseSettings(): Promise<Settings> {
  const isNamed = process.env.DATABASE_URL || !existsSync(layout.entry);
  return isNamed ? resolveSettings({}, {}, process.env) : (await loadApi()).settings();
}
