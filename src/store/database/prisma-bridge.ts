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
import { rethrowThroughPrisma } from './failures.js';
import { Transaction } from './transaction.js';

interface PrismaClient {
  /** The client without its last extension. One that has none is its own parent. */
  readonly $parent: PrismaClient;
  $transaction<T>(work: (client: PrismaClient) => Promise<T>, options: object): Promise<T>;
  $executeRawUnsafe(sql: string): Promise<number>;
  $disconnect(): Promise<void>;
}

/** Where the statements of one of Prisma's transactions go. */
interface Target {
  transaction: Transaction;
}

/** The client of a transaction of Prisma's that holds no connection, and can be pointed at one of ours. */
interface SpareClient {
  readonly client: object;
  readonly target: Target;
  readonly expires: number;
  readonly end: () => void;
}

export interface ClientLease {
  client(): object;
  end(): void;
}

/** Never reaches the database: it is how we learn which target a client of `$transaction` has. */
const WHICH_TARGET = '-- which target';

/** The longest delay that a timer takes. */
const FOR_EVER = 2 ** 31 - 1;
const MAX_SPARES = 64;

/** A transaction's client without the extensions of `root`, which are not to see or refuse our own statement. */
function unextended(client: PrismaClient, root: PrismaClient): PrismaClient {
  return root.$parent === root ? client : unextended(client.$parent, root.$parent);
}

/** Runs a Prisma client on a driver, so that its statements and the store's share connections and transactions. */
export class PrismaBridge {
  readonly client: PrismaClient;
  private readonly unclaimed = new Map<number, Target>();
  private readonly spares: SpareClient[] = [];
  /** For work that outlives its transaction, and only then asks for the client. It rejects every query. */
  private endedClient: object | undefined;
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

  /** A client for the hooks of one write. Making one is slow, so one that no hook has seen serves the next write. */
  async lease(transaction: Transaction): Promise<ClientLease> {
    const endedClient = this.endedClient ?? (await this.makeEndedClient());
    const spare = this.takeSpare() ?? (await this.newSpare());
    const { target } = spare;
    const idle = target.transaction;
    let seen = false;
    let ended = false;
    target.transaction = transaction;
    return {
      client: (): object => {
        seen ||= !ended;
        return seen ? spare.client : endedClient;
      },
      end: (): void => {
        ended = true;
        if (!seen) target.transaction = idle;
        if (seen || this.spares.length >= MAX_SPARES) spare.end();
        else this.spares.push(spare);
      },
    };
  }

  async close(): Promise<void> {
    for (const spare of this.spares.splice(0)) spare.end();
    await this.client.$disconnect();
  }

  private async makeEndedClient(): Promise<object> {
    const { client, end } = await this.newSpare();
    end();
    this.endedClient = client;
    return client;
  }

  private takeSpare(): SpareClient | undefined {
    const spare = this.spares.pop();
    if (!spare || spare.expires > performance.now()) return spare;
    spare.end();
    return this.takeSpare();
  }

  private newSpare(): Promise<SpareClient> {
    return new Promise((resolve, reject) => {
      const claim = async (client: PrismaClient): Promise<void> => {
        const ticket = await unextended(client, this.client).$executeRawUnsafe(WHICH_TARGET);
        const target = this.unclaimed.get(ticket) as Target;
        this.unclaimed.delete(ticket);
        return new Promise((end) => resolve({ client, target, end, expires: performance.now() + FOR_EVER / 2 }));
      };
      this.client.$transaction(claim, { maxWait: FOR_EVER, timeout: FOR_EVER }).catch(reject);
    });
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
      startTransaction: async (isolation?: IsolationLevel): Promise<PrismaTransaction> =>
        this.forPrisma(new Transaction(() => around('BEGIN', () => driver.begin(isolation)), around)),
      getConnectionInfo: () => ({
        schemaName: driver.schema,
        supportsRelationJoins: { postgres: true, sqlite: false, mysql: false }[driver.adapter.provider],
      }),
      dispose: (): Promise<void> => Promise.resolve(),
    };
  }

  /** Prisma ends only the transaction that it made. A spare's never begins. */
  private forPrisma(own: Transaction): PrismaTransaction {
    const target: Target = { transaction: own };
    const execute = (sql: string): Promise<void> => target.transaction.execute({ sql, parameters: [] });
    return {
      ...this.driver.adapter,
      options: { usePhantomQuery: true },
      queryRaw: (query: SqlQuery): Promise<SqlResultSet> =>
        target.transaction.queryRaw(query).catch(rethrowThroughPrisma),
      executeRaw: (query: SqlQuery): Promise<number> =>
        query.sql === WHICH_TARGET
          ? Promise.resolve(this.ticketFor(target))
          : target.transaction.executeRaw(query).catch(rethrowThroughPrisma),
      commit: (): Promise<void> => own.commit().catch(rethrowThroughPrisma),
      rollback: (): Promise<void> => own.rollback(),
      createSavepoint: (name: string): Promise<void> => execute(`SAVEPOINT ${name}`),
      rollbackToSavepoint: (name: string): Promise<void> => execute(`ROLLBACK TO SAVEPOINT ${name}`),
      releaseSavepoint: (name: string): Promise<void> => execute(`RELEASE SAVEPOINT ${name}`),
    };
  }

  private ticketFor(target: Target): number {
    this.tickets = (this.tickets + 1) % FOR_EVER;
    this.unclaimed.set(this.tickets, target);
    return this.tickets;
  }
}
