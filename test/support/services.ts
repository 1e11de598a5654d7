import { existsSync, mkdtempSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { inject, it } from 'vitest';
import type { Provider } from '../../src/models/metadata.js';
import { projectRoot } from './paths.js';

export { postgresUrl } from './postgres.js';
export { projectRoot };

const run = inject('run');

/** Debian keeps servers off a user's path. */
function serverFolders(): string[] {
  const versions = existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql') : [];
  return ['/usr/sbin', ...versions.map((version) => `/usr/lib/postgresql/${version}/bin`)];
}

function findProgram(...names: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...serverFolders()];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** The folder beside the checkout with Chinook, which is not ours to commit. Without it, its tests skip, in CI too. */
export const sharedPath = resolve(projectRoot, '..', 'shared');
export const redisUrl = run.redisUrl;
export const chromiumPath = process.env.CHROMIUM_PATH ?? findProgram('chromium', 'chromium-browser', 'google-chrome');
export const pgbouncerPath = findProgram('pgbouncer');
export const mariadbdPath = findProgram('mariadbd');
export const opensslPath = findProgram('openssl');
export const initdbPath = findProgram('initdb');

export const hasPostgres = run.hasPostgres;
export const hasMysql = run.hasMysql;
export const hasRedis = run.hasRedis;
export const hasChromium = chromiumPath !== undefined;
export const hasPgBouncer = pgbouncerPath !== undefined;
export const hasInitdb = initdbPath !== undefined;
export const hasShared = existsSync(join(sharedPath, 'chinook'));

const present = Object.entries({ sqlite: true, postgresql: hasPostgres, mysql: hasMysql }).filter(([, is]) => is);
const chosen = process.env.TEST_PROVIDERS?.split(',');

/** The databases that are here, or those of them that TEST_PROVIDERS lists. */
export const allProviders = present.map(([name]) => name as Provider).filter((name) => chosen?.includes(name) ?? true);

/** For the suites that leave MySQL out unless TEST_PROVIDERS lists it, as all of them on three databases take too long. */
export const providers = allProviders.filter((name) => chosen || name !== 'mysql');

const absent = Object.entries({ hasPostgres, hasMysql, hasPgBouncer, hasInitdb, hasRedis, hasChromium }).filter(
  ([, present]) => !present,
);
if (process.env.REQUIRE_SERVICES && absent.length > 0) {
  throw new Error(`No test may be skipped here, but these are false: ${absent.map(([name]) => name).join(', ')}.`);
}

// Suites that loop over `providers` would otherwise shrink without a word.
if (!hasPostgres) it('runs on PostgreSQL too', ({ skip }) => skip('no server responds at TEST_POSTGRES_URL'));

/** An empty folder, removed when the run ends. */
export function temporaryFolder(): string {
  return mkdtempSync(join(run.folder, 'folder-'));
}
