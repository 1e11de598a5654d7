import { setTimeout as delay } from 'node:timers/promises';

const retryMs = 50;

/**
 * Runs `work` while no other process holds the lock at `path`. Node has no file locks, so this borrows SQLite's,
 * which the system frees when their process dies.
 */
export async function withFileLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const { default: Sqlite } = await import('libsql');
  const lock = new Sqlite(path);
  const acquire = (): boolean => {
    try {
      lock.exec('pragma journal_mode = off; begin exclusive');
      return true;
    } catch (error) {
      if ((error as { code?: string }).code === 'SQLITE_BUSY') return false;
      throw error;
    }
  };
  try {
    while (!acquire()) await delay(retryMs);
    return await work();
  } finally {
    lock.close();
  }
}
