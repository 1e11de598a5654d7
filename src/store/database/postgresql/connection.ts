import { PrismaPg } from '@prisma/adapter-pg';
import type { IsolationLevel, SqlQuery, SqlQueryable, SqlResultSet } from '@prisma/driver-adapter-utils';
import pg from 'pg';
import type { Statement } from '../contracts.js';
import type { BatchRunner, DatabaseOptions, PrismaRunner } from '../driver.js';
import { DriverError, withOriginal } from '../failures.js';
import type { RecentStatements } from '../recent-statements.js';
import type { Watchdog, WatchedConnection } from '../watchdog.js';
import { type ResultMode, type SqlCommand, StatementBatch, type TextResult } from './batch.js';
import { parseResult, prepareValue, withZonedTimes } from './prisma-values.js';
import { isFromPooler } from './probe.js';
import {
  IS_READ_ONLY,
  isRead,
  type LocalSettings,
  localSettings,
  mayChangeSettings,
  PREFER_INDEXES,
  SESSION_DEFAULTS,
  type SessionDefaults,
  type TimeZoneMode,
} from './settings.js';
import { StatementNames } from './statement-names.js';

export interface ConnectionConfig extends pg.ClientConfig {
  readonly watchdog: Watchdog;
}

interface OpenTransaction {
  /** Unknown after a rollback to a savepoint. */
  zone?: TimeZoneMode;
  readonly prepares: boolean;
  /** The commands that begin it, which go with its first statement. */
  readonly unsent: string[];
}

type Query = { readonly sql: string; readonly parameters: readonly unknown[] };

/** Errors after which a connection is of no use: it is closing, or it leads to a standby. */
const BREAKS_CONNECTION = /^(57P|08|25P03|25006)/;
/** How a prepared statement fails once a column has changed: it keeps the types of its parameters and its result. */
const OUTDATED = /^(0A000|22|26000|42)/;
const NOT_SUPPORTED = '0A000';
const IN_TRANSACTION = '25001';
const SERIALIZATION_FAILURE = '40001';
const ROLLBACK = /^\s*rollback\b/i;

const sqlState = (error: unknown): string => (error instanceof pg.DatabaseError && error.code) || '';

const unprepared = (sql: string): SqlCommand => ({ sql, values: [], name: '', reused: false });

/** Text without parameters may hold several statements, which cannot be prepared. */
const isScript = ({ sql, parameters }: Query): boolean => parameters.length === 0 && sql.includes(';');

const takesNoWrites = (reason: string, cause?: unknown): DriverError =>
  new DriverError('unavailable', `PostgreSQL takes no writes: ${reason}, or point DATABASE_URL at the primary.`, cause);

export function unreachable(cause: unknown): DriverError {
  if (cause instanceof DriverError) return cause;
  // A name with several addresses fails with an AggregateError, which has a code but no message.
  const { message, code } = cause as NodeJS.ErrnoException;
  return new DriverError('unavailable', `PostgreSQL is unreachable: ${message || code}`, cause);
}

/** One connection of the pool. It runs one batch of statements at a time. */
export class PostgresqlConnection extends pg.Client implements BatchRunner, PrismaRunner, WatchedConnection {
  waitingSince: number | undefined;
  transaction: OpenTransaction | undefined;
  /** Whether a prepared statement has failed in this transaction, or in this run, in a way that a new one may not. */
  outdated = false;
  /** Set by pg, from the server's greeting. */
  declare readonly processID: number | null;
  /** Whether its session is its own. A pooler greets with a process number that it has made up. */
  private direct = false;
  /** Whether the session has our settings, so that no statement needs them made. */
  private configured = false;
  private broken = false;
  private readonly watchdog: Watchdog;
  private settings!: LocalSettings;
  private names: StatementNames | undefined;
  private readonly prepared = new Set<string>();
  /** How many commands of the running batch have got their parameters and their plan. */
  private bound = 0;
  /** How many of them had run to their end when it failed. */
  private completed = 0;
  private adapter: SqlQueryable | undefined;
  private lastError: unknown;

