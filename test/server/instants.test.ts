import { allowAny, modelViewSet } from 'diptych';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createApi, serializer } from '../../schema/base.js';
import { freshDatabase, type TestDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

const dated = serializer('Publisher', { fields: { id: true, name: true, create_time: { readOnly: false } } });
const publishers = modelViewSet(dated, { permissions: [allowAny], filters: { create_time: ['exact'] } });

describe.each(providers)('date-times on %s, with the server and the session in other time zones', (provider) => {
  let database: TestDatabase;
  let api: OpenApi;

  beforeAll(async () => {
    vi.stubEnv('TZ', 'Pacific/Chatham').stubEnv('PGOPTIONS', '-c TimeZone=America/Lima');
    database = await freshDatabase(provider);
    api = await openApi(createApi().register('publishers', publishers), database.url);
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    await api.close().finally(database.drop);
  });

  it.each(['2024-03-10T02:30:00-08:00', '2024-12-31T23:59:59.250+14:00', '1900-01-01T00:00:00+05:45'])(
    'keep the instant of %s',
    async (time) => {
      const byRest = await api.rest('POST', '/api/publishers/', { json: { name: 'a', create_time: time } });
      const { data } = await api.graphql(
        `mutation { createPublisher(input: { name: "b", create_time: "${time}" }) { create_time } }`,
      );
      expect([Date.parse(byRest.body.create_time), data.createPublisher.create_time]).toEqual([
        Date.parse(time),
        byRest.body.create_time,
      ]);
      const found = await api.rest('GET', `/api/publishers/?create_time=${encodeURIComponent(time)}`);
      expect(found.body.count).toBe(2);
    },
  );
});
