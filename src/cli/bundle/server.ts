// The program that `diptych build` writes.
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../../models/metadata.js';
import type { Migration } from '../../models/migrations/history.js';
import type { Api } from '../../server/api.js';
import type { Service } from '../../server/service.js';
import type { MigrationSource } from '../database.js';
import { loadEnvironment } from '../environment.js';
import { runProgram } from '../program.js';
import { migrateAndOpen, openAsGuest, type Seed, serveUntilStopped } from '../serving.js';

export interface BuiltMigrations extends Omit<MigrationSource, 'read'> {
  readonly byProvider: { readonly [Name in Provider]?: Migration[] };
}

export interface BuiltApplication {
  importApi(): Promise<{ default: Api }>;
  readonly importSeed?: () => Promise<{ default: Seed }>;
  /** Absent in a project that migrates with its own Prisma. */
  readonly migrations?: BuiltMigrations;
}

function open(api: Api, { migrations, importSeed }: BuiltApplication): Promise<Service> {
  if (migrations) {
    const source = { ...migrations, read: (provider: Provider) => migrations.byProvider[provider] ?? [] };
    return migrateAndOpen(api, source, importSeed && (async (service) => (await importSeed()).default(service)));
  }
  if (process.env.DATABASE_URL || api.options.databaseUrl) return openAsGuest(api, api.settings().databaseUrl);
  throw new StartupError("No database is named. A built server does not read Prisma's config, so set DATABASE_URL.");
}

export function serveBuilt(application: BuiltApplication): Promise<void> {
  return runProgram(async () => {
    // Before the declarations, which may read it.
    loadEnvironment();
    const { default: api } = await application.importApi();
    await serveUntilStopped(api, await open(api, application));
  });
}