  constructor(config: ConnectionConfig) {
    super(config);
    this.watchdog = config.watchdog;
    this.waitingSince = this.watchdog.ticks;
    this.watchdog.watched.add(this);
    this.once('end', () => this.watchdog.watched.delete(this));
    this.on('error', () => {
      this.broken = true;
    });
    this.connection.on('bindComplete', () => {
      this.bound += 1;
    });
    // The server reports some settings, whatever has changed them. We change the zone only where it is not UTC.
    this.connection.on('parameterStatus', ({ parameterName }: { parameterName: string }) => {
      if (parameterName !== 'TimeZone' || !this.settings?.zoned) this.configured = false;
    });
    // The pool makes a connection for each request in its queue, and each must fail without waiting.
    if (this.watchdog.silent) process.nextTick(() => this.sever());
  }

  get reusable(): boolean {
    return !this.broken && !this.names?.full;
  }

  async setUp(schema: string, options: DatabaseOptions, recent: RecentStatements): Promise<void> {
    const [result] = await this.submit([unprepared(SESSION_DEFAULTS)], 'text');
    const defaults = JSON.parse(result?.rows[0]?.[0] as string) as SessionDefaults;
    this.settings = localSettings(schema, defaults, options);
    this.direct = defaults.backend === this.processID;
    if (this.direct) await this.submit([unprepared(this.settings.forSession)], 'text');
    this.configured = this.direct;
    // Behind a pooler, a name might lead to another client's statement.
    if (options.prepare && this.direct) this.names = new StatementNames(recent);
  }

  sever(): void {
    this.broken = true;
    this.watchdog.watched.delete(this);
    this.connection.stream.destroy(new Error('it does not respond'));
  }

  /** `write` is for Diptych's own writes. */
  async begin(isolation?: IsolationLevel, write?: { readonly prepares: boolean }): Promise<void> {
    // Behind a pooler, another client may have left the session read-only. Only the database's own word counts.
    const checksMode = !this.direct && isolation === 'SERIALIZABLE';
    const begin = `BEGIN${isolation ? ` ISOLATION LEVEL ${isolation}` : ''}${checksMode ? ' READ WRITE' : ''}`;
    const unsent = write ? [begin, PREFER_INDEXES] : [begin];
    if (!this.configured) {
      const script = [...unsent.splice(0), this.settings.forTransaction, ...(checksMode ? [IS_READ_ONLY] : [])];
      const [result] = await this.submit([unprepared(script.join('; '))], 'script');
      if (result?.rows[0]?.[0] === 'on') throw takesNoWrites('default_transaction_read_only is on. Turn it off');
    }
    this.transaction = { zone: 'utc', prepares: write?.prepares ?? false, unsent };
    this.outdated = false;
  }

  async queryTexts(statements: readonly Statement[]): Promise<string[]> {
    if (statements.length > 1 && statements.some(isScript)) {
      const texts: string[] = [];
      for (const statement of statements) texts.push(...(await this.queryTexts([statement])));
      return texts;
    }
    const results = await this.run(statements, 'text');
    return results.map(({ rows }) =>
      rows.length === 1 ? (rows[0]?.[0] as string) : rows.map(([text]) => text).join(),
    );
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.throughAdapter(query, 'queryRaw') as Promise<SqlResultSet>;
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.throughAdapter(query, 'executeRaw') as Promise<number>;
  }

  private async throughAdapter(query: SqlQuery, method: 'queryRaw' | 'executeRaw'): Promise<unknown> {
    // Prisma's adapter takes only a pool, so it gets an empty one whose queries come here.
    this.adapter ??= await new PrismaPg(Object.assign(new pg.Pool(), { query: this.forAdapter.bind(this) })).connect();
    this.lastError = undefined;
    try {
      return await this.adapter[method](this.zoneOf(query.sql) === 'utc' ? query : withZonedTimes(query));
    } catch (error) {
      throw withOriginal(error, this.lastError);
    }
  }

  private async forAdapter({ text, values = [], types = pg.types }: pg.QueryConfig<unknown[]>): Promise<object> {
    try {
      if (mayChangeSettings(text)) this.configured = false;
      const [result] = await this.run([{ sql: text, parameters: values }], 'described');
      return parseResult(result as TextResult, types);
    } catch (error) {
      this.lastError = error;
      throw error;
    }
  }

  private zoneOf(sql: string): TimeZoneMode {
    return this.settings.zoned && !isRead(sql) ? 'own' : 'utc';
  }

