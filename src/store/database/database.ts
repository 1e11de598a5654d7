import { setTimeout as sleep } from 'node:timers/promises';
import type { PrismaClientClass, Provider } from '../../models/metadata.js';
import type { Database, Executor, ServerFacts, Statement, WriteSubject } from './contracts.js';
import { Deadline } from './deadline.js';
import {
  aroundAll,
  type DatabaseOptions,
  type Driver,
  type DriverTransaction,
  type StatementWrapper,
} from './driver.js';
import { EarlyReads } from './early-reads.js';
import { classifyFailure, DriverError, refusesValues } from './failures.js';
import { type ClientLease, PrismaBridge } from './prisma-bridge.js';
import { RetryLocks } from './retry-locks.js';
import { Transaction } from './transaction.js';

const MAX_ATTEMPTS = 16;
/** From this attempt on, the conflict is likely with another instance, which only a pause can give way to. */
const BACKOFF_FROM = 4;
const MAX_BACKOFF_MS = 64;

type TransactionWork<T> = (executor: Executor) => Promise<T>;

/** The shortcuts that a write may still take. An attempt that fails by one gives it up. */
interface Shortcuts {
  readsEarly: boolean;
  prepares: boolean;
}

/** A class, as the getter of an object literal would keep the whole write in memory until a full collection. */
class TransactionExecutor implements Executor {
  constructor(
    private readonly transaction: Transaction,
    private readonly lease: ClientLease,
    readonly beside: Executor | undefined,
  ) {}

  get prisma(): object {
    return this.lease.client();
  }

  queryText(statement: Statement): Promise<string> {
    return this.transaction.queryText(statement);
  }

  execute(statement: Statement): Promise<void> {
    return this.transaction.execute(statement);
  }
}

export class SharedDatabase implements Database {
  readonly prisma: object;
  readonly schema: string | undefined;
  readonly facts: ServerFacts | undefined;
  readonly committed: Executor;
  private readonly bridge: PrismaBridge;
  private readonly locks = new RetryLocks();
  private readonly listeners = new Set<(sql: string) => void>();

  constructor(
    readonly provider: Provider,
    Client: PrismaClientClass,
    private readonly driver: Driver,
    private readonly options: DatabaseOptions,
  ) {
    this.bridge = new PrismaBridge(Client, driver, this.around, options);
    this.prisma = this.bridge.client;
    this.schema = driver.schema;
    this.facts = driver.facts;
    this.committed = {
      prisma: this.prisma,
      queryText: (statement) =>
        this.around(statement.sql, () => driver.queryBesideTransaction?.(statement) ?? driver.queryText(statement)),
      execute: (statement) => this.execute(statement),
    };
  }

  private readonly around: StatementWrapper = (sql, run) => {
    for (const listener of this.listeners) listener(sql);
    return this.options.around ? this.options.around(sql, run) : run();
  };

  queryText(statement: Statement): Promise<string> {
    return this.around(statement.sql, () => this.driver.queryText(statement));
  }

  execute(statement: Statement): Promise<void> {
    return this.around(statement.sql, () => this.driver.execute(statement));
  }

  async transaction<T>(
    work: TransactionWork<T>,
    subject: WriteSubject = { model: '' },
    ms = this.options.transactionMs,
  ): Promise<T> {
    const shortcuts: Shortcuts = { readsEarly: true, prepares: true };
    for (let attempt = 1; ; attempt += 1) {
      if (attempt >= BACKOFF_FROM) await sleep(Math.random() * Math.min(MAX_BACKOFF_MS, 2 ** attempt));
      const outcome = await this.locks.during(subject, attempt, () => this.attempt(work, shortcuts, ms));
      if ('result' in outcome) return outcome.result;
      if (attempt === MAX_ATTEMPTS) throw outcome.conflict;
    }
  }

  private async attempt<T>(
    work: TransactionWork<T>,
    shortcuts: Shortcuts,
    ms: number,
  ): Promise<{ result: T } | { conflict: unknown }> {
    const { driver, around } = this;
    const { earlyReads: pool } = driver;
    const earlyReads =
      pool && shortcuts.readsEarly
        ? new EarlyReads(pool.accepts, (statements) => aroundAll(around, statements, () => pool.queryTexts(statements)))
        : undefined;
    const deadline = new Deadline(ms);
    const begin = (): Promise<DriverTransaction> =>
      deadline.excluding(around('BEGIN', () => driver.beginWrite(shortcuts.prepares)));
    const transaction = new Transaction(begin, around, earlyReads);
    const lease = await this.bridge.lease(transaction);
    try {
      const beside = earlyReads && { ...this.committed, queryText: (one: Statement) => transaction.peek(one) };
      const executor = new TransactionExecutor(transaction, lease, beside);
      const result = await deadline.bound(() => work(executor));
      await transaction.commit();
      return { result };
    } catch (error) {
      await transaction.rollback();
      const outdated = transaction.driverTransaction?.wasOutdated?.() ?? false;
      if (outdated) shortcuts.prepares = false;
      if (earlyReads && !outdated && !transaction.conflicted) await this.reconfirm(earlyReads, transaction, error);
      const stale = earlyReads?.stale || (error instanceof DriverError && error.kind === 'conflict');
      if (stale) shortcuts.readsEarly = false;
      if (outdated || stale || transaction.conflicted) return { conflict: error };
      throw error;
    } finally {
      lease.end();
    }
  }

  /** A refusal stands only if all that it may rest on was true at one time. */
  private async reconfirm(earlyReads: EarlyReads, failed: Transaction, error: unknown): Promise<void> {
    const failure = classifyFailure(error);
    if ((failure && !refusesValues(failure)) || !earlyReads.doubtAll()) return;
    if (!failed.driverTransaction && !earlyReads.needConfirming) return;
    const begin = (): Promise<DriverTransaction> => this.around('BEGIN', () => this.driver.beginWrite(true));
    const transaction = new Transaction(begin, this.around, earlyReads);
    await transaction.begin().catch(() => undefined);
    await transaction.rollback();
  }

  queryAside(statement: Statement): Promise<string> {
    return this.driver.queryText(statement);
  }

  isReady(): Promise<boolean> {
    return this.driver.queryText({ sql: "select 'ready'", parameters: [] }).then(
      () => true,
      () => false,
    );
  }

  onStatement(listener: (sql: string) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  async close(): Promise<void> {
    await this.driver.close();
    await this.bridge.close();
  }
}
