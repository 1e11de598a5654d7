import type { IsolationLevel, SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import type { Statement } from './contracts.js';

/** Runs the store's statements and, through Prisma's adapter, Prisma's. */
export interface StatementRunner {
  queryText(statement: Statement): Promise<string>;
  execute(statement: Statement): Promise<void>;
  queryRaw(query: SqlQuery): Promise<SqlResultSet>;
  executeRaw(query: SqlQuery): Promise<number>;
}

/** A connection on which a transaction has begun. Either ending gives the connection back, even if it fails. */
export interface DriverTransaction extends StatementRunner {
  /** Lets it use prepared statements. A change of a column can fail those, so the caller must be able to start again. */
  prepareStatements?(): void;
  /** Once it has ended: whether a prepared statement failed in such a way. */
  wasOutdated?(): boolean;
  commit(): Promise<void>;
  /** Never rejects, and does not wait for a statement that is still running. */
  rollback(): Promise<void>;
}

/** What differs between the databases. */
export interface Driver extends StatementRunner {
  readonly adapter: { readonly provider: 'postgres' | 'sqlite'; readonly adapterName: string };
  readonly schema?: string;
  /** How many transactions may be open, or waiting in `begin`, at once. */
  readonly writers: number;
  begin(isolation?: IsolationLevel): Promise<DriverTransaction>;
  close(): Promise<void>;
}

export type StatementWrapper = <T>(sql: string, run: () => Promise<T>) => Promise<T>;

export interface DatabaseOptions {
  readonly statementMs: number;
  readonly transactionMs: number;
  /** Connections to PostgreSQL. */
  readonly poolSize: number;
  /** Whether statements are prepared by name on PostgreSQL. */
  readonly prepare: boolean;
  /** How long PostgreSQL may stay silent, or another process may hold SQLite's lock. */
  readonly timeoutMs: number;
  /** Wraps each statement, for spans and metrics. */
  readonly around?: StatementWrapper;
}
