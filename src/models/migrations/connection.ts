import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Client } from 'pg';
import { StartupError } from '../../errors/startup.js';
import { withFileLock } from '../file-lock.js';
import type { Provider } from '../metadata.js';
import { byProvider, type DatabaseLocation, locate, withParameter } from './database-url.js';
import { mysqlConfig } from './mysql/connect.js';
import { splitStatements } from './sql/tokens.js';

/** A plain connection, for work on the schema. On PostgreSQL it neither rests on session settings nor leaves any. */
export interface Connection {
  readonly provider: Provider;
  /** Whether a pooler may share its session with other clients. */
  readonly isPooled?: boolean;
  query<Result>(sql: string): Promise<Result[]>;
  /** Runs several statements, outside any transaction. */
  run(script: string): Promise<void>;
}

type PostgresLocation = DatabaseLocation<'postgresql'>;

/** The advisory lock that Prisma's own CLI takes. */
const migrationLock = 72_707_369;

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

function reason(error: unknown): string {
  const { message, code } = error as Error & { code?: string };
  return message || String(code);
}

async function connectPostgres({ url }: PostgresLocation): Promise<Client> {
  const { default: pg } = await import('pg');
  try {
    const client = new pg.Client({
      connectionString: withParameter(url, 'query_timeout', undefined),
      connectionTimeoutMillis: 10_000,
    });
    // A lost connection fails the query in progress, which is report enough.
    client.on('error', () => undefined);
    await client.connect();
    return client;
  } catch (error) {
    throw new StartupError(`Cannot connect to PostgreSQL: ${reason(error)}. Check the database URL.`);
  }
}

/** What SQL and its results depend on, and the time limits that are meant for requests. */
const fixedSettings: Readonly<Record<string, string>> = {
  TimeZone: 'UTC',
  DateStyle: 'ISO, MDY',
  IntervalStyle: 'postgres',
  extra_float_digits: '3',
  bytea_output: 'hex',
  standard_conforming_strings: 'on',
  statement_timeout: '0',
  lock_timeout: '0',
  idle_in_transaction_session_timeout: '0',
  transaction_timeout: '0',
};

/** A `SET LOCAL` for each setting that this server has. A plain `SET` would reach a pooler's next client. */
async function localSettings(client: Client, schema: string | undefined): Promise<string> {
  const names = ['search_path', ...Object.keys(fixedSettings)].map(quoteText);
  const { rows } = await client.query<{ name: string; reset_val: string }>(
    `select name, reset_val from pg_catalog.pg_settings where name in (${names})`,
  );
  const settings = rows.map(({ name, reset_val }) => {
    if (name !== 'search_path') return `${name} = ${quoteText(fixedSettings[name] as string)}`;
    // The default path follows `public`, as some hosts keep extensions on it.
    const rest = reset_val.match(/"(?:[^"]|"")+"|[^\s,"]+/g) ?? [];
    const path = rest.map((each) => (each.startsWith('"') ? each : quoteName(each.toLowerCase())));
    return `search_path = ${schema ? quoteName(schema) : ['public', ...path]}`;
  });
  return settings.map((setting) => `set local ${setting};`).join('');
}

async function withPostgres<T>(location: PostgresLocation, work: (connection: Connection) => Promise<T>): Promise<T> {
  const client = await connectPostgres(location);
  let isIdle = true;
  client.connection.on('readyForQuery', ({ status }: { status: string }) => {
    isIdle = status === 'I';
  });
  try {
    const settings = await localSettings(client, location.schema).catch((error: unknown) => {
      throw new StartupError(`Cannot connect to PostgreSQL: ${reason(error)}. Check the database URL.`);
    });
    // Statements that are sent together share a transaction, and a `begin` among them prolongs it.
    const query = async <Result>(sql: string): Promise<Result[]> => {
      const wasIdle = isIdle;
      try {
        return [await client.query(wasIdle ? settings + sql : sql)].flat().at(-1)?.rows ?? [];
      } catch (error) {
        // An error arrives before the transaction's new state does.
        await client.query('').catch(() => undefined);
        const refusesTransaction = (error as { code?: string }).code === '25001';
        const isAlone = refusesTransaction && splitStatements('postgresql', sql).length === 1;
        if (wasIdle && isAlone) return (await client.query(sql)).rows;
        throw error;
      }
    };
    // A pooler greets its client with a process id of its own.
    const [backend] = await query<{ pid: number }>('select pg_backend_pid() as pid');
    return await work({
      provider: 'postgresql',
      isPooled:
        /[?&]pgbouncer=true\b/.test(location.url) || backend?.pid !== (client as { processID?: number }).processID,
      query,
      run: async (script) => void (await query(script)),
    });
  } finally {
    await client.end();
  }
}

