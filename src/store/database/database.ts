import { setTimeout as sleep } from 'node:timers/promises';
import type { PrismaClientClass, Provider } from '../../models/metadata.js';
import type { Database, Executor, Statement } from './contracts.js';
import type { DatabaseOptions, Driver, StatementWrapper } from './driver.js';
import { DriverError } from './failures.js';
import { PrismaBridge } from './prisma-bridge.js';
import type { Transaction } from './transaction.js';
import { WriteQueue } from './write-queue.js';

const MAX_ATTEMPTS = 16;
const MAX_BACKOFF_MS = 64;

type Work<T> = (executor: Executor) => Promise<T>;

export class SharedDatabase implements Database {
  readonly prisma: object;
  readonly schema: string | undefined;
  private readonly bridge: PrismaBridge;
  /** Bounds the connections that writers hold. Of those writers, `queue` says how many run at once. */
  private readonly connections: WriteQueue;
  private readonly queue: WriteQueue;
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
    this.connections = new WriteQueue(driver.writers);
    this.queue = new WriteQueue(driver.writers);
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

  async transaction<T>(work: Work<T>): Promise<T> {
    await this.connections.enter();
    try {
      return await this.attempts(work);
    } finally {
      this.connections.leave();
    }
  }

  private async attempts<T>(work: Work<T>): Promise<T> {
    let outdated = false;
    for (let attempt = 1; ; attempt += 1) {
      // The first retry runs alone in this process. A later one has met another instance, and gives way to it.
      if (attempt > 2) await sleep(Math.random() * Math.min(MAX_BACKOFF_MS, 2 ** attempt));
      let current: Transaction | undefined;
      try {
        return await this.bridge.withTransaction(async (transaction, prisma) => {
          current = transaction;
          if (!outdated) transaction.driverTransaction.prepareStatements?.();
          // A transaction takes its snapshot at its first statement, so it can begin while it waits for its turn.
          await this.queue.enter(attempt > 1);
          let inside = true;
          const leave = (): void => {
            if (inside) this.queue.leave(transaction.conflicted);
            else if (transaction.conflicted) this.queue.narrow();
            inside = false;
          };
          // The next writer need not wait for this commit to reach the disk. It meets it only over the same rows.
          return this.commitWork(work, transaction, prisma, attempt === 1 ? leave : undefined).finally(leave);
        });
      } catch (error) {
        const wasOutdated = current?.driverTransaction.wasOutdated?.() ?? false;
        if (!(current?.conflicted || wasOutdated) || attempt === MAX_ATTEMPTS) throw error;
        outdated ||= wasOutdated;
      }
    }
  }

  private async commitWork<T>(
    work: Work<T>,
    transaction: Transaction,
    prisma: object,
    onWorked?: () => void,
  ): Promise<T> {
    const { transactionMs } = this.options;
    let timer: NodeJS.Timeout | undefined;
    try {
      const result = await new Promise<T>((resolve, reject) => {
        const giveUp = (): void =>
          reject(
            new DriverError(
              'transactionTimeout',
              `A transaction exceeded the limit "transactionMs" (${transactionMs}).`,
            ),
          );
        timer = setTimeout(giveUp, transactionMs);
        work({
          prisma,
          queryText: (statement) => transaction.queryText(statement),
          execute: (statement) => transaction.execute(statement),
        }).then(resolve, reject);
      });
      const committed = transaction.commit();
      onWorked?.();
      await committed;
      return result;
    } finally {
      clearTimeout(timer);
      await transaction.rollback();
    }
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
    await this.bridge.client.$disconnect();
  }
}
