import { existsSync } from 'node:fs';
import { StartupError } from '../../errors/startup.js';
import { withDatabaseLock } from '../../models/migrations/connection.js';
import { locate } from '../../models/migrations/database-url.js';
import { prefixOf } from '../../rest/prefix.js';
import type { Api } from '../../server/api.js';
import type { Service } from '../../server/service.js';
import { loadApi } from '../application.js';
import { type Flags, progress } from '../command.js';
import { applyPending, migrationsFor, migrationUrl } from '../database.js';
import { readText } from '../environment.js';
import { layout } from '../layout.js';
import { requireColumns } from '../missing-columns.js';
import { projectDatabaseUrl } from '../project/database-url.js';
import { currentProject } from '../project/index.js';
import type { PrismaProject } from '../project/prisma-project.js';
import { onStop } from '../stopping.js';
import { table } from '../table.js';
import { importDefault } from '../typescript.js';
import { serveAndWatch } from '../watch.js';

async function seed(service: Service): Promise<void> {
  // A script would run as it is imported, and many begin by emptying the tables.
  const hasDefault = /\bexport\s+default\b|\bexport\s*\{[^}]*\bdefault\b/.test(readText(layout.seed));
  const run = hasDefault && (await importDefault(layout.seed));
  if (typeof run !== 'function') throw new StartupError(`${layout.seed} must export a function as default.`);
  await run(service);
}

async function open(api: Api): Promise<Service> {
  const databaseUrl = await migrationUrl(api.settings());
  const migrations = await migrationsFor(databaseUrl);
  const hasSeed = existsSync(layout.seed);
  const start = async (): Promise<Service> => {
    const service = await api.open();
    try {
      if (hasSeed) await seed(service);
    } finally {
      // After the seed, which may make a view. If the seed failed, a missing column is the likelier cause.
      await requireColumns(databaseUrl, service.runtime.registry, progress);
    }
    return service;
  };
  if (migrations.length === 0 && !hasSeed) return start();
  return withDatabaseLock(databaseUrl, async () => {
    await applyPending(databaseUrl, migrations);
    return start();
  });
}

/** Neither migrates nor seeds, as those are the project's own to do. */
async function openAsGuest(api: Api, prisma: PrismaProject): Promise<Service> {
  const databaseUrl = projectDatabaseUrl(prisma, api.options.databaseUrl);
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
    ...(options.openApi === false ? [] : [['Docs', `${rest}/docs`]]),
  ];
  return `\nDiptych is serving.\n${table(rows, '  ')}\n`;
}

export async function run(flags: Flags): Promise<void> {
  if (flags.watch) return serveAndWatch();
  const api = await loadApi();
  const { prisma } = currentProject();
  const service = await (prisma ? openAsGuest(api, prisma) : open(api));
  onStop(() => service.close());
  console.log(directions(api, await service.listen()));
}
