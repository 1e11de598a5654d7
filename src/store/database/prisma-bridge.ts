import type {
  IsolationLevel,
  SqlDriverAdapter,
  SqlDriverAdapterFactory,
  SqlQuery,
  SqlResultSet,
  Transaction,
} from '@prisma/driver-adapter-utils';
import type { PrismaClientClass } from '../../models/metadata.js';
import type { DatabaseOptions, Driver, StatementWrapper } from './driver.js';
import { DatabaseFault, rethrowThroughPrisma } from './failures.js';
import { Session } from './session.js';

interface PrismaClient {
  $transaction<T>(work: (client: PrismaClient) => Promise<T>, options: object): Promise<T>;
  $executeRawUnsafe(sql: string): Promise<number>;
  $disconnect(): Promise<void>;
}

/** Never reaches the database: it is how we learn which session a client of `$transaction` runs on. */
const WHICH_SESSION = '-- which session';

/** The longest delay that a timer takes. */
const FOR_EVER = 2 ** 31 - 1;

/** Runs a Prisma client on a driver, so that its statements and the store's share connections and transactions. */
export class PrismaBridge {
  readonly client: PrismaClient;
  private readonly unclaimed = new Map<number, Session>();
  private readonly claimed = new WeakSet<Session>();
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

  /** Begins a serializable transaction. `work` must end the session, and bounds its own time. */
  withSession<T>(work: (session: Session, client: object) => Promise<T>): Promise<T> {
    const claim = async (client: PrismaClient): Promise<T> => {
      const ticket = await client.$executeRawUnsafe(WHICH_SESSION);
      const session = this.unclaimed.get(ticket);
      if (!session) throw new DatabaseFault('unavailable', 'The transaction was lost before its first statement.');
      this.unclaimed.delete(ticket);
      this.claimed.add(session);
      return work(session, client);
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
      startTransaction: async (isolation?: IsolationLevel): Promise<Transaction> => {
        const begun = await around('BEGIN', () => driver.begin(isolation)).catch(rethrowThroughPrisma);
        return this.transaction(new Session(begun, around));
      },
      getConnectionInfo: () => ({
        schemaName: driver.schema,
        supportsRelationJoins: driver.adapter.provider === 'postgres',
      }),
      dispose: (): Promise<void> => Promise.resolve(),
    };
  }

  private transaction(session: Session): Transaction {
    const execute = (sql: string): Promise<void> => session.execute({ sql, parameters: [] });
    return {
      ...this.driver.adapter,
      options: { usePhantomQuery: true },
      queryRaw: (query: SqlQuery): Promise<SqlResultSet> => session.queryRaw(query).catch(rethrowThroughPrisma),
      executeRaw: (query: SqlQuery): Promise<number> =>
        query.sql === WHICH_SESSION
          ? Promise.resolve(this.ticketFor(session))
          : session.executeRaw(query).catch(rethrowThroughPrisma),
      commit: (): Promise<void> =>
        this.claimed.has(session) ? Promise.resolve() : session.commit().catch(rethrowThroughPrisma),
      rollback: (): Promise<void> => session.rollback(),
      createSavepoint: (name: string): Promise<void> => execute(`SAVEPOINT ${name}`),
      rollbackToSavepoint: (name: string): Promise<void> => execute(`ROLLBACK TO SAVEPOINT ${name}`),
      releaseSavepoint: (name: string): Promise<void> => execute(`RELEASE SAVEPOINT ${name}`),
    };
  }

  private ticketFor(session: Session): number {
    this.tickets = (this.tickets + 1) % FOR_EVER;
    this.unclaimed.set(this.tickets, session);
    return this.tickets;
  }
}