export async function withSqlite<T>(path: string, work: (connection: Connection) => Promise<T>): Promise<T> {
  const { default: Sqlite } = await import('libsql');
  let database: InstanceType<typeof Sqlite>;
  try {
    database = new Sqlite(path);
    database.exec('pragma busy_timeout = 10000; select count(*) from sqlite_master');
  } catch (error) {
    throw new StartupError(`Cannot open ${path} as a SQLite database: ${reason(error)}.`);
  }
  try {
    return await work({
      provider: 'sqlite',
      query: async <Result>(sql: string) => database.prepare(sql).all() as Result[],
      run: async (script) => void database.exec(script),
    });
  } finally {
    database.close();
  }
}

async function withMysql<T>(url: string, work: (connection: Connection) => Promise<T>): Promise<T> {
  const { createConnection } = await import('mariadb');
  const settings = { multipleStatements: true, dateStrings: true, bigIntAsNumber: true, connectTimeout: 10_000 };
  const client = await createConnection({ ...mysqlConfig(url), ...settings }).catch((error: unknown) => {
    throw new StartupError(`Cannot connect to MySQL: ${reason(error)}. Check the database URL.`);
  });
  client.on('error', () => undefined);
  try {
    await client.query("set time_zone = '+00:00'");
    return await work({
      provider: 'mysql',
      query: async <Result>(sql: string) => [...(await client.query<Result[]>(sql))],
      run: async (script) => void (await client.query(script)),
    });
  } finally {
    await client.end();
  }
}

export function withConnection<T>(url: string, work: (connection: Connection) => Promise<T>): Promise<T> {
  return byProvider(locate(url), {
    postgresql: (location) => withPostgres(location, work),
    sqlite: ({ path }) => withSqlite(path, work),
    mysql: ({ url }) => withMysql(url, work),
  });
}

async function withSqliteLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw new StartupError(`Cannot make the folder of ${path}: ${reason(error)}.`);
  }
  return withFileLock(`${path}-lock`, work);
}

function withPostgresLock<T>(location: PostgresLocation, work: () => Promise<T>): Promise<T> {
  return withPostgres(location, async (connection) => {
    // A transaction's lock also holds behind PgBouncer. Blocking on it would stall a concurrent index build.
    const attempt = `begin isolation level read committed; select pg_try_advisory_xact_lock(${migrationLock}) as held`;
    while (!(await connection.query<{ held: boolean }>(attempt))[0]?.held) {
      // Whoever holds the lock may need this server connection of the pooler's.
      await connection.run('rollback');
      await delay(100);
    }
    try {
      return await work();
    } finally {
      await connection.run('rollback').catch(() => undefined);
    }
  });
}

function withMysqlLock<T>(url: string, work: () => Promise<T>): Promise<T> {
  return withMysql(url, async (connection) => {
    // The lock is the whole server's, and ends with its connection.
    const attempt = "select get_lock(concat('diptych_', md5(database())), 10) as held";
    while (!(await connection.query<{ held: number }>(attempt))[0]?.held) await delay(100);
    return work();
  });
}

/** Runs `work` while no other process migrates or seeds this database. */
export async function withDatabaseLock<T>(url: string, work: () => Promise<T>): Promise<T> {
  return byProvider(locate(url), {
    postgresql: (location) => withPostgresLock(location, work),
    sqlite: ({ path }) => withSqliteLock(path, work),
    mysql: ({ url }) => withMysqlLock(url, work),
  });
}
