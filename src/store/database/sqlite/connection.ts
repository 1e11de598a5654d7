import { PrismaLibSql } from '@prisma/adapter-libsql';
import type { SqlQuery, SqlQueryable, SqlResultSet } from '@prisma/driver-adapter-utils';
import Libsql from 'libsql';
import { LRUCache } from 'lru-cache';
import type { Parameter, Statement } from '../contracts.js';
import type { PrismaRunner } from '../driver.js';
import { withOriginal } from '../failures.js';
import { RecentStatements } from '../recent-statements.js';

type AdapterClient = ReturnType<PrismaLibSql['createClient']>;

interface PreparedStatement {
  readonly statement: Libsql.Statement;
  readonly givesRows: boolean;
}

interface AdapterResult {
  readonly columns: string[];
  readonly columnTypes: string[];
  readonly rows: unknown[][];
  readonly rowsAffected: number;
}

const SELECT = /^\s*(select|with)\b/i;

/** libsql binds every number as a float, which `limit` refuses and a text column would read as `1.0`. */
function bound(parameter: Parameter): Parameter | bigint {
  return Number.isSafeInteger(parameter) ? BigInt(parameter as number) : parameter;
}

/** The native code ends the process on a value of another type, or an integer past 64 bits. */
function fromPrisma(value: unknown): unknown {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) return Number(value);
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (typeof value === 'object' && value !== null) return JSON.stringify(value);
  return value ?? null;
}

function forPrisma(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return value instanceof Uint8Array ? Uint8Array.from(value).buffer : value;
}

/**
 * One connection, with its prepared statements. Prisma's adapter runs on it in place of @libsql/client, which
 * prepares every statement anew, opens a connection for each transaction and fails on integers past 2^53.
 */
export class SqliteConnection implements PrismaRunner {
  private readonly native: Libsql.Database;
  private readonly prepared = new LRUCache<string, PreparedStatement>({
    max: 300,
    maxSize: 500_000,
    sizeCalculation: (_, sql) => sql.length + 1,
  });
  private readonly recent = new RecentStatements();
  private adapter: SqlQueryable | undefined;
  private decoder: TextDecoder | undefined;

  constructor(path: string) {
    // Waiting for a lock in native code would stop the event loop.
    this.native = new Libsql(path, { timeout: 0 });
  }

  get inTransaction(): boolean {
    return this.native.open && this.native.inTransaction;
  }

  /** Unlike a prepared statement, this leaves nothing in progress when the database is busy. */
  exec(sql: string): void {
    this.native.exec(sql);
  }

  async queryText({ sql, parameters }: Statement): Promise<string> {
    const values = parameters.map(bound);
    // Read as bytes, since libsql ends the process on stored text that is not valid UTF-8.
    const rows = SELECT.test(sql)
      ? this.use(sql, `select cast((${sql}\n) as blob)`, ({ statement }) => [statement.get(values)])
      : this.use(sql, sql, ({ statement, givesRows }) => {
          if (givesRows) return statement.all(values);
          statement.run(values);
          return [];
        });
    return (rows as [Uint8Array | string | null][]).map(([text]) => this.decode(text)).join();
  }

  async execute({ sql, parameters }: Statement): Promise<void> {
    this.resultOf(sql, parameters.map(bound));
  }

  queryRaw(query: SqlQuery): Promise<SqlResultSet> {
    return this.throughAdapter((adapter) => adapter.queryRaw(query));
  }

  executeRaw(query: SqlQuery): Promise<number> {
    return this.throughAdapter((adapter) => adapter.executeRaw(query));
  }

  close(): void {
    this.prepared.clear();
    if (this.native.open) this.native.close();
  }

  private decode(text: Uint8Array | string | null): string {
    this.decoder ??= new TextDecoder(this.encoding(), { ignoreBOM: true });
    return typeof text === 'string' ? text : this.decoder.decode(text ?? undefined);
  }

  private encoding(): string {
    return (this.native.prepare('pragma encoding').raw().get() as [string])[0];
  }

  private async throughAdapter<T>(run: (adapter: SqlQueryable) => Promise<T>): Promise<T> {
    this.adapter ??= await this.createAdapter();
    try {
      return await run(this.adapter);
    } catch (error) {
      const { originalCode, originalMessage } = ((error as Error).cause ?? {}) as Record<string, string | undefined>;
      if (originalCode === undefined) throw error;
      const rawCode = Number(originalCode);
      throw withOriginal(Object.assign(error as Error, { rawCode }), { rawCode, message: originalMessage });
    }
  }

  private createAdapter(): Promise<SqlQueryable> {
    const execute = async ({ sql, args }: { sql: string; args: unknown[] }): Promise<AdapterResult> =>
      this.resultOf(sql, args.map(fromPrisma));
    const factory = new PrismaLibSql({ url: 'file:' });
    factory.createClient = (): AdapterClient => ({ execute }) as unknown as AdapterClient;
    return factory.connect();
  }

  private resultOf(sql: string, values: unknown[]): AdapterResult {
    return this.use(`all:${sql}`, sql, ({ statement, givesRows }) => {
      if (!givesRows) return { columns: [], columnTypes: [], rows: [], rowsAffected: statement.run(values).changes };
      const rows = (statement.all(values) as unknown[][]).map((row) => row.map(forPrisma));
      const columns = statement.columns();
      const columnTypes = columns.map(({ type }) => type ?? '');
      return { columns: columns.map(({ name }) => name), columnTypes, rows, rowsAffected: 0 };
    });
  }

  private use<T>(key: string, sql: string, run: (prepared: PreparedStatement) => T): T {
    let prepared = this.prepared.get(key);
    if (!prepared) {
      const statement = this.native.prepare(sql).safeIntegers(true);
      prepared = { statement, givesRows: statement.columns().length > 0 };
      if (prepared.givesRows) statement.raw(true);
      // Native memory is freed only when its statement is collected, which for a cached one takes long.
      if (this.recent.isRepeat(key)) this.prepared.set(key, prepared);
    }
    try {
      return run(prepared);
    } catch (error) {
      // libsql does not reset a statement that failed, which would then ignore its next parameters.
      this.prepared.delete(key);
      throw error;
    }
  }
}
