import type { SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import type { Statement } from './contracts.js';
import type { DriverTransaction, StatementRunner, StatementWrapper } from './driver.js';
import { classifyFailure, DriverError } from './failures.js';

const TO_SAVEPOINT = /^\s*rollback\s+((work|transaction)\s+)?to\b/i;

/**
 * One transaction. Its statements run in turn, and on both databases a failed one aborts it until a rollback to a
 * savepoint, so that a hook which swallows the error cannot have half a write acknowledged.
 */
export class Transaction implements StatementRunner {
  /** Whether a statement met a conflict, whatever the work made of that error. */
  conflicted = false;
  private failure?: { readonly error: unknown };
  private ended = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    readonly driverTransaction: DriverTransaction,
    private readonly around: StatementWrapper,
  ) {}

  queryText(statement: Statement): Promise<string> {
    return this.inTurn(statement.sql, () => this.driverTransaction.queryText(statement));
  }

  execute(statement: Statement): Promise<void> {
    return this.inTurn(statement.sql, () => this.driverTransaction.execute(statement));
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.inTurn(query.sql, () => this.driverTransaction.queryRaw(query));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.inTurn(query.sql, () => this.driverTransaction.executeRaw(query));
  }

  async commit(): Promise<void> {
    try {
      await this.inTurn('COMMIT', () => {
        this.ended = true;
        return this.driverTransaction.commit();
      });
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  async rollback(): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    await this.around('ROLLBACK', () => this.driverTransaction.rollback());
  }

  private inTurn<T>(sql: string, run: () => Promise<T>): Promise<T> {
    const result = this.last.then(() => {
      if (this.ended)
        throw new DriverError('transactionTimeout', 'This transaction has ended. Await every query in a hook.');
      if (this.failure && !TO_SAVEPOINT.test(sql)) throw this.failure.error;
      this.failure = undefined;
      return this.around(sql, run);
    });
    this.last = result.then(undefined, (error: unknown) => {
      this.failure ??= { error };
      this.conflicted ||= classifyFailure(error)?.kind === 'conflict';
    });
    return result;
  }
}
