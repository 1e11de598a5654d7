import { randomUUID } from 'node:crypto';
import { expect, it, onTestFinished, vi } from 'vitest';
import { LocalBus } from '../../src/server/event-bus.js';
import { RedisLink } from '../../src/server/redis.js';
import { hasRedis, redisUrl } from '../support/services.js';

it.skipIf(!hasRedis)('an instance hears those of its own Redis database, and those that name none', async () => {
  const prefix = `${randomUUID()}:`;
  async function instance(database: string): Promise<{ bus: LocalBus; link: RedisLink; heard: unknown[] }> {
    const bus = new LocalBus(console);
    const link = new RedisLink(new URL(database, redisUrl).href, prefix, bus, console);
    onTestFinished(() => link.close());
    await link.open();
    const heard: unknown[] = [];
    bus.subscribe((changes) => heard.push(...changes), vi.fn());
    return { bus, link, heard };
  }
  const [unnumbered, zero, staging] = await Promise.all(['/', '/0', '/2'].map(instance));

  staging.bus.publish(['trial']);
  await staging.link.commands.ping();
  zero.bus.publish(['live']);
  // As version 0.1 publishes.
  await zero.link.commands.publish(`${prefix}changes`, JSON.stringify({ from: 'old', changes: ['released'] }));

  await vi.waitUntil(() => [unnumbered, staging].every(({ heard }) => heard.includes('released')), 20_000);
  expect([unnumbered.heard, staging.heard]).toEqual([
    ['live', 'released'],
    ['trial', 'released'],
  ]);
});
