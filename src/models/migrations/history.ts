import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Provider } from '../metadata.js';

export interface Migration {
  readonly name: string;
  readonly script: string;
}

/** Beside each migration: the schema that it leads to, so that the next one needs no shadow database. */
export const snapshotFile = 'schema.snapshot';

/** `directory` holds one database's migrations, in Prisma's format. */
export function readMigrations(directory: string): Migration[] {
  if (!existsSync(directory)) return [];
  return readdirSync(directory)
    .filter((name) => existsSync(join(directory, name, 'migration.sql')))
    .sort()
    .map((name) => ({ name, script: readFileSync(join(directory, name, 'migration.sql'), 'utf8') }));
}

export function writeMigration(directory: string, provider: Provider, migration: Migration, schema: string): void {
  const folder = join(directory, migration.name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(directory, 'migration_lock.toml'), `provider = "${provider}"\n`);
  writeFileSync(join(folder, snapshotFile), schema);
  writeFileSync(join(folder, 'migration.sql'), migration.script);
}
