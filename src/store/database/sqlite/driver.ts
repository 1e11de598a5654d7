import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import { StartupError } from '../../../errors/startup.js';
import { shareEventLoop } from '../../event-loop.js';
import type { Statement } from '../contracts.js';
import type { DatabaseOptions, Driver, DriverTransaction } from '../driver.js';
import { DriverError, sqliteCode, sqliteCodes } from '../failures.js';
import { WriteQueue } from '../write-queue.js';
import { SqliteConnection } from './connection.js';

const CHANGES_ROWS = /^\s*(insert|update|delete|replace)\b/i;
const OUTSIDE_TRANSACTIONS = /^\s*(vacuum|pragma)\b/i;
const RETRY_MS = 10;

/**
 * Two connections: a reader, which sees only what is committed, and a writer, which one transaction holds at a time.
 * The file is left as it was found until the first write.
 */
class SqliteDriver implements Driver {
  readonly adapter = { provider: 'sqlite', adapterName: '@prisma/adapter-libsql' } as const;
  private readonly writerLock = new WriteQueue(1);
  private reader: SqliteConnection | undefined;
  private writer: SqliteConnection | undefined;
  /** All the time that writers have spent on locks that other processes held. */
  private readonly blocked = { ms: 0 };
  private logsAhead = false;
  private closed = false;

  constructor(
    private readonly path: string,
    private readonly timeoutMs: number,
  ) {}

  queryText(statement: Statement): Promise<string> {
    return this.read(statement.sql, (connection) => connection.queryText(statement));
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.read(query.sql, (connection) => connection.queryRaw(query));
  }

  execute(statement: Statement): Promise<void> {
    return this.write(statement.sql, (connection) => connection.execute(statement));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.write(query.sql, (connection) => connection.executeRaw(query));
  }

  async begin(): Promise<DriverTransaction> {
    const writer = await this.lockWriter();
    let held = true;
    const rollback = async (): Promise<void> => {
      if (held) this.unlockWriter(writer);
      held = false;
    };
    // Without this check, a statement after the end of its transaction would commit by itself.
    const open = (): SqliteConnection => {
      if (held && writer.inTransaction) return writer;
      throw new DriverError('unavailable', 'The transaction was ended before its work was done.');
    };
    const inTurn = async (): Promise<SqliteConnection> => {
      await shareEventLoop();
      return open();
    };
    return {
      async queryTexts(statements): Promise<string[]> {
        const texts: string[] = [];
        for (const statement of statements) texts.push(await (await inTurn()).queryText(statement));
        return texts;
      },
      queryRaw: async (query) => (await inTurn()).queryRaw(query),
      executeRaw: async (query) => (await inTurn()).executeRaw(query),
      commit: () => this.whenFree(() => open().exec('commit')).finally(rollback),
      rollback,
    };
  }

  beginWrite(): Promise<DriverTransaction> {
    return this.begin();
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.reader?.close();
    if (this.writer?.inTransaction) this.writer.exec('rollback');
    // libsql closes a file only when its statements are collected, so the log is emptied here.
    if (this.logsAhead) this.writer?.exec('pragma wal_checkpoint(truncate)');
    this.writer?.close();
  }

  private open(pragmas: string): SqliteConnection {
    const connection = new SqliteConnection(this.path);
    connection.exec(pragmas);
    return connection;
  }

  private checkOpen(): void {
    if (this.closed) throw new DriverError('unavailable', 'The database has been closed.');
  }

  private openReader(): SqliteConnection {
    this.checkOpen();
    this.reader ??= this.open('pragma query_only = on');
    return this.reader;
  }

  private async read<T>(sql: string, run: (connection: SqliteConnection) => Promise<T>): Promise<T> {
    if (CHANGES_ROWS.test(sql)) return this.write(sql, run);
    for (;;) {
      const reader = this.openReader();
      try {
        return await run(reader);
      } catch (error) {
        if (sqliteCode(error) === sqliteCodes.readOnly) return this.write(sql, run);
        if (sqliteCode(error) !== sqliteCodes.busy) throw error;
      }
      // A statement that met a lock stays in progress, and would hold this connection to an old snapshot.
      if (this.reader === reader) this.reader = undefined;
      setImmediate(() => reader.close());
      await this.whenFree(() => this.openReader().exec('pragma schema_version'));
    }
  }

  private async write<T>(sql: string, run: (connection: SqliteConnection) => Promise<T>): Promise<T> {
    const writer = await this.lockWriter();
    try {
      if (OUTSIDE_TRANSACTIONS.test(sql)) writer.exec('commit');
      const result = await run(writer);
      if (writer.inTransaction) await this.whenFree(() => writer.exec('commit'));
      return result;
    } finally {
      this.unlockWriter(writer);
    }
  }

  /** Returns the writer, in a transaction that holds the file's write lock. */
  private async lockWriter(): Promise<SqliteConnection> {
    const arrival = this.blocked.ms;
    await this.writerLock.enter();
    try {
      return await this.whenFree(
        () => {
          this.writer ??= this.open('pragma foreign_keys = on');
          if (!this.logsAhead) this.writer.exec('pragma journal_mode = wal; pragma synchronous = full');
          this.logsAhead = true;
          this.writer.exec('begin immediate');
          return this.writer;
        },
        this.blocked,
        arrival,
      );
    } catch (error) {
      this.writerLock.leave();
      throw error;
    }
  }

  private unlockWriter(writer: SqliteConnection): void {
    try {
      if (writer.inTransaction) writer.exec('rollback');
    } catch {
      writer.close();
      this.writer = undefined;
      this.logsAhead = false;
    }
    this.writerLock.leave();
  }

  /** Tries again while another process holds the lock. Those in one queue share a clock, and so their wait. */
  private async whenFree<T>(attempt: () => T, clock = { ms: 0 }, since = 0): Promise<T> {
    for (; ; clock.ms += RETRY_MS) {
      this.checkOpen();
      try {
        return attempt();
      } catch (error) {
        if (sqliteCode(error) !== sqliteCodes.busy || clock.ms - since >= this.timeoutMs) throw error;
      }
      await sleep(RETRY_MS * (0.5 + Math.random()));
    }
  }
}

export async function openSqlite(path: string, { timeoutMs }: DatabaseOptions): Promise<Driver> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new StartupError(`There is no SQLite file at ${path}. Check DATABASE_URL, or run "diptych migrate".`);
  }
  const driver = new SqliteDriver(path, timeoutMs);
  try {
    await driver.queryText({ sql: 'select count(*) from sqlite_master', parameters: [] });
    return driver;
  } catch (error) {
    await driver.close();
    throw new StartupError(`SQLite cannot read ${path}: ${(error as Error).message}. Check DATABASE_URL.`);
  }
}
