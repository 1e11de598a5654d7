import { randomBytes } from 'node:crypto';
import { chmodSync, copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { inject } from 'vitest';
import { withFileLock } from '../../src/models/file-lock.js';
import { readSchema } from '../../src/models/generator/index.js';
import { emptySchema } from '../../src/models/generator/schema-text.js';
import type { Provider } from '../../src/models/metadata.js';
import { applyMigrations } from '../../src/models/migrations/apply.js';
import { type Connection, withConnection } from '../../src/models/migrations/connection.js';
import { readMigrations } from '../../src/models/migrations/history.js';
import { administerMysql, copyMysqlDatabase, mysqlDatabaseUrl } from './mysql.js';
import { fixtureModels, projectRoot } from './paths.js';
import { administer, postgresDatabaseUrl } from './postgres.js';
import { sharedPath, temporaryFolder } from './services.js';

export interface TestDatabase {
  readonly url: string;
  drop(): Promise<void>;
}

const run = inject('run');

function sqliteDatabase(template?: string): TestDatabase {
  const path = join(temporaryFolder(), 'test.db');
  if (template) {
    copyFileSync(template, path);
    if (existsSync(`${template}-wal`)) copyFileSync(`${template}-wal`, `${path}-wal`);
    chmodSync(path, 0o600);
  }
  return { url: `file:${path}`, drop: async () => rmSync(dirname(path), { recursive: true, force: true }) };
}

async function postgresDatabase(template = 'template0'): Promise<TestDatabase> {
  const name = `${run.prefix}_${randomBytes(6).toString('hex')}`;
  await administer(`create database ${name} template ${template}`);
  const drop = async (): Promise<void> => void (await administer(`drop database if exists ${name} with (force)`));
  return { url: postgresDatabaseUrl(name), drop };
}

async function mysqlDatabase(template?: string): Promise<TestDatabase> {
  const name = `${run.prefix}_${randomBytes(6).toString('hex')}`;
  await administerMysql(`create database ${name} character set utf8mb4`);
  if (template) await copyMysqlDatabase(template, name);
  return { url: mysqlDatabaseUrl(name), drop: () => administerMysql(`drop database if exists ${name}`) };
}

/** Each makes a copy of a database, by its path or name, or else an empty one. */
const makers = { sqlite: sqliteDatabase, postgresql: postgresDatabase, mysql: mysqlDatabase };

/** A database without tables. */
export async function emptyDatabase(provider: Provider): Promise<TestDatabase> {
  return makers[provider]();
}

/** Fills a template once for the whole run, and copies it. */
async function copyOf(provider: Provider, key: string, fill: (url: string) => Promise<unknown>): Promise<TestDatabase> {
  const note = join(run.folder, `template-${provider}-${key}`);
  const template = await withFileLock(`${note}.lock`, async () => {
    if (!existsSync(note)) {
      const { url } = await emptyDatabase(provider);
      await fill(url);
      writeFileSync(note, url);
    }
    return readFileSync(note, 'utf8');
  });
  return makers[provider](provider === 'sqlite' ? template.slice('file:'.length) : new URL(template).pathname.slice(1));
}

/** Tests write names in double quotes and join texts with `||`, on every database. */
export async function withStandardQuotes(connection: Connection): Promise<Connection> {
  if (connection.provider === 'mysql')
    await connection.run("set sql_mode = concat(@@sql_mode, ',ANSI_QUOTES,PIPES_AS_CONCAT')");
  return connection;
}

/** A test's SQL with its names, casts and times as MySQL spells them, if that is the database. */
export function speltFor(provider: Provider, sql: string): string {
  if (provider !== 'mysql') return sql;
  const inUtc = (_: string, time: string, fraction = '', zone = 'Z'): string =>
    `'${new Date(time.replace(' ', 'T') + zone).toISOString().slice(0, 19)}${fraction}'`;
  return sql
    .replace(/'[^']*'|"([^"]*)"/g, (text, name) => (name ? `\`${name}\`` : text))
    .replace(/ as (text|integer)\)/g, (_, type) => (type === 'text' ? ' as char)' : ' as signed)'))
    .replace(/'(\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?)(\.\d+)?(Z|[+-]\d\d:\d\d)'/g, inUtc);
}

/** The SQL that makes an empty table number its rows from 1 again. */
export const rewindIds: Record<Provider, (table: string) => string> = {
  sqlite: (table) => `delete from sqlite_sequence where name = '${table}'`,
  postgresql: (table) => `select setval('"${table}_id_seq"', 1, false)`,
  mysql: (table) => `alter table "${table}" auto_increment = 1`,
};

export async function runSql(url: string, script: string): Promise<void> {
  if (script === '') return;
  return withConnection(url, async (connection) => (await withStandardQuotes(connection)).run(script));
}

export function querySql<Result = Record<string, unknown>>(url: string, sql: string): Promise<Result[]> {
  return withConnection(url, async (connection) => (await withStandardQuotes(connection)).query<Result>(sql));
}

async function createFixtureTables(provider: Provider, fixture: string, url: string): Promise<void> {
  const { schemaVariants } = await import('../../src/models/generator/datamodel.js');
  const { migrationScript } = await import('../../src/models/migrations/script.js');
  const schema = schemaVariants(readSchema(fixtureModels(fixture).schemaPath), [provider]).get(provider);
  if (!schema) throw new Error(`The fixture ${fixture} cannot run on ${provider}.`);
  await runSql(url, (await migrationScript(provider, emptySchema(provider), schema)) ?? '');
}

/** A database with the empty tables of the bookstore, or of `test/fixtures/<app>/schema.prisma`. */
export function freshDatabase(provider: Provider, app: string = projectRoot): Promise<TestDatabase> {
  if (resolve(app) !== projectRoot) return copyOf(provider, app, (url) => createFixtureTables(provider, app, url));
  const migrations = readMigrations(join(projectRoot, 'prisma', 'migrations', provider));
  return copyOf(provider, 'bookstore.migrations', (url) => applyMigrations(url, migrations));
}

export async function chinookDatabase(provider: Provider): Promise<TestDatabase> {
  if (provider === 'sqlite') return sqliteDatabase(join(sharedPath, 'chinook', 'chinook.sqlite'));
  const script = readFileSync(join(sharedPath, 'chinook', 'chinook.postgresql.sql'), 'utf8');
  // Up to its `\c` line, the script drops and makes a database with a fixed name.
  const tables = script.replace(/^.*?\\c \w+;/s, '');
  const forMysql = (): string =>
    tables
      .replaceAll(' SERIAL ', ' INT AUTO_INCREMENT ')
      .replaceAll(' TIMESTAMP', ' DATETIME')
      .replaceAll('\\', '\\\\');
  return copyOf(provider, 'chinook.rows', (url) => runSql(url, provider === 'mysql' ? forMysql() : tables));
}
