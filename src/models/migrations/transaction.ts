import { setTimeout as delay } from 'node:timers/promises';
import type { Connection } from './connection.js';
import { dialects } from './dialects.js';

export interface LockOptions {
  /** Called each time that a lock was not granted, before the next attempt. */
  readonly onLockWait?: (attempt: number) => void;
  /** How long to keep trying. */
  readonly patienceMs?: number;
}

/** Requests queue behind a waiting migration, so it steps back when a lock is not granted soon, and starts again. */
export async function inTransaction<T>(
  connection: Connection,
  end: 'commit' | 'rollback',
  { onLockWait, patienceMs = 60_000 }: LockOptions,
  work: () => Promise<T>,
): Promise<T> {
  const dialect = dialects[connection.provider];
  let deadline: number | undefined;
  for (let attempt = 1; ; attempt += 1) {
    try {
      await connection.run(dialect.begin);
      const result = await work();
      await connection.run(end === 'commit' ? dialect.commit : 'rollback');
      return result;
    } catch (error) {
      // The error may have ended the transaction already.
      await connection.run('rollback').catch(() => undefined);
      if (!dialect.isLockFailure(error)) throw error;
      deadline ??= Date.now() + patienceMs;
      if (Date.now() >= deadline) {
        throw new Error('another transaction holds a lock that it needs. End that one, or wait until it has ended');
      }
    }
    onLockWait?.(attempt);
    // An empty transaction, as the server may close a session that idles outside one.
    await connection.run('begin');
    await delay(Math.min(attempt * 500, 3000));
    await connection.run('rollback');
  }
}
