import { setTimeout as sleep } from 'node:timers/promises';
import type { IsolationLevel, SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import pg from 'pg';
import { StartupError } from '../../../errors/startup.js';
import type { Statement } from '../contracts.js';
import type { DatabaseOptions, Driver, DriverTransaction } from '../driver.js';
import { RecentStatements } from '../recent-statements.js';
import { Watchdog } from '../watchdog.js';
import { WriteQueue, writersOf } from '../write-queue.js';
import { type ConnectionConfig, PostgresqlConnection, unreachable } from './connection.js';
import { probe } from './probe.js';
import { isRead } from './settings.js';

type PooledConnection = PostgresqlConnection & pg.PoolClient;

const IDLE_CONNECTION_MS = 60_000;
const CLOSING_MS = 1000;

function plain(sql: string): Statement {
  return { sql, parameters: [] };
}

function release(connection: PooledConnection): void {
  connection.transaction = undefined;
  connection.release(!connection.reusable);
}

function transactionOn(connection: PooledConnection, onEnd?: () => void): DriverTransaction {
  let outdated = false;
  const end = (): void => {
    outdated = connection.outdated;
    release(connection);
    onEnd?.();
  };
  return {
    wasOutdated: () => outdated,
    queryTexts: (statements) => connection.queryTexts(statements),
    queryRaw: (query) => connection.queryRaw(query),
    executeRaw: (query) => connection.executeRaw(query),
    commit: async () => void (await connection.queryTexts([plain('COMMIT')]).finally(end)),
    async rollback(): Promise<void> {
      // Closing the connection rolls back too, and need not wait for a statement.
      if (connection.waitingSince !== undefined) connection.sever();
      else await connection.queryTexts([plain('ROLLBACK')]).catch(() => connection.sever());
      end();
    },
  };
}

class PostgresqlDriver implements Driver {
  readonly adapter = { provider: 'postgres', adapterName: '@prisma/adapter-pg' } as const;
  readonly schema: string;
  readonly earlyReads: Driver['earlyReads'];
  private readonly writers: WriteQueue;
  private readonly pool: pg.Pool;
  /** The pool, unless one writer can take all of it: then a connection that closes after each use. */
  private readonly besideWriters: pg.Pool;
  private readonly watchdog: Watchdog;

  constructor(url: string, options: DatabaseOptions) {
    const parameters = new URLSearchParams(/\?(.*)$/s.exec(url)?.[1]);
    const prepare = options.prepare && parameters.get('pgbouncer') !== 'true';
    const base = { connectionString: url, keepAlive: true, fallback_application_name: 'diptych' };
    const recent = new RecentStatements();
    this.schema = parameters.get('schema') || 'public';
    const writers = writersOf(options.poolSize);
    this.writers = new WriteQueue(writers);
    // A write that holds the only connection could not read beside it.
    if (options.poolSize > writers) this.earlyReads = { accepts: isRead, queryTexts: (all) => this.queryTexts(all) };
    this.watchdog = new Watchdog(() => probe(base), options);
    const config: ConnectionConfig = { ...base, watchdog: this.watchdog };
    const newPool = (max: number, idleTimeoutMillis: number): pg.Pool =>
      new pg.Pool({
        ...config,
        Client: PostgresqlConnection as unknown as new () => pg.ClientBase,
        max,
        idleTimeoutMillis,
        onConnect: (connection) =>
          (connection as PostgresqlConnection).setUp(this.schema, { ...options, prepare }, recent),
        // The pool has already dropped the idle connection that failed. Without a listener, the process would end.
      }).on('error', () => undefined);
    this.pool = newPool(options.poolSize, IDLE_CONNECTION_MS);
    this.besideWriters = this.earlyReads ? this.pool : newPool(1, 1);
  }

  async queryBesideTransaction(statement: Statement): Promise<string> {
    return (await this.queryTexts([statement], this.besideWriters))[0] as string;
  }

  async queryText(statement: Statement): Promise<string> {
    return (await this.queryTexts([statement]))[0] as string;
  }

  async execute(statement: Statement): Promise<void> {
    await this.queryTexts([statement]);
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.borrow((connection) => connection.queryRaw(query));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.borrow((connection) => connection.executeRaw(query));
  }

  async begin(isolation?: IsolationLevel): Promise<DriverTransaction> {
    return transactionOn(await this.begun((connection) => connection.begin(isolation)));
  }

  async beginWrite(prepares: boolean): Promise<DriverTransaction> {
    const leave = (): void => this.writers.leave();
    await this.writers.enter();
    try {
      return transactionOn(await this.begun((connection) => connection.begin('SERIALIZABLE', { prepares })), leave);
    } catch (error) {
      leave();
      throw error;
    }
  }

  async close(): Promise<void> {
    if (this.pool.ending) return;
    // A transaction whose hook hangs holds its connection, and is not waited for.
    await Promise.race([this.pool.end(), sleep(CLOSING_MS, undefined, { ref: false })]);
    this.watchdog.stop();
  }

  private queryTexts(statements: readonly Statement[], pool = this.pool): Promise<string[]> {
    return this.borrow((connection) => connection.queryTexts(statements), pool);
  }

  private async begun(begin: (connection: PostgresqlConnection) => Promise<void>): Promise<PooledConnection> {
    const connection = await this.acquire();
    try {
      await begin(connection);
      return connection;
    } catch (error) {
      connection.release(true);
      throw error;
    }
  }

  private acquire(pool = this.pool): Promise<PooledConnection> {
    return new Promise((resolve, reject) => {
      if (this.watchdog.silent) reject(unreachable(new Error('it does not respond')));
      else pool.connect((error, client) => (error ? reject(unreachable(error)) : resolve(client as PooledConnection)));
    });
  }

  private async borrow<T>(use: (connection: PostgresqlConnection) => Promise<T>, pool = this.pool): Promise<T> {
    const connection = await this.acquire(pool);
    try {
      return await use(connection);
    } finally {
      release(connection);
    }
  }
}

export async function openPostgresql(url: string, options: DatabaseOptions): Promise<Driver> {
  const driver = new PostgresqlDriver(url, options);
  try {
    await driver.execute(plain('select 1'));
    return driver;
  } catch (error) {
    await driver.close();
    throw new StartupError(`${(error as Error).message}. Check DATABASE_URL, and that the server is running.`);
  }
}
