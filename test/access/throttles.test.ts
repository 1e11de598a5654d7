import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { Redis } from 'ioredis';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  anonThrottle,
  type Context,
  memoryCounters,
  redisCounters,
  scopedThrottle,
  type Throttle,
  userThrottle,
} from '../../src/access/index.js';
import { parseRate } from '../../src/access/rate.js';
import { hasRedis, redisUrl } from '../support/services.js';

afterEach(() => {
  vi.useRealTimers();
});

it.each([
  ['10/s', 10, 1],
  ['10/min', 10, 60],
  ['100/15min', 100, 900],
  ['5/hour', 5, 3600],
  ['1/day', 1, 86_400],
])('reads the rate %s', (rate, limit, seconds) => {
  expect(parseRate(rate)).toEqual({ limit, seconds });
});

it.each(['10', '10/month', '10/0s', '-1/s'])('stops start-up at the rate %s', (rate) => {
  expect(() => userThrottle(rate)).toThrow('is not a rate');
});

describe('who shares a count', () => {
  type Call = [throttle: Throttle, ip: string, userId?: number];

  async function secondIsRefused(...calls: Call[]): Promise<boolean> {
    const counters = memoryCounters();
    const waits: (number | null)[] = [];
    for (const [throttle, ip, id] of calls) {
      waits.push(await throttle.wait({ user: id ? { id } : null, request: { ip } } as Context, counters));
    }
    return waits[1] !== null;
  }

  const [anon, user] = [anonThrottle('1/min'), userThrottle('1/min')];

  it.each<[string, Call, Call, boolean]>([
    ['one address', [anon, '192.0.2.1'], [anon, '::ffff:192.0.2.1'], true],
    ['one address from two ports', [anon, '192.0.2.1:1000'], [anon, '192.0.2.1:1001'], true],
    ['two addresses', [anon, '192.0.2.1'], [anon, '192.0.2.2'], false],
    ['one IPv6 network', [anon, '2001:db8::1'], [anon, '2001:0db8:0:0:ffff::2'], true],
    ['two IPv6 networks', [anon, '2001:db8::1'], [anon, '2001:db8:0:1::1'], false],
    ['a user under anonThrottle', [anon, '192.0.2.1', 1], [anon, '192.0.2.1', 1], false],
    ['one user at two addresses', [user, '192.0.2.1', 1], [user, '192.0.2.2', 1], true],
    ['two users at one address', [user, '192.0.2.1', 1], [user, '192.0.2.1', 2], false],
    ['one scope', [scopedThrottle('a', '1/min'), '', 1], [scopedThrottle('a', '1/min'), '', 1], true],
    ['two scopes', [scopedThrottle('a', '1/min'), '', 1], [scopedThrottle('b', '1/min'), '', 1], false],
    ['two periods', [user, '', 1], [userThrottle('1/day'), '', 1], false],
  ])('%s', async (_name, first, second, shared) => {
    expect(await secondIsRefused(first, second)).toBe(shared);
  });
});

describe('memoryCounters', () => {
  it('says how long to wait, and opens again when the window ends', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const counters = memoryCounters();
    expect(await counters.take('a', 1, 60)).toBeNull();
    vi.advanceTimersByTime(45_500);
    expect(await counters.take('a', 1, 60)).toBe(15);
    vi.advanceTimersByTime(14_500);
    expect(await counters.take('a', 1, 60)).toBeNull();
  });

  it('forgets the quietest callers rather than grow', async () => {
    const counters = memoryCounters();
    await counters.take('quiet', 1, 60);
    for (let index = 0; index < 2000; index += 1) {
      await counters.take(String(index).padEnd(10_000), 1, 60);
      await counters.take('busy', 1, 60);
    }
    expect(await counters.take('quiet', 1, 60)).toBeNull();
    expect(await counters.take('busy', 1, 60)).not.toBeNull();
  });
});

describe.skipIf(!hasRedis)('redisCounters', () => {
  async function client(url: string): Promise<Redis> {
    const redis = new Redis(url, { retryStrategy: () => 20 });
    onTestFinished(() => redis.disconnect());
    await once(redis, 'ready');
    return redis.on('error', () => undefined);
  }

  /** A way to Redis that can be made to swallow what it is sent, and be cut. */
  async function relay(): Promise<{ url: string; sockets: Socket[] }> {
    const url = new URL(redisUrl);
    const [port, host] = [Number(url.port || 6379), url.hostname];
    const sockets: Socket[] = [];
    const server = createServer((socket) => {
      const upstream = connect(port, host).on('error', () => socket.destroy());
      socket.on('error', () => undefined).on('close', () => upstream.destroy());
      socket.pipe(upstream).pipe(socket);
      sockets.push(socket);
    });
    onTestFinished(() => {
      server.close();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    return { url: url.href, sockets };
  }

  it('shares counts and refunds between instances', async () => {
    const [first, second] = [redisCounters(await client(redisUrl)), redisCounters(await client(redisUrl))];
    const key = randomUUID();
    await first.take(key, 1, 60);
    await first.refund(key, 1, 60);
    expect(await second.take(key, 1, 60)).toBeNull();
    expect(await first.take(key, 1, 60)).toBeGreaterThan(1);
  });

  it('goes by its own counts while Redis is silent, and shares again when it is back', async () => {
    const { url, sockets } = await relay();
    const [counters, other] = [redisCounters(await client(url)), redisCounters(await client(redisUrl))];
    const key = randomUUID();
    await counters.take(key, 2, 60);
    for (const socket of sockets) socket.unpipe();
    expect([await counters.take(key, 2, 60), await counters.take(key, 2, 60)]).toEqual([null, expect.any(Number)]);

    for (const socket of sockets) socket.destroy();
    const sharesAgain = async (): Promise<boolean> => {
      const fresh = randomUUID();
      await other.take(fresh, 1, 60);
      return (await counters.take(fresh, 1, 60)) !== null;
    };
    await expect.poll(sharesAgain, { timeout: 20_000 }).toBe(true);
  });
});
