import type { Provider } from '../../src/models/metadata.js';

interface RawClient {
  $executeRawUnsafe(sql: string): Promise<unknown>;
}

export async function emptyTables(db: RawClient, tables: readonly string[]): Promise<void> {
  for (const table of tables) await db.$executeRawUnsafe(`delete from "${table}"`);
}

/** Makes each table's next id follow its highest, so that the same writes make the same rows again. */
export async function rewindIds(db: RawClient, provider: Provider, tables: readonly string[]): Promise<void> {
  const next = (table: string): string =>
    `setval(pg_get_serial_sequence('"${table}"', 'id'), (select coalesce(max(id), 0) + 1 from "${table}"), false)`;
  await db.$executeRawUnsafe(
    provider === 'sqlite' ? 'delete from sqlite_sequence' : `select ${tables.map(next).join(', ')}`,
  );
}

export async function addLinks(db: RawClient, table: string, pairs: readonly (readonly number[])[]): Promise<void> {
  const values = pairs.map((pair) => `(${pair.join(', ')})`).join(', ');
  if (values) await db.$executeRawUnsafe(`insert into "${table}" ("A", "B") values ${values}`);
}
