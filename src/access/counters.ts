import type { Redis } from 'ioredis';
import { LRUCache } from 'lru-cache';
import type { RateLimiterRedis } from 'rate-limiter-flexible';
import type { Counters } from './contracts.js';

interface RateWindow {
  uses: number;
  readonly endsAt: number;
}

/** About 100,000 callers. Past that, those not seen for longest are forgotten. */
const MEMORY_BYTES = 16_000_000;
const WINDOW_BYTES = 120;
const REDIS_PATIENCE_MS = 250;
const REDIS_PAUSE_MS = 1000;

function secondsToWait(uses: number, limit: number, remainingMs: number): number | null {
  return uses > limit ? Math.max(1, Math.ceil(remainingMs / 1000)) : null;
}

/** Counts in this process. The memory store of rate-limiter-flexible has no bound, and keeps a timer for each key. */
export function memoryCounters(): Counters {
  const windows = new LRUCache<string, RateWindow>({
    maxSize: MEMORY_BYTES,
    sizeCalculation: (_window, key) => WINDOW_BYTES + key.length,
  });
  return {
    async take(key: string, limit: number, seconds: number): Promise<number | null> {
      const now = Date.now();
      const name = `${seconds}:${key}`;
      let window = windows.get(name);
      if (!window || window.endsAt <= now) {
        window = { uses: 0, endsAt: now + seconds * 1000 };
        windows.set(name, window);
      }
      window.uses += 1;
      return secondsToWait(window.uses, limit, window.endsAt - now);
    },
    async refund(key: string, _limit: number, seconds: number): Promise<void> {
      const window = windows.get(`${seconds}:${key}`);
      if (window && window.uses > 0) window.uses -= 1;
    },
  };
}

function withinPatience<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    // After a busy spell timers run before sockets are read, so a reply that has come gets one more turn.
    const timer = setTimeout(
      () => setImmediate(reject, new Error('Redis did not reply in time to a throttle count.')),
      REDIS_PATIENCE_MS,
    );
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Counts in Redis for all instances. While Redis is unreachable, each goes by the uses that it has seen itself. */
export function redisCounters(redis: Redis): Counters {
  const local = memoryCounters();
  let limiter: Promise<RateLimiterRedis> | undefined;
  let pausedUntil = 0;

  async function shared<T>(work: (store: RateLimiterRedis) => Promise<T>): Promise<T | undefined> {
    if (redis.status !== 'ready' || Date.now() < pausedUntil) return undefined;
    // Only its counting is used: the limit and the period come with each call.
    limiter ??= import('rate-limiter-flexible').then(
      (library) =>
        new library.RateLimiterRedis({ storeClient: redis, keyPrefix: 'diptych:throttle', points: 1, duration: 1 }),
    );
    const store = await limiter;
    try {
      return await withinPatience(work(store));
    } catch {
      pausedUntil = Date.now() + REDIS_PAUSE_MS;
      return undefined;
    }
  }

  return {
    async take(key: string, limit: number, seconds: number): Promise<number | null> {
      const localWait = await local.take(key, limit, seconds);
      const count = await shared((store) => store.penalty(`${seconds}:${key}`, 1, { customDuration: seconds }));
      return count ? secondsToWait(count.consumedPoints, limit, count.msBeforeNext) : localWait;
    },
    async refund(key: string, limit: number, seconds: number): Promise<void> {
      await local.refund(key, limit, seconds);
      await shared((store) => store.reward(`${seconds}:${key}`, 1, { customDuration: seconds }));
    },
  };
}
