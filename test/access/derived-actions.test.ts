// An aggregate, an export and an import are no way round what an application put on the action that each derives from.
import { allowAny, mixins, modelViewSet } from 'diptych';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createApi, isStaff, openSales, serializer, storeTables } from '../parity/aggregates/sales.js';
import { sendCsv } from '../rest/spreadsheets/stockroom.js';
import type { OpenApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

type Named = { action: string };

const unless =
  (name: string) =>
  ({ action }: Named): boolean =>
    action !== name;
const sale = serializer('Sale', {
  fields: {
    id: true,
    quantity: { canRead: true },
    weight: { canRead: unless('list'), canWrite: unless('partialUpdate') },
  },
});
const listed = serializer('Sale', { name: 'Listed', fields: { id: true, quantity: { canRead: isStaff } } });
const variant = (options: object) =>
  modelViewSet(sale, {
    mixins: [mixins.export, mixins.import],
    aggregate: { measures: ['quantity', 'weight'] },
    ...options,
  });
const closedTo = (name: string) => variant({ permissions: [{ hasPermission: unless(name) }] });
const passOn = { run: ({ next }: { next(): unknown }) => next() };

const api = createApi({ permissions: [allowAny] })
  .register('sales', variant({ scope: ({ action }: Named) => action !== 'list' || { is_online: true } }))
  .register('unlisteds', closedTo('list'))
  .register('unexporteds', closedTo('export'))
  .register('uncreateds', closedTo('create'))
  .register(
    'fixeds',
    variant({ permissions: [{ hasObjectPermission: (_: unknown, named: Named) => unless('update')(named) }] }),
  )
  .register('briefs', variant({ actions: { list: { serializer: listed } } }))
  .register('runs', variant({ actions: { list: passOn, export: passOn, aggregate: passOn } }))
  .register('offs', variant({ aggregate: false, actions: { list: false, export: passOn, aggregate: passOn } }));

describe.each(providers)('derived actions on %s', (provider) => {
  let app: OpenApi;
  beforeAll(async () => {
    app = await openSales(provider, api);
    await storeTables(app, { Sale: [1, 2].map((quantity) => ({ quantity, weight: 5, is_online: quantity === 1 })) });
  });
  afterAll(() => app.close());
  const get = (path: string) => app.rest('GET', `/api/${path}`);

  it('obey a scope and a field rule that test for the list', async () => {
    expect((await get('sales/')).body.results).toEqual([{ id: 1, quantity: 1, weight: null }]);
    expect((await get('sales/export.jsonl')).text).toBe('{"id":1,"quantity":1,"weight":null}\n');
    const groups = [{ count: 1, weight__max: null }];
    expect((await get('sales/aggregate/?measures=count,weight__max')).body.results).toEqual(groups);
    const { data } = await app.graphql('{ saleAggregate { nodes { count weight__max } } }');
    expect(data.saleAggregate.nodes).toEqual(groups);
  });

  it('obey a permission that tests for either name', async () => {
    const paths = ['unlisteds/aggregate', 'unlisteds/export', 'unexporteds/export', 'unexporteds/aggregate'];
    const statuses = await Promise.all(paths.map(async (path) => (await get(`${path}/`)).status));
    expect(statuses).toEqual([403, 403, 403, 200]);
  });

  it('obey what tests for a create or an update', async () => {
    expect((await sendCsv(app, 'POST', 'uncreateds/bulk/', 'id,quantity\n9,1')).status).toBe(403);
    expect((await sendCsv(app, 'PATCH', 'fixeds/bulk/', 'id,quantity\n1,7')).status).toBe(403);
    expect((await sendCsv(app, 'PATCH', 'sales/bulk/', 'id,weight\n1,7')).status).toBe(403);
    expect((await sendCsv(app, 'PATCH', 'sales/bulk/', 'id,quantity\n1,1')).status).toBe(200);
  });

  it("measure a field as the list's own serializer shows it", async () => {
    expect((await get('briefs/aggregate/?measures=quantity__max')).body.results).toEqual([{ quantity__max: null }]);
  });

  it('run an override of their own, and go off with it', async () => {
    expect((await get('runs/aggregate/')).body.results).toEqual([{ count: 2 }]);
    expect((await get('offs/aggregate/')).status).toBe(404);
  });
});

it.each([
  [{ list: passOn, export: passOn }, /"aggregate": it would go round the "run" of "list"/],
  [{ create: passOn }, /"bulkCreate": it would go round the "run" of "create"/],
  [{ update: passOn }, /"bulkUpdate": it would go round the "run" of "update"/],
])('refuses to go round an override: %#', async (actions, words) => {
  const open = async () => createApi({}).register('sales', variant({ actions })).open({ databaseUrl: 'file::memory:' });
  await expect(open()).rejects.toThrow(words);
});
