import pg from 'pg';
import { type Probe, SERVER_GONE } from '../watchdog.js';

/** How PgBouncer says that it has tried the server, and failed. */
const POOLER_HAS_NO_SERVER = /login has been failing|cannot connect to server/;

/** PgBouncer reports all its troubles as protocol violations. PostgreSQL's own errors name their place in its source. */
export const isFromPooler = (error: pg.DatabaseError): boolean => error.code === '08P01' && error.file === undefined;

export function probe(config: pg.ClientConfig): Probe {
  const client = new pg.Client(config);
  const drop = (): void => void client.connection.stream.destroy();
  client.on('error', drop);
  const ask = async (): Promise<boolean> => {
    try {
      await client.connect();
      made.connected = true;
      await client.query('select 1');
      return false;
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      return SERVER_GONE.test(code) || POOLER_HAS_NO_SERVER.test(message);
    } finally {
      void client.end();
    }
  };
  const made = { connected: false, isGone: ask(), drop };
  return made;
}
