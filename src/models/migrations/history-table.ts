import { createHash, randomUUID } from 'node:crypto';
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../metadata.js';
import { type Connection, quoteText } from './connection.js';
import { dialects } from './dialects.js';
import type { Migration } from './history.js';

/** Starts the `logs` of a migration that is under way, where one cannot commit as a whole. */
export const PROGRESS_MARK = 'Diptych goes on with this migration when it is run again. ';

/** Prisma's own table, so that its CLI can take over. */
function historyTable(provider: Provider): string {
  const time = dialects[provider].timeType;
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

export async function recordMigration(connection: Connection, { name, script }: Migration): Promise<void> {
  await connection.run(historyTable(connection.provider));
  const values = [randomUUID(), createHash('sha256').update(script).digest('hex'), name].map(quoteText).join(', ');
  await connection.run(`INSERT INTO "_prisma_migrations" (id, checksum, migration_name, finished_at, applied_steps_count)
    VALUES (${values}, current_timestamp, 1)`);
}

export async function pendingMigrations(
  connection: Connection,
  migrations: readonly Migration[],
): Promise<readonly Migration[]> {
  if ((await connection.query(dialects[connection.provider].hasHistory)).length === 0) return migrations;
  const history = await connection.query<{ name: string; failed: unknown; logs: string | null }>(
    'select migration_name as name, finished_at is null as failed, logs from _prisma_migrations where rolled_back_at is null',
  );
  const failed = history.find((row) => row.failed && !row.logs?.startsWith(PROGRESS_MARK));
  if (failed) {
    throw new StartupError(
      `The migration ${failed.name} failed part-way under Prisma's CLI. Run \`prisma migrate resolve\`.`,
    );
  }
  const abandoned = history.find((row) => row.failed && !migrations.some(({ name }) => name === row.name));
  if (abandoned) {
    throw new StartupError(
      `The migration ${abandoned.name} was applied in part, and its folder is gone. Restore the folder. ` +
        'Or undo its statements by hand, and delete its row from _prisma_migrations.',
    );
  }
  return migrations.filter(({ name }) => !history.some((row) => row.name === name && !row.failed));
}
