import { defaultLimits } from '../../errors/limits.js';
import { StartupError } from '../../errors/startup.js';
import type { Models, Provider } from '../../models/metadata.js';
import { byProvider, type DatabaseLocation, locate } from '../../models/migrations/database-url.js';
import type { Database } from './contracts.js';
import { SharedDatabase } from './database.js';
import type { DatabaseOptions, Driver } from './driver.js';

export type { DatabaseOptions } from './driver.js';
export { classifyFailure } from './failures.js';

export const defaultDatabaseOptions: DatabaseOptions = Object.freeze({
  statementMs: defaultLimits.statementMs,
  transactionMs: defaultLimits.transactionMs,
  poolSize: 10,
  prepare: true,
  timeoutMs: 2000,
});

export function providerOf(url: string): Provider {
  return locate(url).provider;
}

function openDriver(location: DatabaseLocation, options: DatabaseOptions, { models }: Models): Promise<Driver> {
  return byProvider<Promise<Driver>>(location, {
    postgresql: async ({ url }) => (await import('./postgresql/driver.js')).openPostgresql(url, options),
    sqlite: async ({ path }) => (await import('./sqlite/driver.js')).openSqlite(path, options),
    mysql: async ({ url }) => (await import('./mysql/driver.js')).openMysql(url, options, Object.values(models)),
  });
}

/** Opens a database that exists. One that cannot be reached is a `StartupError`. */
export async function connect(models: Models, url: string, given: Partial<DatabaseOptions> = {}): Promise<Database> {
  const location = locate(url);
  const { provider } = location;
  const loadClient = models.clients[provider];
  if (!loadClient) {
    throw new StartupError(
      `DATABASE_URL names ${provider}, which these models cannot run on. Give it a ${models.provider} URL.`,
    );
  }
  const options = { ...defaultDatabaseOptions, ...given };
  const Client = await loadClient();
  return new SharedDatabase(provider, Client, await openDriver(location, options, models), options);
}
