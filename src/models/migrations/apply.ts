import { createHash, randomUUID } from 'node:crypto';
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../metadata.js';
import { type Connection, quoteName, quoteText, withConnection } from './connection.js';
import { locate } from './database-url.js';
import type { Migration } from './history.js';

interface HistoryRow {
  readonly migration_name: string;
  readonly checksum: string;
  readonly finished_at: unknown;
}

const hasHistory: Record<Provider, string> = {
  postgresql: `select 1 from pg_tables where tablename = '_prisma_migrations' and schemaname = current_schema()`,
  sqlite: `select 1 from sqlite_master where name = '_prisma_migrations'`,
};

/** Prisma's own table, so that its CLI can take over. */
function historyTable(provider: Provider): string {
  const time = provider === 'sqlite' ? 'DATETIME' : 'TIMESTAMPTZ';
  return `CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
    "id" VARCHAR(36) PRIMARY KEY NOT NULL,
    "checksum" VARCHAR(64) NOT NULL,
    "finished_at" ${time},
    "migration_name" VARCHAR(255) NOT NULL,
    "logs" TEXT,
    "rolled_back_at" ${time},
    "started_at" ${time} NOT NULL DEFAULT current_timestamp,
    "applied_steps_count" INTEGER NOT NULL DEFAULT 0
  )`;
}

function checksum(script: string): string {
  return createHash('sha256').update(script).digest('hex');
}

function record({ name, script }: Migration): string {
  const values = [randomUUID(), checksum(script), name].map(quoteText).join(', ');
  return `INSERT INTO "_prisma_migrations" (id, checksum, migration_name, finished_at, applied_steps_count)
    VALUES (${values}, current_timestamp, 1)`;
}

async function pending(connection: Connection, migrations: readonly Migration[]): Promise<readonly Migration[]> {
  if ((await connection.query(hasHistory[connection.provider])).length === 0) return migrations;
  const history = await connection.query<HistoryRow>(
    'select migration_name, cast(finished_at as text) as finished_at from "_prisma_migrations" where rolled_back_at is null',
  );
  const failed = history.find((row) => row.finished_at === null);
  if (failed) {
    throw new StartupError(
      `The migration ${failed.migration_name} failed part-way under Prisma's CLI. Run \`prisma migrate resolve\`.`,
    );
  }
  return migrations.filter(({ name }) => !history.some((row) => row.migration_name === name));
}

/** A migration and its record commit together, so a crash leaves neither. */
async function apply(connection: Connection, migration: Migration): Promise<void> {
  const { provider, run } = connection;
  // SQLite ignores this inside a transaction, and with it on, rebuilding a table would cascade to its children.
  if (provider === 'sqlite') await run('pragma foreign_keys = off');
  const atomic = provider === 'sqlite' || !/\bINDEX\s+CONCURRENTLY\b/i.test(migration.script);
  try {
    if (atomic) await run(provider === 'sqlite' ? 'begin immediate' : 'begin');
    await run(migration.script);
    await run(`${historyTable(provider)}; ${record(migration)}`);
    if (atomic) await run('commit');
  } catch (error) {
    // The fault may have ended the transaction already.
    await run('rollback').catch(() => undefined);
    throw new StartupError(
      `The migration ${migration.name} failed: ${(error as Error).message}. Correct or delete it, and run this again.`,
    );
  }
}

/** Applies what the database lacks. Call it under `withDatabaseLock`. */
export function applyMigrations(
  url: string,
  migrations: readonly Migration[],
  onStart?: (name: string) => void,
): Promise<void> {
  const location = locate(url);
  return withConnection(url, async (connection) => {
    const missing = await pending(connection, migrations);
    if (missing.length > 0 && location.provider === 'postgresql' && location.schema) {
      const found = await connection.query(`select 1 from pg_namespace where nspname = ${quoteText(location.schema)}`);
      if (found.length === 0) await connection.run(`create schema ${quoteName(location.schema)}`);
    }
    // Readers then never wait for a writer. The mode is stored in the file, so only a migrated one is given it.
    if (missing.length > 0 && location.provider === 'sqlite') await connection.run('pragma journal_mode = wal');
    for (const migration of missing) {
      onStart?.(migration.name);
      await apply(connection, migration);
    }
  });
}
