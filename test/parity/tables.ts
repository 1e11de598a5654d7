import type { Provider } from '../../src/models/metadata.js';
import { speltFor } from '../support/databases.js';

interface RawClient {
  $executeRawUnsafe(sql: string): Promise<unknown>;
}

export async function emptyTables(db: RawClient, provider: Provider, tables: readonly string[]): Promise<void> {
  for (const table of tables) await db.$executeRawUnsafe(speltFor(provider, `delete from "${table}"`));
}

/** Makes each table's next id follow its highest, so that the same writes make the same rows again. */
export async function rewindIds(db: RawClient, provider: Provider, tables: readonly string[]): Promise<void> {
  const next = (table: string): string =>
    `setval(pg_get_serial_sequence('"${table}"', 'id'), (select coalesce(max(id), 0) + 1 from "${table}"), false)`;
  const statements: Record<Provider, string[]> = {
    sqlite: ['delete from sqlite_sequence'],
    postgresql: [`select ${tables.map(next).join(', ')}`],
    mysql: tables.map((table) => `alter table ${table} auto_increment = 1`),
  };
  for (const statement of statements[provider]) await db.$executeRawUnsafe(statement);
}

export async function addLinks(
  db: RawClient,
  provider: Provider,
  table: string,
  pairs: readonly (readonly number[])[],
): Promise<void> {
  const values = pairs.map((pair) => `(${pair.join(', ')})`).join(', ');
  if (values) await db.$executeRawUnsafe(speltFor(provider, `insert into "${table}" ("A", "B") values ${values}`));
}
