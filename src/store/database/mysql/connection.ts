import { connect, type Socket } from 'node:net';
import { PrismaMariaDb } from '@prisma/adapter-mariadb';
import type { SqlQuery, SqlQueryable, SqlResultSet } from '@prisma/driver-adapter-utils';
import {
  type Connection,
  type ConnectionConfig,
  createConnection,
  type Pool,
  type QueryOptions,
  type SqlError,
} from 'mariadb';
import type { Statement } from '../contracts.js';
import type { BatchRunner, DatabaseOptions, PrismaRunner } from '../driver.js';
import { classifyFailure, DriverError, withOriginal } from '../failures.js';
import { type Probe, SERVER_GONE, type Watchdog, type WatchedConnection } from '../watchdog.js';
import { DUPLICATE_ENTRY } from './failures.js';
import { asIntegers, OVERFLOW, withParameters } from './literals.js';
import { isRead, mayChangeSettings, SESSION_DEFAULTS, type Session, sessionOf } from './settings.js';
import type { ShortItems } from './short-items.js';
import { uniqueKeyOf } from './unique-keys.js';

export function unreachable(cause: unknown): DriverError {
  if (cause instanceof DriverError) return cause;
  const { sqlMessage, message, code } = cause as SqlError;
  return new DriverError('unavailable', `MySQL is unreachable: ${sqlMessage || message || code}`, cause);
}

/** The socket is ours, so that it can be cut at any time. */
function open(config: ConnectionConfig): { readonly socket: Socket; readonly client: Promise<Connection> } {
  const { socketPath: path, host, port = 3306 } = config;
  const socket = connect(path ? { path } : { host, port, noDelay: true, keepAlive: true });
  // The driver stops listening to a socket that it has wrapped in TLS or given up.
  socket.on('error', () => undefined);
  const options = {
    socketPath: undefined,
    stream: () => socket,
    permitRedirect: false,
    rowsAsArray: true,
    jsonStrings: true,
    // A server allows 16,382 prepared statements for all its clients, unless it is set otherwise.
    prepareCacheLength: 50,
  };
  // Values stay out of error messages, and so out of logs.
  const client = createConnection({ connectTimeout: 0, ...config, ...options, logParam: false, debugLen: 1 });
  return { socket, client };
}

/** Runs one statement on a connection of its own. */
export function probe(config: ConnectionConfig, sql = 'select 1'): Probe {
  const { socket, client } = open(config);
  const ask = async (): Promise<boolean> => {
    try {
      const connection = (await client).on('error', () => undefined);
      made.connected = true;
      await connection.query(sql).finally(() => connection.end());
      return false;
    } catch (error) {
      return SERVER_GONE.test((error as SqlError).code ?? '');
    } finally {
      socket.destroy();
    }
  };
  const made = { connected: false, isGone: ask(), drop: () => void socket.destroy(new Error('it does not respond')) };
  return made;
}

/** Room for the protocol's own bytes. */
const PACKET_MARGIN = 64;

/** One connection of the pool. It runs one statement at a time. */
export class MysqlConnection implements BatchRunner, PrismaRunner, WatchedConnection {
  waitingSince: number | undefined;
  session!: Session;
  private client!: Connection;
  private socket: Socket | undefined;
  private broken = false;
  /** Whether the session has our settings, and whether an application's SQL ever changed any. */
  private configured = true;
  private altered = false;
  private adapter: SqlQueryable | undefined;
  private lastError: unknown;

  constructor(
    private readonly config: ConnectionConfig,
    private readonly options: DatabaseOptions,
    private readonly watchdog: Watchdog,
    private readonly shortItems: ShortItems,
  ) {}

  get reusable(): boolean {
    return !this.broken && !this.altered;
  }

  async connect(): Promise<void> {
    const { socket, client } = open(this.config);
    this.socket = socket;
    this.waitingSince = this.watchdog.ticks;
    this.watchdog.watched.add(this);
    try {
      this.client = (await client).on('error', () => this.sever());
      const [defaults = []] = await this.send<unknown[][]>(SESSION_DEFAULTS);
      this.session = sessionOf(defaults, this.options);
      await this.send(this.session.settings);
      // It locks nothing outside a transaction.
      await this.send('set session transaction isolation level serializable');
    } catch (error) {
      this.sever();
      throw unreachable(error);
    }
  }

  sever(): void {
    this.broken = true;
    this.watchdog.watched.delete(this);
    this.socket?.destroy(new Error('it does not respond'));
  }

  /** Ends the session. A server would go on with a statement whose client has left, and keep its locks. */
  close(): void {
    if (this.broken) return;
    this.broken = true;
    if (this.waitingSince === undefined) {
      this.watchdog.watched.delete(this);
      void this.client.end().catch(() => undefined);
      setTimeout(() => this.sever(), this.options.timeoutMs).unref();
      return;
    }
    this.kill('connection');
    this.sever();
  }

