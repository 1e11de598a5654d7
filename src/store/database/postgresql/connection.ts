import { PrismaPg } from '@prisma/adapter-pg';
import type { SqlQuery, SqlQueryable, SqlResultSet } from '@prisma/driver-adapter-utils';
import pg from 'pg';
import type { Statement } from '../contracts.js';
import type { Runner } from '../driver.js';
import { DatabaseFault, withOriginal } from '../failures.js';
import type { StatementNames } from './statement-names.js';
import { TextQuery } from './text-query.js';
import type { Watchdog, Watched } from './watchdog.js';

export interface ConnectionConfig extends pg.ClientConfig {
  readonly watchdog: Watchdog;
  readonly statementNames: () => StatementNames | undefined;
}

/** Errors after which a connection is of no use: it is closing, or a migration has outdated its statements. */
const SPOILING = /^(57P|08|25P03|25006|0A000|26000|42P05)/;

/** Text without parameters may hold several statements, which cannot be prepared. */
function isScript(sql: string, parameters: readonly unknown[] = []): boolean {
  return parameters.length === 0 && sql.includes(';');
}

export function unreachable(cause: unknown): DatabaseFault {
  if (cause instanceof DatabaseFault) return cause;
  // A name with several addresses fails with an AggregateError, which has a code but no message.
  const { message, code } = cause as NodeJS.ErrnoException;
  return new DatabaseFault('unavailable', `PostgreSQL is out of reach: ${message || code}`, cause);
}

/** One connection of the pool. It runs one statement at a time. */
export class PostgresqlConnection extends pg.Client implements Runner, Watched {
  waitingSince: number | undefined;
  private spoiled = false;
  private readonly watchdog: Watchdog;
  private readonly names: StatementNames | undefined;
  private readonly prepared = new Set<string>();
  private adapter: SqlQueryable | undefined;
  private lastError: unknown;

  constructor(config: ConnectionConfig) {
    super(config);
    this.watchdog = config.watchdog;
    this.names = config.statementNames();
    this.waitingSince = this.watchdog.ticks;
    this.watchdog.watched.add(this);
    this.once('end', () => this.watchdog.watched.delete(this));
    this.on('error', () => {
      this.spoiled = true;
    });
    // The pool makes a connection for each request in its queue, and each must fail without waiting.
    if (this.watchdog.silent) process.nextTick(() => this.sever());
  }

  get reusable(): boolean {
    return !this.spoiled && !this.names?.full;
  }

  sever(): void {
    this.spoiled = true;
    this.watchdog.watched.delete(this);
    this.connection.stream.destroy(new Error('it does not answer'));
  }

  queryText(statement: Statement): Promise<string> {
    const name = this.names?.nameOf(statement.sql);
    // pg keeps its own account of what Prisma's path has prepared, so this one has names of its own.
    return this.answered((done) => this.query(new TextQuery(statement, name ? `${name}t` : '', this.prepared, done)));
  }

  async execute(statement: Statement): Promise<void> {
    const { sql, parameters } = statement;
    await (isScript(sql, parameters) ? this.send({ text: sql, rowMode: 'array' }) : this.queryText(statement));
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.throughAdapter((adapter) => adapter.queryRaw(query));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.throughAdapter((adapter) => adapter.executeRaw(query));
  }

  private async throughAdapter<T>(run: (adapter: SqlQueryable) => Promise<T>): Promise<T> {
    // Prisma's adapter takes only a pool, so it gets an empty one whose queries come here.
    this.adapter ??= await new PrismaPg(Object.assign(new pg.Pool(), { query: this.send.bind(this) })).connect();
    this.lastError = undefined;
    try {
      return await run(this.adapter);
    } catch (error) {
      throw withOriginal(error, this.lastError);
    }
  }

  private send(config: pg.QueryArrayConfig): Promise<pg.QueryArrayResult> {
    if (!isScript(config.text, config.values)) config.name = this.names?.nameOf(config.text);
    return this.answered((done) => this.query(config, done));
  }

  private answered<T>(ask: (done: (error: Error | null, answer: T) => void) => void): Promise<T> {
    this.waitingSince = this.watchdog.ticks;
    return new Promise((resolve, reject) => {
      ask((error, answer) => {
        this.waitingSince = undefined;
        if (error) reject(this.failed(error));
        else resolve(answer);
      });
    });
  }

  private failed(error: Error): Error {
    const answered = error instanceof pg.DatabaseError;
    const failure = !answered && this.spoiled ? unreachable(error) : error;
    this.spoiled ||= !answered || SPOILING.test(error.code ?? '');
    this.lastError = failure;
    return failure;
  }
}
