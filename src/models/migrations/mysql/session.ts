import { type Connection, withConnection } from '../connection.js';
import { inTransaction, type LockOptions } from '../transaction.js';
import { mysql } from './dialect.js';

/** A connection with a migration's settings, which no other session of this kind has at the same time. */
export interface MigrationSession {
  readonly url: string;
  readonly database: string;
  readonly connection: Connection;
  /** Runs `work` in a transaction, again and again while it is refused a lock. */
  patiently<T>(work: () => Promise<T>): Promise<T>;
}

export function withSettings<T>(url: string, work: (connection: Connection) => Promise<T>): Promise<T> {
  return withConnection(url, async (connection) => {
    await mysql.prepare(connection, undefined);
    return work(connection);
  });
}

export function withSession<T>(
  url: string,
  options: LockOptions,
  work: (session: MigrationSession) => Promise<T>,
): Promise<T> {
  return withSettings(url, async (connection) => {
    // The server finishes the statement of a process that was killed, and holds its lock until then.
    const attempt =
      "select database() as name, get_lock(concat('diptych_script_', md5(ifnull(database(), ''))), 10) as held";
    for (;;) {
      const [row] = await connection.query<{ name: string | null; held: number }>(attempt);
      if (!row?.name) throw new Error('the URL names no database');
      const patiently: MigrationSession['patiently'] = (step) => inTransaction(connection, 'commit', options, step);
      if (row.held) return work({ url, database: row.name, connection, patiently });
    }
  });
}

/** The server's own words, without the driver's numbers and its copy of the SQL. */
export function reasonOf(error: unknown): string {
  const { sqlMessage, message } = error as Error & { sqlMessage?: string };
  return (sqlMessage ?? message).replace(/\.$/, '');
}
