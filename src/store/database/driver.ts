import type { IsolationLevel, SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import type { ServerFacts, Statement } from './contracts.js';

/** Runs Prisma's statements, through its adapter. */
export interface PrismaRunner {
  queryRaw(query: SqlQuery): Promise<SqlResultSet>;
  executeRaw(query: SqlQuery): Promise<number>;
}

export interface BatchRunner {
  /** Runs the store's statements in order, in one round trip. If one fails, the rest do not run. */
  queryTexts(statements: readonly Statement[]): Promise<string[]>;
}

/** A connection on which a transaction has begun. Either ending gives the connection back, even if it fails. */
export interface DriverTransaction extends PrismaRunner, BatchRunner {
  /** Once it has ended: whether a prepared statement failed because a column had changed. */
  wasOutdated?(): boolean;
  commit(): Promise<void>;
  /** Never rejects, and does not wait for a statement that is still running. */
  rollback(): Promise<void>;
}

/** What differs between the databases. */
export interface Driver extends PrismaRunner {
  readonly adapter: { readonly provider: 'postgres' | 'sqlite' | 'mysql'; readonly adapterName: string };
  readonly schema?: string;
  readonly facts?: ServerFacts;
  /** Where writers run side by side: how a write reads before its transaction begins. */
  readonly earlyReads?: BatchRunner & { readonly accepts: (sql: string) => boolean };
  queryText(statement: Statement): Promise<string>;
  /** Where `queryText` could wait for the connection of the caller's own transaction. */
  queryBesideTransaction?(statement: Statement): Promise<string>;
  execute(statement: Statement): Promise<void>;
  /** A transaction of the application's own. */
  begin(isolation?: IsolationLevel): Promise<DriverTransaction>;
  /** A serializable transaction, after earlier writers have had their turn. With `prepares`, it may come out outdated. */
  beginWrite(prepares: boolean): Promise<DriverTransaction>;
  close(): Promise<void>;
}

export type StatementWrapper = <T>(sql: string, run: () => Promise<T>) => Promise<T>;

/** Wraps each statement of a batch that `run` sends as one. */
export function aroundAll(
  around: StatementWrapper,
  statements: readonly Statement[],
  run: () => Promise<string[]>,
): Promise<string[]> {
  let sent: Promise<string[]> | undefined;
  const send = (): Promise<string[]> => {
    sent ??= run();
    return sent;
  };
  const wrapped = statements.map(({ sql }) => around(sql, send));
  return wrapped.length === 1 ? (wrapped[0] as Promise<string[]>) : Promise.all(wrapped).then(send);
}

export interface DatabaseOptions {
  readonly statementMs: number;
  readonly transactionMs: number;
  /** Connections to a database server. */
  readonly poolSize: number;
  /** Whether statements are prepared by name on PostgreSQL. */
  readonly prepare: boolean;
  /** How long a server may stay silent, or another process may hold SQLite's lock. */
  readonly timeoutMs: number;
  /** Wraps each statement, for spans and metrics. */
  readonly around?: StatementWrapper;
}
