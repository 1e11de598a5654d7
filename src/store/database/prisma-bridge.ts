import type {
  IsolationLevel,
  Transaction as PrismaTransaction,
  SqlDriverAdapter,
  SqlDriverAdapterFactory,
  SqlQuery,
  SqlResultSet,
} from '@prisma/driver-adapter-utils';
import type { PrismaClientClass } from '../../models/metadata.js';
import type { DatabaseOptions, Driver, StatementWrapper } from './driver.js';
import { DriverError, rethrowThroughPrisma } from './failures.js';
import { Transaction } from './transaction.js';

interface PrismaClient {
  $transaction<T>(work: (client: PrismaClient) => Promise<T>, options: object): Promise<T>;
  $executeRawUnsafe(sql: string): Promise<number>;
  $disconnect(): Promise<void>;
}

/** Never reaches the database: it is how we learn which transaction a client of `$transaction` runs on. */
const WHICH_TRANSACTION = '-- which transaction';

/** The longest delay that a timer takes. */
const FOR_EVER = 2 ** 31 - 1;

/** Runs a Prisma client on a driver, so that its statements and the store's share connections and transactions. */
export class PrismaBridge {
  readonly client: PrismaClient;
  private readonly unclaimed = new Map<number, Transaction>();
  private readonly claimed = new WeakSet<Transaction>();
  private tickets = 0;

  constructor(
    Client: PrismaClientClass,
    private readonly driver: Driver,
    private readonly around: StatementWrapper,
    { transactionMs }: DatabaseOptions,
  ) {
    const adapter: SqlDriverAdapterFactory = { ...driver.adapter, connect: async () => this.adapter() };
    const transactionOptions = { maxWait: transactionMs, timeout: transactionMs };
    // The minimal format leaves source lines, and so the values in them, out of logged errors.
    this.client = new Client({
      adapter,
      transactionOptions,
      errorFormat: 'minimal',
      queryPlanCacheMaxSize: 250,
    } as never) as PrismaClient;
  }

  /** Begins a serializable transaction. `work` must end the transaction, and bounds its own time. */
  withTransaction<T>(work: (transaction: Transaction, client: object) => Promise<T>): Promise<T> {
    const claim = async (client: PrismaClient): Promise<T> => {
      const ticket = await client.$executeRawUnsafe(WHICH_TRANSACTION);
      const transaction = this.unclaimed.get(ticket);
      if (!transaction) throw new DriverError('unavailable', 'The transaction was lost before its first statement.');
      this.unclaimed.delete(ticket);
      this.claimed.add(transaction);
      return work(transaction, client);
    };
    return this.client.$transaction(claim, { isolationLevel: 'Serializable', maxWait: FOR_EVER, timeout: FOR_EVER });
  }

  private adapter(): SqlDriverAdapter {
    const { driver, around } = this;
    return {
      ...driver.adapter,
      queryRaw: (query: SqlQuery): Promise<SqlResultSet> =>
        around(query.sql, () => driver.queryRaw(query)).catch(rethrowThroughPrisma),
      executeRaw: (query: SqlQuery): Promise<number> =>
        around(query.sql, () => driver.executeRaw(query)).catch(rethrowThroughPrisma),
      executeScript: (sql: string): Promise<void> => driver.execute({ sql, parameters: [] }),
      startTransaction: async (isolation?: IsolationLevel): Promise<PrismaTransaction> => {
        const driverTransaction = await around('BEGIN', () => driver.begin(isolation)).catch(rethrowThroughPrisma);
        return this.forPrisma(new Transaction(driverTransaction, around));
      },
      getConnectionInfo: () => ({
        schemaName: driver.schema,
        supportsRelationJoins: { postgres: true, sqlite: false }[driver.adapter.provider],
      }),
      dispose: (): Promise<void> => Promise.resolve(),
    };
  }

  private forPrisma(transaction: Transaction): PrismaTransaction {
    const execute = (sql: string): Promise<void> => transaction.execute({ sql, parameters: [] });
    return {
      ...this.driver.adapter,
      options: { usePhantomQuery: true },
      queryRaw: (query: SqlQuery): Promise<SqlResultSet> => transaction.queryRaw(query).catch(rethrowThroughPrisma),
      executeRaw: (query: SqlQuery): Promise<number> =>
        query.sql === WHICH_TRANSACTION
          ? Promise.resolve(this.ticketFor(transaction))
          : transaction.executeRaw(query).catch(rethrowThroughPrisma),
      commit: (): Promise<void> =>
        this.claimed.has(transaction) ? Promise.resolve() : transaction.commit().catch(rethrowThroughPrisma),
      rollback: (): Promise<void> => transaction.rollback(),
      createSavepoint: (name: string): Promise<void> => execute(`SAVEPOINT ${name}`),
      rollbackToSavepoint: (name: string): Promise<void> => execute(`ROLLBACK TO SAVEPOINT ${name}`),
      releaseSavepoint: (name: string): Promise<void> => execute(`RELEASE SAVEPOINT ${name}`),
    };
  }

  private ticketFor(transaction: Transaction): number {
    this.tickets = (this.tickets + 1) % FOR_EVER;
    this.unclaimed.set(this.tickets, transaction);
    return this.tickets;
  }
}