  private command({ sql, parameters }: Query, prepare: boolean): SqlCommand {
    // A statement keeps its plan, and a transaction makes other plans.
    const name = (prepare && this.names?.nameOf(sql, this.transaction !== undefined)) || '';
    return { sql, values: parameters.map((value) => prepareValue(value)), name, reused: this.prepared.has(name) };
  }

  private preamble(sql: string, prepare: boolean): SqlCommand {
    return { ...this.command({ sql, parameters: [] }, prepare), preamble: true };
  }

  private run(queries: readonly Query[], wanted: ResultMode): Promise<TextResult[]> {
    const mode = queries.some(isScript) ? 'script' : wanted;
    const { transaction, settings } = this;
    if (!transaction) return this.runOutsideTransaction(queries, mode);
    const prepares = mode !== 'script' && transaction.prepares;
    const commands = transaction.unsent.splice(0).map((sql) => this.preamble(sql, prepares));
    for (const query of queries) {
      const zone = this.zoneOf(query.sql);
      // A transaction that has failed takes nothing but a rollback.
      const next = ROLLBACK.test(query.sql) ? undefined : zone;
      if (settings.zoned && next && next !== transaction.zone)
        commands.push(this.preamble(settings.changeZone[next], false));
      transaction.zone = next;
      // If a column gained a zone, a parameter that kept its old type would be stored as a local time.
      commands.push(this.command(query, prepares && zone === 'utc'));
    }
    return this.submit(commands, mode);
  }

  private async runOutsideTransaction(queries: readonly Query[], mode: ResultMode): Promise<TextResult[]> {
    const [first] = queries as [Query];
    const zone = this.zoneOf(first.sql);
    for (let attempt = 1; ; attempt += 1) {
      this.outdated = false;
      const hasSettings = this.configured && zone === 'utc';
      const before = hasSettings ? [] : [this.preamble(this.settings.forStatement[zone], mode !== 'script')];
      const commands = queries.map((query) => this.command(query, mode !== 'script' && zone === 'utc'));
      try {
        return await this.submit([...before, ...commands], mode);
      } catch (error) {
        // Part of a script may have been committed.
        if (attempt === 3 || (mode === 'script' && this.completed > before.length)) throw error;
        if (sqlState(error) === IN_TRANSACTION && !hasSettings) return this.runAlone(this.command(first, false), mode);
        // A read meets a conflict on a standby, or where transactions are serializable by default.
        if (!this.outdated && sqlState(error) !== SERIALIZATION_FAILURE) throw error;
      }
    }
  }

  /** For such as VACUUM, which shares its transaction with nothing. It gets its path from a session that then ends. */
  private async runAlone(command: SqlCommand, mode: ResultMode): Promise<TextResult[]> {
    this.broken ||= this.direct;
    if (this.direct) await this.submit([unprepared(`SET search_path = ${this.settings.searchPath}`)], 'text');
    return this.submit([command], mode);
  }

  private submit(commands: readonly SqlCommand[], mode: ResultMode): Promise<TextResult[]> {
    this.waitingSince = this.watchdog.ticks;
    this.bound = 0;
    return new Promise((resolve, reject) => {
      const batch = new StatementBatch(commands, mode, (error, results) => {
        this.waitingSince = undefined;
        if (error) return reject(this.failed(error, batch, mode));
        for (const { name } of commands) if (name) this.prepared.add(name);
        resolve(results as TextResult[]);
      });
      this.query(batch);
    });
  }

  private failed(error: Error, { commands, completed }: StatementBatch, mode: ResultMode): Error {
    this.completed = completed;
    if (!(error instanceof pg.DatabaseError) || isFromPooler(error)) {
      // After pg's `query_timeout`, the statement is still running.
      this.sever();
      return unreachable(error);
    }
    const command = commands[completed];
    const inSettings = command?.preamble === true;
    // The server would skip the script, and wait for the end of the batch.
    if (inSettings && mode === 'script') this.sever();
    this.broken ||= inSettings || BREAKS_CONNECTION.test(sqlState(error));
    if (sqlState(error) === NOT_SUPPORTED && command?.sql.startsWith('BEGIN'))
      return takesNoWrites('it is a standby. Promote it', error);
    if (command?.reused && this.bound === completed && OUTDATED.test(sqlState(error))) {
      this.outdated = true;
      this.prepared.clear();
    }
    return error;
  }
}
