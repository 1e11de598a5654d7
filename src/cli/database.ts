import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../errors/startup.js';
import { applyMigrations } from '../models/migrations/apply.js';
import { withConnection } from '../models/migrations/connection.js';
import { locate, providerNames } from '../models/migrations/database-url.js';
import { type Migration, readMigrations } from '../models/migrations/history.js';
import { progress } from './command.js';
import { layout } from './layout.js';

/** The application's migrations for this database, once it is clear that the application can run on it. */
export async function migrationsFor(url: string): Promise<Migration[]> {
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
  if (migrations.length > 0 && !isIntrospected) return migrations;
  // No migration makes these tables, so the database must be there. SQLite would make an empty one.
  if (provider === 'sqlite' && !existsSync(location.path)) {
    const remedy = isIntrospected ? 'Set DATABASE_URL, in .env or the environment' : 'Run `npx diptych migrate`';
    throw new StartupError(`There is no database at ${location.path}. ${remedy}.`);
  }
  await withConnection(url, async () => undefined);
  return migrations;
}

export async function applyPending(url: string, migrations: readonly Migration[]): Promise<void> {
  await applyMigrations(url, migrations, (name) => progress(`Applying the migration ${name}…`));
}
