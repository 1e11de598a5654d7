import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { emptyDatabase, querySql, type TestDatabase } from '../support/databases.js';
import { type EventStream, openStream, subscribe } from '../support/events.js';
import { type OutageProxy, startProxy } from '../support/proxy.js';
import { hasPostgres, hasRedis, redisUrl } from '../support/services.js';
import { type Shop, startShop, statuses, surfaces, times } from './shop.js';

const patiently = { timeout: 30_000 };

describe.skipIf(!hasPostgres || !hasRedis)('two instances on one PostgreSQL and one Redis', () => {
  let database: TestDatabase;
  /** Only `near` reaches the services through these. */
  let postgres: OutageProxy;
  let redis: OutageProxy;
  let near: Shop;
  let far: Shop;
  const either = (index: number): Shop => (index % 2 ? near : far);
  const readiness = (shop: Shop): Promise<unknown> => shop.read('/readyz');

  beforeAll(async () => {
    database = await emptyDatabase('postgresql');
    [postgres, redis] = await Promise.all([startProxy(database.url), startProxy(redisUrl)]);
    const env = { SAMPLE_DATA: 'on', THROTTLE: 'on', TRUST_PROXY: 'on', DATABASE_TIMEOUT_MS: '1000' };
    [near, far] = await Promise.all([
      startShop({ ...env, DATABASE_URL: postgres.url, REDIS_URL: redis.url }),
      startShop({ ...env, DATABASE_URL: database.url, REDIS_URL: redisUrl }),
    ]);
  });
  afterAll(async () => {
    await Promise.all([near?.server.stop(), far?.server.stop()]);
    await Promise.all([postgres.refuse(), redis.refuse(), database.drop()]);
  });

  /** Logins are limited to 60 a minute from one address. These are empty, so that no password is hashed. */
  async function logins(count: number, address: string, shopFor: (index: number) => Shop): Promise<object> {
    const request = { token: undefined, headers: { 'X-Forwarded-For': address } };
    const results = [];
    for (let index = 0; index < count; index += 1) {
      results.push(await shopFor(index).rest('POST', '/api/auth/token/', {}, request));
    }
    return statuses(results);
  }

  const watch = (shop: Shop): Promise<EventStream> => openStream(`${shop.server.url}/api/publishers/events/`);

  it('migrate and seed once when they start together', async () => {
    const twins = (table: string, columns: string): Promise<unknown[]> =>
      querySql(database.url, `select ${columns} from "${table}" group by ${columns} having count(*) > 1`);
    expect([...(await twins('Book', 'name')), ...(await twins('_prisma_migrations', 'migration_name'))]).toEqual([]);
    expect((await near.read('/api/users/')).count).toBe(1);
    expect((await far.read('/api/books/')).count).toBeGreaterThan(30);
  });

  it('share throttles', async () => {
    expect(await logins(64, '192.0.2.1', either)).toEqual({ 400: 60, 429: 4 });
  });

  it('share events, each once, on both surfaces', async () => {
    const stream = await watch(near);
    const subscription = await subscribe(far.server.url, 'subscription { publisherChanged { action id } }');
    const id = await far.add('Publisher');
    await expect.poll(() => stream.events.length, patiently).toBe(1);
    await near.remove('GraphQL', 'Publisher', id);
    const expected = ['created', 'deleted'].map((action) => ({ action, id }));
    await expect.poll(() => stream.events, patiently).toMatchObject(expected);
    await expect.poll(() => subscription.events.map(({ data }) => data.publisherChanged), patiently).toEqual(expected);
    stream.close();
    subscription.close();
  });

  it.each(surfaces)('share idempotency keys on %s', async (surface) => {
    const key = { headers: { 'Idempotency-Key': `shared-${surface}` } };
    const results = await times(10, (index) => either(index).create(surface, 'Publisher', { name: surface }, key));
    expect(statuses(results)).toEqual({ 200: 10 });
    expect(new Set(results.map(({ body }) => body.id)).size).toBe(1);
  });

  it('run racing writes one after another, and fail no unrelated one', async () => {
    const input = await near.bookInput();
    const twins = await times(30, (index) => either(index).create('REST', 'Book', input));
    expect(statuses(twins)).toEqual({ 200: 1, 400: 29 });
    const id = twins.find(({ status }) => status === 200)?.body.id;
    await times(4, (index) => either(index).discount('GraphQL', id, 50));
    expect((await near.read(`/api/books/${id}/`)).price).toBe('6.25');
    const others = await times(64, (index) => either(index).create('REST', 'Book', { ...input, name: `no. ${index}` }));
    expect(statuses(others)).toEqual({ 200: 64 });
  });

  describe.each(['refuse', 'hang'] as const)('when one meets "%s"', (outage) => {
    it('from PostgreSQL, it returns 503 and stays alive, then recovers', async () => {
      await postgres[outage]();
      const results = await Promise.all([
        ...surfaces.map((surface) => near.create(surface, 'Publisher', { name: 'Unheard' })),
        near.rest('GET', '/api/books/', undefined, { token: undefined }),
        near.graphql('{ books { totalCount } }', {}, { token: undefined }),
        near.rest('GET', '/readyz'),
      ]);
      expect(statuses(results)).toEqual({ 503: 5 });
      expect((await near.client.rest('GET', '/api/books/')).headers.get('Retry-After')).toBe('1');
      expect((await near.rest('GET', '/healthz')).status).toBe(200);
      await postgres.restore();
      await expect.poll(() => readiness(near), patiently).toMatchObject({ status: 'ok' });
      expect((await near.create('REST', 'Publisher', { name: 'Heard' })).status).toBe(200);
    });

    it('from Redis, it serves and throttles alone, ends the streams that missed a change, then recovers', async () => {
      const [deaf, unaware] = await Promise.all([watch(near), watch(far)]);
      await redis[outage]();
      await near.add('Publisher');
      expect(await logins(62, outage === 'hang' ? '192.0.2.2' : '192.0.2.3', () => near)).toEqual({ 400: 60, 429: 2 });
      await deaf.ended;
      await expect.poll(() => readiness(near), patiently).toEqual({ status: 'ok', database: 'ok', redis: 'away' });
      await redis.restore();
      await unaware.ended;
      await expect.poll(() => readiness(near), patiently).toMatchObject({ redis: 'ok' });
      const stream = await watch(near);
      const id = await far.add('Publisher');
      await expect.poll(() => stream.events, patiently).toMatchObject([{ id }]);
      stream.close();
    });
  });
});
