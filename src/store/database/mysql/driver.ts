import { setTimeout as sleep } from 'node:timers/promises';
import type { IsolationLevel, SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import { StartupError } from '../../../errors/startup.js';
import type { Model } from '../../../models/metadata.js';
import { mysqlConfig } from '../../../models/migrations/mysql/connect.js';
import type { ServerFacts, Statement } from '../contracts.js';
import type { DatabaseOptions, Driver, DriverTransaction } from '../driver.js';
import { Watchdog } from '../watchdog.js';
import { WriteQueue, writersOf } from '../write-queue.js';
import { MysqlConnection, probe, unreachable } from './connection.js';
import { COLUMNS, definitionsOf } from './definitions.js';
import { ConnectionPool } from './pool.js';
import { IDLE_CONNECTION_MS, isRead } from './settings.js';
import { ShortItems } from './short-items.js';

const CLOSING_MS = 1000;

const plain = (sql: string): Statement => ({ sql, parameters: [] });

class MysqlDriver implements Driver {
  readonly adapter = { provider: 'mysql', adapterName: '@prisma/adapter-mariadb' } as const;
  readonly earlyReads: Driver['earlyReads'];
  facts: ServerFacts | undefined;
  private readonly writers: WriteQueue;
  private readonly pool: ConnectionPool;
  /** The pool, unless one writer can take all of it: then a connection that closes after each use. */
  private readonly besideWriters: ConnectionPool;
  private readonly watchdog: Watchdog;
  private closed = false;

  constructor(url: string, options: DatabaseOptions) {
    const config = mysqlConfig(url);
    const writers = writersOf(options.poolSize);
    this.writers = new WriteQueue(writers);
    this.watchdog = new Watchdog(() => probe(config), options);
    const shortItems = new ShortItems();
    const open = async (): Promise<MysqlConnection> => {
      if (this.closed) throw unreachable(new Error('its pool is closed'));
      if (this.watchdog.silent) throw unreachable(new Error('it does not respond'));
      const connection = new MysqlConnection(config, options, this.watchdog, shortItems);
      await connection.connect();
      return connection;
    };
    this.pool = new ConnectionPool(open, options.poolSize, IDLE_CONNECTION_MS);
    // A write that holds the only connection could not read beside it.
    if (options.poolSize > writers)
      this.earlyReads = { accepts: isRead, queryTexts: (all) => this.borrow((one) => one.queryTexts(all)) };
    this.besideWriters = this.earlyReads ? this.pool : new ConnectionPool(open, 1, 0);
  }

  async learn(models: readonly Model[]): Promise<void> {
    this.facts = await this.borrow(async (connection) => ({
      isMariadb: connection.session.isMariadb,
      columns: definitionsOf(await connection.queryText(COLUMNS), models),
    }));
  }

  queryText(statement: Statement): Promise<string> {
    return this.borrow((connection) => connection.queryText(statement));
  }

  queryBesideTransaction(statement: Statement): Promise<string> {
    return this.borrow((connection) => connection.queryText(statement), this.besideWriters);
  }

  async execute(statement: Statement): Promise<void> {
    await this.queryText(statement);
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.borrow((connection) => connection.queryRaw(query));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.borrow((connection) => connection.executeRaw(query));
  }

  /** Our sessions are serializable, which is not the level that an application expects of these servers. */
  begin(isolation: IsolationLevel = 'REPEATABLE READ'): Promise<DriverTransaction> {
    return this.begun([`SET TRANSACTION ISOLATION LEVEL ${isolation}`, 'BEGIN']);
  }

  async beginWrite(): Promise<DriverTransaction> {
    await this.writers.enter();
    return this.begun(['BEGIN'], () => this.writers.leave());
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    const drained = Promise.all([...new Set([this.pool, this.besideWriters])].map((pool) => pool.close()));
    // A transaction whose hook hangs holds its connection, and is not waited for.
    await Promise.race([drained, sleep(CLOSING_MS, undefined, { ref: false })]);
    this.watchdog.stop();
  }

  private async begun(commands: readonly string[], onEnd?: () => void): Promise<DriverTransaction> {
    let connection: MysqlConnection;
    try {
      connection = await this.pool.acquire();
    } catch (error) {
      onEnd?.();
      throw error;
    }
    const end = (): void => {
      this.pool.release(connection);
      onEnd?.();
    };
    /** A session whose transaction may still be open is not used again. */
    const control = (all: readonly string[]): Promise<unknown> =>
      connection.queryTexts(all.map(plain)).catch((error: unknown) => {
        connection.close();
        end();
        throw error;
      });
    await control(commands);
    return {
      queryTexts: (statements) => connection.queryTexts(statements),
      queryRaw: (query) => connection.queryRaw(query),
      executeRaw: (query) => connection.executeRaw(query),
      commit: () => control(['COMMIT']).then(end),
      async rollback(): Promise<void> {
        if (connection.waitingSince === undefined) return control(['ROLLBACK']).then(end, () => undefined);
        // Closing the connection rolls back too, and need not wait for a statement.
        connection.close();
        end();
      },
    };
  }

  private async borrow<T>(use: (connection: MysqlConnection) => Promise<T>, pool = this.pool): Promise<T> {
    const connection = await pool.acquire();
    try {
      return await use(connection);
    } finally {
      pool.release(connection);
    }
  }
}

export async function openMysql(url: string, options: DatabaseOptions, models: readonly Model[]): Promise<Driver> {
  const driver = new MysqlDriver(url, options);
  try {
    await driver.learn(models);
    return driver;
  } catch (error) {
    await driver.close();
    throw new StartupError(`${(error as Error).message}. Check DATABASE_URL, and that the server is running.`);
  }
}
