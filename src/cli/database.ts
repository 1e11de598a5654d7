import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../errors/startup.js';
import type { Provider } from '../models/metadata.js';
import { type ApplyOptions, applyMigrations } from '../models/migrations/apply.js';
import { withConnection } from '../models/migrations/connection.js';
import { byProvider, locate, providerNames, withParameter } from '../models/migrations/database-url.js';
import { type Migration, readMigrations } from '../models/migrations/history.js';
import { providers, providerTraits } from '../models/providers.js';
import type { Settings } from '../server/settings.js';
import { progress } from './command.js';
import { layout } from './layout.js';

async function identify(url: string): Promise<string | undefined> {
  const sql = `select current_database() || ' ' || pg_postmaster_start_time() as identity`;
  return (await withConnection(url, (connection) => connection.query<{ identity: string }>(sql)))[0]?.identity;
}

async function directPostgresUrl(databaseUrl: string, directUrl: string): Promise<string> {
  const location = locate(databaseUrl);
  const direct = locate(directUrl);
  const schema = location.schema ?? providerTraits.postgresql.defaultSchema;
  const fits = direct.provider === location.provider && (direct.schema ?? schema) === schema;
  // One left in .env would otherwise migrate another database than the one that the command was given.
  if (!fits || (await identify(directUrl)) !== (await identify(databaseUrl))) {
    throw new StartupError(
      'DIRECT_URL and DATABASE_URL name different databases or schemas. Point both at the same one, or unset DIRECT_URL.',
    );
  }
  return withParameter(directUrl, 'schema', location.schema);
}

/** Where to migrate: over the direct connection if there is one, and always in the application's schema. */
export async function migrationUrl({
  databaseUrl,
  directUrl,
}: Pick<Settings, 'databaseUrl' | 'directUrl'>): Promise<string> {
  return byProvider(locate(databaseUrl), {
    postgresql: async () => (directUrl === undefined ? databaseUrl : directPostgresUrl(databaseUrl, directUrl)),
    sqlite: async () => databaseUrl,
    mysql: async () => databaseUrl,
  });
}

/** An application's migrations: in its folders, or in a built server. */
export interface MigrationSource {
  /** The databases that the models run on. */
  readonly fitting: readonly Provider[];
  /** Whether `init` read the models from a database. They then run on no other kind. */
  readonly isIntrospected: boolean;
  read(provider: Provider): Migration[];
}

export function migrationFolders(): MigrationSource {
  const introspected = providers.filter((provider) => existsSync(layout.baseline(provider)));
  const generated = providers.filter((provider) => existsSync(join(layout.outDir, `${provider}.prisma`)));
  const isIntrospected = introspected.length > 0;
  const read = (provider: Provider): Migration[] => readMigrations(layout.migrations(provider));
  return { fitting: isIntrospected ? introspected : generated, isIntrospected, read };
}

/** The application's migrations for this database, once it is clear that the application can run on it. */
export async function migrationsFor(
  url: string,
  mayCreate = false,
  { fitting, isIntrospected, read }: MigrationSource = migrationFolders(),
): Promise<Migration[]> {
  const location = locate(url);
  const { provider } = location;
  if (!fitting.includes(provider)) {
    const names = fitting.map((each) => providerNames[each]).join(' and ');
    const mayDerive = providerTraits[provider].derivedOnRequest && !isIntrospected && fitting.length > 1;
    const remedy = mayDerive
      ? ` To add ${providerNames[provider]}, run \`npx diptych migrate\` with its URL in DATABASE_URL.`
      : '';
    throw new StartupError(
      `This application's models fit only ${names}. Set DATABASE_URL to such a database, in .env or the environment.${remedy}`,
    );
  }
  const migrations = read(provider);
  if ((mayCreate || migrations.length > 0) && !isIntrospected) return migrations;
  // No migration makes these tables, so the database must be there. SQLite would make an empty one.
  if (location.path !== undefined && !existsSync(location.path)) {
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
