import { statSync } from 'node:fs';
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../../models/metadata.js';
import type { Connection } from '../../models/migrations/connection.js';
import type { DatabaseLocation } from '../../models/migrations/database-url.js';
import type { DatabaseSchema, SchemaScope } from './catalogue.js';
import { readMysql } from './read-mysql.js';
import { readPostgres } from './read-postgres.js';
import { readSqlite } from './read-sqlite.js';

const readers: Record<Provider, (connection: Connection, scope: SchemaScope) => Promise<DatabaseSchema>> = {
  mysql: readMysql,
  postgresql: readPostgres,
  sqlite: readSqlite,
};

/** Opening a SQLite file that is not there would make it. */
export function requireDatabase(location: DatabaseLocation): void {
  if (location.path !== undefined && !statSync(location.path, { throwIfNoEntry: false })?.isFile()) {
    throw new StartupError(`There is no database file at ${location.path}. Check the path after "file:".`);
  }
}

/** Leaves the connection read-only. */
export function introspect(connection: Connection, scope: SchemaScope): Promise<DatabaseSchema> {
  return readers[connection.provider](connection, scope);
}
