import type { Column, Provider } from '../../models/metadata.js';

/** A value that its dialect has spelt in SQL. Only a driver that writes parameters into the statement takes one. */
export interface Literal {
  readonly sql: string;
}

export type Parameter = string | number | null | Literal;

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly Parameter[];
}

/** A pool or a transaction. */
export interface Executor {
  /** The Prisma client that runs on it. */
  readonly prisma: object;
  /** Runs a statement that gives one column of text, and returns that text: of several rows, with commas between. */
  queryText(statement: Statement): Promise<string>;
  execute(statement: Statement): Promise<void>;
  /**
   * Where a transaction has it: reads what is committed, beside the transaction and so without conflicts. Before the
   * commit, the caller must make sure in the transaction of whatever it concludes.
   */
  readonly beside?: Executor;
}

/** What a write is chiefly about, and so which others it most likely conflicts with. */
export interface WriteSubject {
  readonly model: string;
  readonly row?: string;
}

/** A column as the database has it, which a Prisma schema tells only in part. */
export interface ServerColumn {
  /** Such as `varchar`. */
  readonly type: string;
  /** The most characters of a text, or the digits of a time's fraction. */
  readonly size: number;
  readonly charset: string | null;
  readonly collation: string | null;
}

/** What a driver found at start-up, where the SQL depends on it. */
export interface ServerFacts {
  readonly isMariadb: boolean;
  readonly columns: ReadonlyMap<Column, ServerColumn>;
}

export interface Database extends Executor {
  readonly provider: Provider;
  readonly facts?: ServerFacts;
  /** Where the tables of models that name no schema are. SQLite has none. */
  readonly schema?: string;
  /** Reads what is committed, for a caller that holds a transaction: it never waits for that one's connection. */
  readonly committed: Executor;
  /** Runs `work` as if no other write ran beside it. After a conflict it is rolled back and run again. `ms` replaces `transactionMs`. */
  transaction<T>(work: (executor: Executor) => Promise<T>, subject?: WriteSubject, ms?: number): Promise<T>;
  /** Reads for the server's own upkeep. It belongs to no request, so no listener, span or metric hears of it. */
  queryAside(statement: Statement): Promise<string>;
  /** Whether the database responds now. */
  isReady(): Promise<boolean>;
  /** Tells `listener` of every statement, Prisma's too. Returns the function that stops it. */
  onStatement(listener: (sql: string) => void): () => void;
  close(): Promise<void>;
}

export interface ConstraintFailure {
  /** `constraint` is a foreign key, a check, an exclusion or a trigger. */
  readonly kind: 'unique' | 'notNull' | 'constraint';
  /** These are as much as the database tells. */
  readonly name?: string;
  readonly schema?: string;
  readonly table?: string;
  readonly columns: readonly string[];
}

export type DatabaseFailure =
  | ConstraintFailure
  /** A value that its column's type cannot hold. */
  | { readonly kind: 'badValue' }
  /** A serialization failure, a deadlock or a lock that was not had. */
  | { readonly kind: 'conflict' }
  /** A result that is longer than the server will build. */
  | { readonly kind: 'resultTooLarge' }
  | { readonly kind: 'statementTimeout' }
  | { readonly kind: 'transactionTimeout' }
  | { readonly kind: 'unavailable' };
