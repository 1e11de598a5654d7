import { existsSync } from 'node:fs';
import type { Service } from '../../server/service.js';
import { loadApi, loadSeed } from '../application.js';
import type { Flags } from '../command.js';
import { migrationFolders } from '../database.js';
import { layout } from '../layout.js';
import { projectDatabaseUrl } from '../project/database-url.js';
import { currentProject } from '../project/index.js';
import { migrateAndOpen, openAsGuest, serveUntilStopped } from '../serving.js';
import { serveAndWatch } from '../watch.js';

async function seed(service: Service): Promise<void> {
  await (await loadSeed())(service);
}

export async function run(flags: Flags): Promise<void> {
  if (flags.watch) return serveAndWatch();
  const api = await loadApi();
  const { prisma } = currentProject();
  const service = prisma
    ? await openAsGuest(api, projectDatabaseUrl(prisma, api.options.databaseUrl))
    : await migrateAndOpen(api, migrationFolders(), existsSync(layout.seed) ? seed : undefined);
  await serveUntilStopped(api, service);
}
