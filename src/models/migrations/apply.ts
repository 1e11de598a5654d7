import { StartupError } from '../../errors/startup.js';
import { runAudited } from './audit/index.js';
import { DataLossError, type Loss } from './audit/losses.js';
import { type Connection, withConnection } from './connection.js';
import { byProvider, locate } from './database-url.js';
import type { TransactionalDialect } from './dialect.js';
import { dialects } from './dialects.js';
import type { Migration } from './history.js';
import { pendingMigrations, recordMigration } from './history-table.js';
import { splitStatements } from './sql/tokens.js';
import { inTransaction, type LockOptions } from './transaction.js';

export interface ApplyOptions {
  readonly report?: (message: string) => void;
  /** Called before anything is committed, with what the migration takes beyond its review. It throws to refuse, as by default. */
  readonly checkLosses?: (migration: Migration, losses: readonly Loss[]) => void;
  /** How long to keep trying for a lock. */
  readonly patienceMs?: number;
}

export class MigrationError extends StartupError {
  constructor(
    migration: string,
    readonly reason: string,
  ) {
    super(`The migration ${migration} failed: ${reason}. Remove the cause or correct its SQL, and run this again.`);
  }
}

function refuseLosses({ name }: Migration, losses: readonly Loss[]): void {
  if (losses.length > 0) throw new DataLossError(name, losses);
}

/** The statements of each transaction. A reviewed script has one, but PostgreSQL must commit new enum values first. */
export function transactionsOf(connection: Connection, { script, review }: Migration): string[][] {
  const transactions: string[][] = [[]];
  for (const statement of splitStatements(connection.provider, script)) {
    const current = transactions.at(-1) as string[];
    if (/^(?:COMMIT|END)\b/i.test(statement)) {
      const addsValues = current.every((each) => /^ALTER\s+TYPE\b.*\bADD\s+VALUE\b/is.test(each));
      if (current.length > 0 && (addsValues || !review)) transactions.push([]);
    } else if (review && /^(?:ROLLBACK|ABORT)\b(?!.*\bTO\b)/is.test(statement)) {
      throw new Error('it has a ROLLBACK, after which it could not be checked');
    } else if (!/^(?:BEGIN|START)\b/i.test(statement)) current.push(statement);
  }
  return transactions;
}

/** A migration and its record commit together, so a crash leaves neither. */
async function applyInTransaction(
  connection: Connection,
  dialect: TransactionalDialect,
  migration: Migration,
  checkLosses: (losses: readonly Loss[]) => void,
  options: LockOptions,
): Promise<void> {
  const { review } = migration;
  const transact = (end: 'commit' | 'rollback', work: () => Promise<void>): Promise<void> =>
    inTransaction(connection, end, options, work);
  const run = async (statements: readonly string[]): Promise<void> => {
    for (const statement of statements) await connection.run(statement);
  };
  const check = async (statements: readonly string[]): Promise<void> =>
    review ? checkLosses(await runAudited(connection, dialect, statements, review)) : run(statements);

  const transactions = transactionsOf(connection, migration);
  const last = transactions.pop() as string[];
  for (const statements of transactions) await transact('commit', () => run(statements));
  const [only = ''] = last;
  if (last.length === 1 && dialect.isConcurrent(only)) {
    const rehearsed = /^DROP\b/i.test(only) ? [only.replace(/\bCONCURRENTLY\b/i, '')] : [];
    if (review) await transact('rollback', () => check(rehearsed));
    await dialect.runConcurrent(connection, only);
    return transact('commit', () => recordMigration(connection, migration));
  }
  await transact('commit', async () => {
    // First, as the script may change where names are looked up.
    await recordMigration(connection, migration);
    await check(last);
  });
}

function apply(url: string, connection: Connection, migration: Migration, options: ApplyOptions): Promise<void> {
  const { report, checkLosses = refuseLosses, patienceMs } = options;
  const check = (losses: readonly Loss[]): void => checkLosses(migration, losses);
  const onLockWait = (attempt: number): void =>
    report?.(
      `The migration ${migration.name} waits for a lock that another transaction holds. Retrying (attempt ${attempt + 1})…`,
    );
  const locks = { onLockWait, patienceMs };
  return byProvider(locate(url), {
    postgresql: () => applyInTransaction(connection, dialects.postgresql, migration, check, locks),
    sqlite: () => applyInTransaction(connection, dialects.sqlite, migration, check, locks),
    mysql: async () => (await import('./mysql/apply.js')).applyToMysql(url, migration, check, locks),
  });
}

/** Applies what the database lacks. Call it under `withDatabaseLock`. */
export function applyMigrations(
  url: string,
  migrations: readonly Migration[],
  options: ApplyOptions = {},
): Promise<void> {
  const location = locate(url);
  return withConnection(url, async (connection) => {
    const dialect = dialects[connection.provider];
    const missing = await pendingMigrations(connection, migrations);
    if (missing.length === 0) return;
    await dialect.prepare(connection, location.schema);
    for (const migration of missing) {
      options.report?.(`Applying the migration ${migration.name}…`);
      await apply(url, connection, migration, options).catch((error: Error & { detail?: string }) => {
        if (error instanceof StartupError) throw error;
        const reason = error.detail ? `${error.message} (${error.detail.replace(/\.$/, '')})` : error.message;
        throw new MigrationError(migration.name, reason);
      });
    }
    await dialect.finish(connection);
  });
}
