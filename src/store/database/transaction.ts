import type { SqlQuery, SqlResultSet } from '@prisma/driver-adapter-utils';
import type { Statement } from './contracts.js';
import { aroundAll, type DriverTransaction, type StatementWrapper } from './driver.js';
import type { EarlyReads } from './early-reads.js';
import { classifyFailure, DriverError } from './failures.js';

const TO_SAVEPOINT = /^\s*rollback\s+((work|transaction)\s+)?to\b/i;
const ON_SAVEPOINT = /^\s*(savepoint|release|rollback)\b/i;

const hasEnded = (): DriverError =>
  new DriverError('transactionTimeout', 'This transaction has ended. Await every query in a hook.');

/** Resolves once no promise callback is left to run, and before any I/O. */
const afterCallbacks = (): Promise<void> => new Promise((resolve) => process.nextTick(resolve));

/**
 * One transaction. It begins at the first statement that needs it. Statements run in order, and those that are asked
 * for together share a round trip. On every database a failed one aborts it until a rollback to a savepoint, so that
 * a hook which swallows the error cannot have half a write acknowledged.
 */
export class Transaction {
  /** Whether a statement met a conflict, whatever the work made of that error. */
  conflicted = false;
  /** Once it has begun. */
  driverTransaction: DriverTransaction | undefined;
  private failure?: { readonly error: unknown };
  private ended = false;
  private last: Promise<unknown> = Promise.resolve();
  private unsent?: { readonly statements: Statement[]; readonly texts: Promise<string[]> };

  constructor(
    private readonly beginOnDriver: () => Promise<DriverTransaction>,
    private readonly around: StatementWrapper,
    private readonly earlyReads?: EarlyReads,
  ) {}

  async queryText(statement: Statement): Promise<string> {
    if (!this.unsent) {
      const statements: Statement[] = [];
      const texts = this.inTurn('', async () => {
        await afterCallbacks();
        if (this.unsent?.statements === statements) this.unsent = undefined;
        return this.send(statements);
      });
      this.unsent = { statements, texts };
    }
    const { statements, texts } = this.unsent;
    const index = statements.push(statement) - 1;
    return (await texts)[index] as string;
  }

  /** Reads what is committed, and takes no lock. */
  async peek(statement: Statement): Promise<string> {
    const { earlyReads } = this;
    earlyReads?.peeks.add(statement);
    if (!earlyReads || !this.driverTransaction) return this.queryText(statement);
    return (await earlyReads.read([statement]))[0] as string;
  }

  async execute(statement: Statement): Promise<void> {
    if (!ON_SAVEPOINT.test(statement.sql)) await this.queryText(statement);
    else await this.alone(statement.sql, (transaction) => transaction.queryTexts([statement]));
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.alone(query.sql, (transaction) => transaction.queryRaw(query));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.alone(query.sql, (transaction) => transaction.executeRaw(query));
  }

  /** Begins now, and confirms the early reads. */
  async begin(): Promise<void> {
    await this.inTurn('', () => this.confirmed());
  }

  async commit(): Promise<void> {
    try {
      await this.inTurn('', async () => {
        const transaction = this.earlyReads?.needConfirming ? await this.confirmed() : this.driverTransaction;
        this.ended = true;
        if (transaction) await this.around('COMMIT', () => transaction.commit());
      });
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }

  async rollback(): Promise<void> {
    const { driverTransaction: transaction, ended } = this;
    this.ended = true;
    if (transaction && !ended) await this.around('ROLLBACK', () => transaction.rollback());
  }

  private async begun(): Promise<DriverTransaction> {
    if (!this.driverTransaction && !this.ended) {
      const transaction = await this.beginOnDriver();
      if (this.ended) await transaction.rollback();
      else this.driverTransaction = transaction;
    }
    // Its connection may be another's by now.
    if (this.ended || !this.driverTransaction) throw hasEnded();
    return this.driverTransaction;
  }

  private async confirmed(): Promise<DriverTransaction> {
    await this.earlyReads?.confirm(this.queryTexts);
    return this.begun();
  }

  private readonly queryTexts = async (statements: readonly Statement[]): Promise<string[]> => {
    const transaction = await this.begun();
    return aroundAll(this.around, statements, () => transaction.queryTexts(statements));
  };

  private send(statements: readonly Statement[]): Promise<string[]> {
    const { earlyReads } = this;
    if (!earlyReads) return this.queryTexts(statements);
    const isEarly = !this.driverTransaction && statements.every(({ sql }) => earlyReads.accepts(sql));
    return isEarly ? earlyReads.read(statements) : earlyReads.confirm(this.queryTexts, statements);
  }

  private alone<T>(sql: string, run: (transaction: DriverTransaction) => Promise<T>): Promise<T> {
    return this.inTurn(sql, async () => {
      const transaction = await this.confirmed();
      return this.around(sql, () => run(transaction));
    });
  }

  private inTurn<T>(sql: string, run: () => Promise<T>): Promise<T> {
    this.unsent = undefined;
    const result = this.last.then(() => {
      if (this.ended) throw hasEnded();
      if (this.failure && !TO_SAVEPOINT.test(sql)) throw this.failure.error;
      this.failure = undefined;
      return run();
    });
    this.last = result.then(undefined, (error: unknown) => {
      this.failure ??= { error };
      // One that could not begin has waited as long as it may.
      this.conflicted ||= this.driverTransaction !== undefined && classifyFailure(error)?.kind === 'conflict';
    });
    return result;
  }
}
