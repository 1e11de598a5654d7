import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Client } from 'pg';
import { StartupError } from '../../errors/startup.js';
import { withFileLock } from '../file-lock.js';
import type { Provider } from '../metadata.js';
import { type DatabaseLocation, locate } from './database-url.js';

/** A plain connection, for work on the schema rather than on rows. */
export interface Connection {
  readonly provider: Provider;
  query<Result>(sql: string): Promise<Result[]>;
  /** Runs several statements, outside any transaction. */
  run(script: string): Promise<void>;
}

type Postgres = Extract<DatabaseLocation, { provider: 'postgresql' }>;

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

async function connectPostgres({ url }: Postgres): Promise<Client> {
  const { default: pg } = await import('pg');
  try {
    const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
    // A lost connection fails the query in progress, which is report enough.
    client.on('error', () => undefined);
    await client.connect();
    return client;
  } catch (error) {
    throw new StartupError(`Cannot connect to PostgreSQL: ${reason(error)}. Check the database URL.`);
  }
}

async function withPostgres<T>(location: Postgres, work: (connection: Connection) => Promise<T>): Promise<T> {
  const client = await connectPostgres(location);
  try {
    if (location.schema) await client.query(`set search_path to ${quoteName(location.schema)}`);
    return await work({
      provider: 'postgresql',
      query: async (sql) => (await client.query(sql)).rows,
      run: async (script) => void (await client.query(script)),
    });
  } finally {
    await client.end();
  }
}

async function withSqlite<T>(path: string, work: (connection: Connection) => Promise<T>): Promise<T> {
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

export function withConnection<T>(url: string, work: (connection: Connection) => Promise<T>): Promise<T> {
  const location = locate(url);
  return location.provider === 'sqlite' ? withSqlite(location.path, work) : withPostgres(location, work);
}

/** Runs `work` while no other process migrates or seeds this database. */
export async function withDatabaseLock<T>(url: string, work: () => Promise<T>): Promise<T> {
  const location = locate(url);
  if (location.provider === 'sqlite') {
    try {
      mkdirSync(dirname(location.path), { recursive: true });
    } catch (error) {
      throw new StartupError(`Cannot make the folder of ${location.path}: ${reason(error)}.`);
    }
    return withFileLock(`${location.path}-lock`, work);
  }
  return withPostgres(location, async (connection) => {
    // A transaction's lock also holds behind PgBouncer. Blocking on it would stall a concurrent index build.
    await connection.run('begin');
    const attempt = `select pg_try_advisory_xact_lock(${migrationLock}) as held`;
    while (!(await connection.query<{ held: boolean }>(attempt))[0]?.held) await delay(100);
    return work();
  });
}
