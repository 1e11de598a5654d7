import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { allowAny, define, modelViewSet } from '../../src/index.js';
import { models } from '../fixtures/field-types/generated/models.js';
import type { ClientResponse } from '../support/client.js';
import { freshDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

const { serializer, createApi } = define(models);
const api = createApi({ permissions: [allowAny] });
api.register('samples', modelViewSet(serializer('Sample', { fields: 'all' })));

/** A field, the JSON that is sent for it, and what must be read back. */
const kept: [string, string, unknown][] = [
  ['text', '"😀😀😀😀"', '😀😀😀😀'],
  ['uuid', '"123E4567E89B12D3A456426614174000"', '123e4567-e89b-12d3-a456-426614174000'],
  ['small', '-32768', -32_768],
  ['whole', '2147483647', 2_147_483_647],
  ['big', '9007199254740993', '9007199254740993'],
  ['big', '-9223372036854775808', '-9223372036854775808'],
  ['float', '0.30000000000000004', 0.30000000000000004],
  ['float', '1e308', 1e308],
  ['float', '5e-324', Number.MIN_VALUE],
  ['money', '9999999999.99', '9999999999.99'],
  ['money', '"-0"', '0.00'],
  ['ratio', '0.000000123456789012345', '0.000000123456789012345'],
  ['ratio', '1.23456789012345e14', '123456789012345'],
  ['flag', 'false', false],
  ['day', '"0001-01-01"', '0001-01-01'],
  ['day', '"9999-12-31"', '9999-12-31'],
  ['instant', '"0050-06-01T00:30:00.5+01:00"', '0050-05-31T23:30:00.500Z'],
  ['instant', '"9999-12-31T23:59:59.999Z"', '9999-12-31T23:59:59.999Z'],
  ['zoned', '"1890-01-01T08:00:00+08:00"', '1890-01-01T00:00:00.000Z'],
  ['clock', '"23:59:59.5"', '23:59:59.500'],
  ['json', '{"$type": "DateTime", "value": [1.5, null, "书"]}', { $type: 'DateTime', value: [1.5, null, '书'] }],
  ['json', '{"toJSON": 1, "constructor": {"name": "x"}}', { toJSON: 1, constructor: { name: 'x' } }],
  ['json', '"123"', '123'],
  ['json', 'false', false],
  ['json', 'null', null],
  ['bytes', `"${'+/8A'.repeat(40)}"`, '+/8A'.repeat(40)],
  ['bytes', '""', ''],
];

const refused = [
  ['text', '"\\u0000"'],
  ['small', '32768'],
  ['whole', '2147483648'],
  ['big', '9223372036854775808'],
  ['float', '1e999999999'],
  ['float', '1.7976931348623157e308'],
  ['ratio', '1e35'],
  ['instant', '"0000-01-01T00:00:00Z"'],
  ['json', '{"a": "\\u0000"}'],
  ['json', '{"a": 9007199254740993}'],
];

describe.each(providers)('values on %s', (provider) => {
  let server: OpenApi<Awaited<ReturnType<typeof api.open>>>;

  beforeAll(async () => {
    vi.stubEnv('TZ', 'Pacific/Chatham');
    const database = await freshDatabase(provider, 'field-types');
    server = await openApi(api, database.url);
    return () => server.close().finally(database.drop);
  });
  afterAll(() => {
    vi.unstubAllEnvs();
  });

  const post = (path: string, body: string): Promise<ClientResponse> =>
    server.rest('POST', path, { body, headers: { 'Content-Type': 'application/json' } });

  function mutate(name: string, sent: string): Promise<ClientResponse> {
    const query = `mutation ($input: SampleCreateInput!) { createSample(input: $input) { ${name} } }`;
    return post('/graphql', `{"query": "${query}", "variables": {"input": {"${name}": ${sent}}}}`);
  }

  it.each(kept)('keeps %s = %s on both surfaces', async (name, sent, expected) => {
    const created = await post('/api/samples/', `{"${name}": ${sent}}`);
    expect(created.status, created.text).toBe(201);
    const { body } = await server.rest('GET', `/api/samples/${created.body.id}/`);
    expect(body[name]).toEqual(expected);
    expect((await server.rest('PUT', `/api/samples/${body.id}/`, { json: body })).body).toEqual(body);
    expect((await mutate(name, sent)).body).toEqual({ data: { createSample: { [name]: expected } } });
  });

  it.each(refused)('refuses %s = %s on both surfaces', async (name, sent) => {
    const before = await server.db.sample.count();
    expect(await post('/api/samples/', `{"${name}": ${sent}}`)).toMatchObject({
      status: 400,
      body: { [name]: [expect.any(String)] },
    });
    const { errors } = (await mutate(name, sent)).body;
    expect(errors[0].extensions?.status ?? 400).toBe(400);
    expect(await server.db.sample.count()).toBe(before);
  });

  it('keeps every bit of a float within 2^53', async () => {
    const floats = fc.oneof(
      fc.double({ min: -(2 ** 53), max: 2 ** 53, noNaN: true }),
      fc.nat().map((whole) => whole / 7777),
    );
    await fc.assert(
      fc.asyncProperty(floats, async (float) => {
        const { body } = await server.rest('POST', '/api/samples/', { json: { float } });
        expect(body.float).toBe(float + 0);
      }),
      { seed: 754, numRuns: 40 },
    );
  });

  it.each(['1234567890.12345678901234567890123', '1234567890123450000'])(
    'keeps %s whole, or refuses it where the database cannot',
    async (sent) => {
      const { status, body } = await post('/api/samples/', `{"ratio": ${sent}}`);
      if (provider === 'sqlite') expect([status, body.ratio]).toEqual([400, [expect.stringContaining('15')]]);
      else expect([status, body.ratio]).toEqual([201, sent]);
    },
  );
});
