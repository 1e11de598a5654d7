import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../errors/startup.js';
import { type ApplyOptions, applyMigrations } from '../models/migrations/apply.js';
import { withConnection } from '../models/migrations/connection.js';
import { locate, providerNames, withParameter } from '../models/migrations/database-url.js';
import { type Migration, readMigrations } from '../models/migrations/history.js';
import type { Settings } from '../server/settings.js';
import { progress } from './command.js';
import { layout } from './layout.js';

async function identify(url: string): Promise<string | undefined> {
  const sql = `select current_database() || ' ' || pg_postmaster_start_time() as identity`;
  return (await withConnection(url, (connection) => connection.query<{ identity: string }>(sql)))[0]?.identity;
}

/** Where to migrate: over the direct connection if there is one, and always in the application's schema. */
export async function migrationUrl({
  databaseUrl,
  directUrl,
}: Pick<Settings, 'databaseUrl' | 'directUrl'>): Promise<string> {
  const location = locate(databaseUrl);
  if (location.provider !== 'postgresql' || directUrl === undefined) return databaseUrl;
  const direct = locate(directUrl);
  const schema = location.schema ?? 'public';
  const fits = direct.provider === 'postgresql' && (direct.schema ?? schema) === schema;
  // One left in .env would otherwise migrate another database than the one that the command was given.
  if (!fits || (await identify(directUrl)) !== (await identify(databaseUrl))) {
    throw new StartupError(
      'DIRECT_URL leads to another database or schema than DATABASE_URL does. Point both at the same one, or unset DIRECT_URL.',
    );
  }
  return withParameter(directUrl, 'schema', location.schema);
}

/** The application's migrations for this database, once it is clear that the application can run on it. */
export async function migrationsFor(url: string, mayCreate = false): Promise<Migration[]> {
  const location = locate(url);
  const { provider } = location;
  const other = provider === 'sqlite' ? 'postgresql' : 'sqlite';
  if (!existsSync(join(layout.outDir, `${provider}.prisma`)) || existsSync(layout.baseline(other))) {
    throw new StartupError(
      `This application's models fit only ${providerNames[other]}. Set DATABASE_URL to such a database, in .env or the environment.`,
    );
  }
  const migrations = readMigrations(layout.migrations(provider));
  const isIntrospected = existsSync(layout.baseline(provider));
  if ((mayCreate || migrations.length > 0) && !isIntrospected) return migrations;
  // No migration makes these tables, so the database must be there. SQLite would make an empty one.
  if (provider === 'sqlite' && !existsSync(location.path)) {
    const remedy = isIntrospected ? 'Set DATABASE_URL, in .env or the environment' : 'Run `npx diptych migrate`';
    throw new StartupError(`There is no database at ${location.path}. ${remedy}.`);
  }
  await withConnection(url, async () => undefined);
  return migrations;
}

export async function applyPending(
  url: string,
  migrations: readonly Migration[],
  checkLosses?: ApplyOptions['checkLosses'],
): Promise<void> {
  await applyMigrations(url, migrations, { report: progress, checkLosses });
}
