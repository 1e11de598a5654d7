import { afterAll, beforeAll, describe } from 'vitest';
import { freshDatabase, type TestDatabase } from '../support/databases.js';
import { allProviders } from '../support/services.js';
import { conditionalRequests } from './guarantees/conditional.js';
import { hostileSizes } from './guarantees/hostile-sizes.js';
import { idempotency } from './guarantees/idempotency.js';
import { races } from './guarantees/races.js';
import { timeZones } from './guarantees/time-zones.js';
import { type Shop, startShop } from './shop.js';

// The suites share one server process for each database, with the default limits.
describe.each(allProviders)('a server on %s', (provider) => {
  let database: TestDatabase;
  let shop: Shop;

  beforeAll(async () => {
    database = await freshDatabase(provider);
    shop = await startShop({ DATABASE_URL: database.url, TZ: 'Asia/Kathmandu', PGOPTIONS: '-c TimeZone=America/Lima' });
  });
  afterAll(async () => {
    await shop?.server.stop();
    await database.drop();
  });

  const stage = { provider, shop: () => shop, databaseUrl: () => database.url };
  describe('in a race', () => races(stage));
  describe('with conditional requests', () => conditionalRequests(stage));
  describe('with an Idempotency-Key', () => idempotency(stage));
  describe('in a far time zone', () => timeZones(stage));
  describe('under the default limits', () => hostileSizes(stage));
});
