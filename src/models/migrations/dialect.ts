import type { Catalogue, StoredColumn, StoredTable } from './catalogue.js';
import type { Connection } from './connection.js';

/** One column before and after a migration, with the SQL that reads each. */
export interface ColumnPair {
  readonly before: StoredColumn;
  readonly after: StoredColumn;
  /** The copy of the old value. */
  readonly old: string;
  readonly current: string;
  /** Enum values that were renamed, from old to new. */
  readonly labels: readonly (readonly [string, string])[];
}

/** What applying a migration does differently on each database. */
export interface MigrationDialect {
  readonly hasHistory: string;
  readonly timeType: string;
  /** Runs before and after the pending migrations, if there are any. */
  prepare(connection: Connection, schema: string | undefined): Promise<void>;
  finish(connection: Connection): Promise<void>;
  /** Starts a transaction in which a lock is waited for only briefly. */
  readonly begin: string;
  /** Ends it, with nothing left on the connection. */
  readonly commit: string;
  isLockFailure(error: unknown): boolean;
  readCatalogue(connection: Connection): Promise<Catalogue>;
  /** Keeps other connections from writing a table. */
  lock(connection: Connection, table: StoredTable): Promise<void>;
  /** A value in a form that outlives its column's type. */
  copy(column: string): string;
  /** Two expressions that are equal exactly when the value is the same. */
  comparable(pair: ColumnPair): readonly [string, string];
  /** A definition's words, without those that differ between two spellings of it. */
  words(definition: string): string[];
  /** A name as the database understands it. */
  fold(identifier: string): string;
}

/** Of a database that can roll a change of its tables back. */
export interface TransactionalDialect extends MigrationDialect {
  /** Whether a statement cannot run in a transaction. */
  isConcurrent(statement: string): boolean;
  runConcurrent(connection: Connection, statement: string): Promise<void>;
  /** The tables whose rows the statements may change without a change of their `version`. */
  tablesAtRisk(catalogue: Catalogue, statements: readonly string[]): StoredTable[];
  /** Runs the statements, and puts back what had to make way for them. */
  runScript(connection: Connection, statements: readonly string[], before: Catalogue): Promise<void>;
}
