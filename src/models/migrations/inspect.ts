import { existsSync } from 'node:fs';
import type { Provider } from '../metadata.js';
import { transactionsOf } from './apply.js';
import type { Catalogue } from './catalogue.js';
import { type Connection, withConnection, withSqlite } from './connection.js';
import { locate } from './database-url.js';
import type { TransactionalDialect } from './dialect.js';
import { dialects } from './dialects.js';
import type { Migration } from './history.js';
import { pendingMigrations } from './history-table.js';
import { inspectMysql } from './mysql/apply.js';
import { readEntries } from './sqlite/catalogue.js';
import { inTransaction, type LockOptions } from './transaction.js';

export interface Inspection extends LockOptions {
  /** A database of this provider, if the user has one. */
  readonly url?: string;
  readonly migrations: readonly Migration[];
  readonly statements: readonly string[];
}

async function rehearse(
  connection: Connection,
  dialect: TransactionalDialect,
  migrations: readonly Migration[],
  inspection: Inspection,
): Promise<Catalogue> {
  return inTransaction(connection, 'rollback', inspection, async () => {
    for (const migration of migrations) {
      const statements = transactionsOf(connection, migration)
        .flat()
        .map((statement) => (dialect.isConcurrent(statement) ? statement.replace(/\bCONCURRENTLY\b/i, '') : statement));
      await dialect.runScript(connection, statements, await dialect.readCatalogue(connection));
    }
    for (const statement of inspection.statements) await connection.run(statement);
    return dialect.readCatalogue(connection);
  });
}

async function inspectPostgres(inspection: Inspection): Promise<Catalogue | undefined> {
  if (inspection.url === undefined) return undefined;
  return withConnection(inspection.url, async (connection) =>
    rehearse(connection, dialects.postgresql, await pendingMigrations(connection, inspection.migrations), inspection),
  );
}

/** Works on a copy of the tables without their rows, or else on what the migrations alone make. */
function inspectSqlite(inspection: Inspection): Promise<Catalogue | undefined> {
  const { url, migrations } = inspection;
  const path = url === undefined ? undefined : locate(url).path;
  return withSqlite(':memory:', async (scratch) => {
    await dialects.sqlite.prepare(scratch, undefined);
    if (path === undefined || !existsSync(path)) return rehearse(scratch, dialects.sqlite, migrations, inspection);
    return withSqlite(path, async (source) => {
      // A virtual table may need a module that is absent here, and makes its own shadow tables.
      for (const { sql } of await readEntries(source)) await scratch.run(sql).catch(() => undefined);
      return rehearse(scratch, dialects.sqlite, await pendingMigrations(source, migrations), inspection);
    });
  });
}

const inspectors: Record<Provider, (inspection: Inspection) => Promise<Catalogue | undefined>> = {
  mysql: async ({ url, migrations, statements, ...locks }) =>
    url === undefined ? undefined : inspectMysql(url, migrations, statements, locks),
  postgresql: inspectPostgres,
  sqlite: inspectSqlite,
};

/**
 * What a database would hold after its pending migrations and these statements. It is left as it is.
 * Where that cannot be found out, a script is written from the models alone. Applying it checks it all the same.
 */
export async function inspectDatabase(provider: Provider, inspection: Inspection): Promise<Catalogue | undefined> {
  const catalogue = await inspectors[provider](inspection).catch(() => undefined);
  return catalogue?.tables.length ? catalogue : undefined;
}
