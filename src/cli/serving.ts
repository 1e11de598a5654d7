// What `serve` and a built server both do. It imports neither a TypeScript loader nor Prisma's tools.
import { existsSync } from 'node:fs';
import { StartupError } from '../errors/startup.js';
import { withDatabaseLock } from '../models/migrations/connection.js';
import { locate } from '../models/migrations/database-url.js';
import { fillSearchIndexes } from '../models/search/migration.js';
import { prefixOf } from '../rest/prefix.js';
import type { Api } from '../server/api.js';
import type { Service } from '../server/service.js';
import { progress } from './command.js';
import { applyPending, type MigrationSource, migrationsFor, migrationUrl } from './database.js';
import { requireColumns } from './missing-columns.js';
import { onStop } from './stopping.js';
import { table } from './table.js';

export type Seed = (service: Service) => unknown;

export async function migrateAndOpen(api: Api, source: MigrationSource, seed: Seed | undefined): Promise<Service> {
  const databaseUrl = await migrationUrl(api.settings());
  const migrations = await migrationsFor(databaseUrl, false, source);
  const start = async (): Promise<Service> => {
    const service = await api.open();
    try {
      await seed?.(service);
    } finally {
      // After the seed, which may make a view. If the seed failed, a missing column is the likelier cause.
      await requireColumns(databaseUrl, service.runtime.registry, progress);
    }
    return service;
  };
  if (migrations.length === 0 && !seed) return start();
  return withDatabaseLock(databaseUrl, async () => {
    await applyPending(databaseUrl, migrations);
    await fillSearchIndexes(databaseUrl, api.models.models, progress);
    return start();
  });
}

/** Neither migrates nor seeds, as those are the project's own to do. */
export async function openAsGuest(api: Api, databaseUrl: string): Promise<Service> {
  const remedy = "Apply the project's migrations with Prisma's CLI, or check DATABASE_URL.";
  const { path } = locate(databaseUrl);
  if (path !== undefined && !existsSync(path)) throw new StartupError(`There is no database at ${path}. ${remedy}`);
  const service = await api.open({ databaseUrl });
  await requireColumns(databaseUrl, service.runtime.registry, progress, remedy);
  return service;
}

function directions({ options }: Api, url: string): string {
  const rest = url + prefixOf(options);
  const rows = [
    ['REST', `${rest}/`],
    ...(options.graphql === false ? [] : [['GraphQL', `${url}/graphql`]]),
    ...(options.mcp ? [['MCP', `${url}/mcp`]] : []),
    ...(options.openApi === false ? [] : [['Docs', `${rest}/docs`]]),
  ];
  return `\nDiptych is serving.\n${table(rows, '  ')}\n`;
}

export async function serveUntilStopped(api: Api, service: Service): Promise<void> {
  onStop(() => service.close());
  console.log(directions(api, await service.listen()));
}