  async queryTexts(statements: readonly Statement[]): Promise<string[]> {
    const texts: string[] = [];
    // Not sent ahead: after a deadlock has ended the transaction, the rest would be committed one by one.
    for (const statement of statements) texts.push(await this.queryText(statement));
    return texts;
  }

  async queryText(statement: Statement): Promise<string> {
    if (!this.configured) await this.send(this.session.settings);
    this.configured = true;
    const short = this.session.isMariadb ? this.shortItems.variantOf(statement.sql) : undefined;
    if (short) {
      const text = await this.textOf({ ...statement, sql: short });
      if (!text.includes(OVERFLOW)) return text;
      this.shortItems.giveUp(statement.sql);
    }
    const whole = await this.textOf(statement);
    if (whole.includes(OVERFLOW)) throw new DriverError('resultTooLarge', this.exceedsPacket('A result'));
    return whole;
  }

  private async textOf(statement: Statement): Promise<string> {
    // Parsing is a large part of a small read. MySQL is left out, as it fixes a parameter's type when it prepares.
    const prepares = this.options.prepare && this.session.isMariadb && isRead(statement.sql);
    const values = prepares ? asIntegers(statement) : undefined;
    const rows = await this.run<unknown[][] | object>(values ? statement.sql : withParameters(statement), values);
    if (!Array.isArray(rows)) return '';
    return rows.length === 1 ? String(rows[0][0]) : rows.map(([one]) => one).join();
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.throughAdapter(query, 'queryRaw') as Promise<SqlResultSet>;
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.throughAdapter(query, 'executeRaw') as Promise<number>;
  }

  private async throughAdapter(query: SqlQuery, method: 'queryRaw' | 'executeRaw'): Promise<unknown> {
    this.adapter ??= await new PrismaMariaDb(this.asPool()).connect();
    this.lastError = undefined;
    try {
      return await this.adapter[method](query);
    } catch (error) {
      throw this.lastError instanceof DriverError ? this.lastError : withOriginal(error, this.lastError);
    }
  }

  /** Prisma's adapter takes only a pool, so it gets one whose statements come here. */
  private asPool(): Pool {
    const execute = (request: QueryOptions, values: unknown[]): Promise<unknown> =>
      this.run(request, values).catch((error: unknown) => {
        this.lastError = error;
        throw error;
      });
    // It asks for the version only to learn what the bridge tells Prisma anyway.
    return { getConnection: () => this.client, query: async () => [['']], execute } as unknown as Pool;
  }

  private exceedsPacket(what: string): string {
    return `${what} is longer than the server's max_allowed_packet (${this.session.packetBytes} bytes).`;
  }

  private kill(what: 'query' | 'connection'): void {
    const killer = probe(this.config, `kill ${what} ${this.client.threadId}`);
    setTimeout(killer.drop, this.options.timeoutMs).unref();
  }

  private async run<Result>(request: string | QueryOptions, values?: unknown[]): Promise<Result> {
    const sql = typeof request === 'string' ? request : request.sql;
    const room = this.session.packetBytes - PACKET_MARGIN;
    // The server would close the connection.
    if (sql.length * 3 > room && Buffer.byteLength(sql) > room)
      throw new DriverError('badValue', this.exceedsPacket('A statement'));
    if (mayChangeSettings(sql) && !/^set transaction /i.test(sql)) [this.configured, this.altered] = [false, true];
    if (this.session.isMariadb || isRead(sql)) return this.send(request, values);
    // MySQL limits the time of a select alone. The kill may come late, so the session is not used again.
    const timer = setTimeout(() => {
      this.altered = true;
      this.kill('query');
    }, this.options.statementMs);
    return this.send<Result>(request, values).finally(() => clearTimeout(timer));
  }

  private async send<Result>(request: string | QueryOptions, values?: unknown[]): Promise<Result> {
    // Prisma's statements without values may be ones that cannot be prepared.
    const isPrepared = typeof request === 'string' ? values !== undefined : Boolean(values?.length);
    this.waitingSince = this.watchdog.ticks;
    try {
      return await (isPrepared ? this.client.execute(request, values) : this.client.query(request));
    } catch (error) {
      const kind = classifyFailure(error)?.kind;
      // The driver calls a time-out fatal too.
      const isFatal = this.broken || (kind ? kind === 'unavailable' : (error as SqlError).fatal);
      if (!isFatal && (error as SqlError).errno === DUPLICATE_ENTRY) {
        const sql = typeof request === 'string' ? request : request.sql;
        const uniqueKey = await uniqueKeyOf((error as SqlError).sqlMessage ?? '', sql, this.session.isMariadb, this);
        throw Object.assign(error as SqlError, { uniqueKey });
      }
      if (!isFatal) throw error;
      // A server that takes no writes may be a former primary, and a new connection may reach the new one.
      this.sever();
      throw unreachable(error);
    } finally {
      this.waitingSince = undefined;
    }
  }
}
