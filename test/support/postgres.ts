import { userInfo } from 'node:os';
import { withConnection } from '../../src/models/migrations/connection.js';

/** A database on the server that tests use. Its user must be allowed to make databases. */
export const postgresUrl =
  process.env.TEST_POSTGRES_URL ?? `postgresql://${encodeURIComponent(userInfo().username)}@127.0.0.1:5432/postgres`;

export function postgresDatabaseUrl(name: string): string {
  const url = new URL(postgresUrl);
  url.pathname = `/${name}`;
  return url.href;
}

export function administer<Result>(sql: string): Promise<Result[]> {
  return withConnection(postgresUrl, (connection) => connection.query<Result>(sql));
}
