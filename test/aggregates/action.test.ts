// The aggregate as an action: who may call it, where it is served, how it pages, and what it refuses.
import {
  action,
  allowAny,
  cursorPagination,
  field,
  limitOffsetPagination,
  plainSerializer,
  readOnlyModelViewSet,
  scopedThrottle,
} from 'diptych';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  createApi,
  isStaff,
  openSales,
  policy,
  regions,
  saleSerializer,
  sales,
  serializer,
  storeTables,
  surfaces,
} from '../parity/aggregates/sales.js';
import type { Parsed } from '../support/client.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

const aggregate = { groupBy: ['quantity'], measures: ['amount'] } as const;
const variant = (options: object) => readOnlyModelViewSet(saleSerializer, { aggregate, ...options });
const text = field.text({ allowNull: true });

const api = createApi({ permissions: [allowAny], policies: [policy('Region', { scope: { is_private: false } })] })
  .register('regions', regions)
  .register('sales', sales)
  .register('cursors', variant({ pagination: cursorPagination() }))
  .register('offsets', variant({ pagination: limitOffsetPagination(), maxPageSize: 2, pageSize: 2 }))
  .register('wholes', variant({ pagination: false }))
  .register('onlines', variant({ scope: { is_online: true } }))
  .register('privates', variant({ actions: { list: { permissions: [{ hasPermission: isStaff }] } } }))
  .register('slows', variant({ actions: { list: { throttles: [scopedThrottle('slow', '1/hour')] } } }))
  .register('unlisteds', variant({ actions: { list: false } }))
  .register(
    'customs',
    readOnlyModelViewSet(saleSerializer, {
      actions: {
        aggregate: action({
          output: plainSerializer('Totals', { fields: { amount: text, points: text, quantity: text } }),
          run: async ({ aggregate }) => {
            const totals = await aggregate({
              amount: { sum: 'amount' },
              points: { sum: 'points' },
              quantity: { sum: 'quantity' },
            });
            return Object.fromEntries(
              Object.entries(totals).map(([name, value]) => [name, `${typeof value} ${value}`]),
            );
          },
        }),
      },
    }),
  );

describe.each(providers)('the aggregate action on %s', (provider) => {
  let app: OpenApi;
  beforeAll(async () => {
    app = await openSales(provider, api);
    const large = { amount: '9999999999999.99', points: '9223372036854775807' };
    await storeTables(app, {
      Region: [{ name: 'North' }, { name: 'South', is_private: true }].map((row) => ({ is_private: false, ...row })),
      Sale: [1, 2, 3, 4, 5].map((quantity) => ({
        ...large,
        quantity,
        region_id: 1 + (quantity % 2),
        is_online: quantity === 1,
      })),
    });
  });
  afterAll(() => app.close());

  const get = (path: string, on = app) => on.rest('GET', path.startsWith('http') ? path : `/api/${path}`);
  const quantities = (rows: Parsed[]): number[] => rows.map(({ quantity }) => quantity);

  it('is served under a parent, and within the scope of its viewset', async () => {
    expect((await get('regions/1/sales/aggregate/?measures=quantity__sum')).body.results).toEqual([
      { quantity__sum: '6' },
    ]);
    expect((await get('regions/2/sales/aggregate/')).status).toBe(404);
    expect((await get('onlines/aggregate/')).body).toEqual({
      count: 1,
      next: null,
      previous: null,
      results: [{ count: 1 }],
    });
  });

  it('is off until declared, and when the list is off', async () => {
    for (const name of ['regions', 'unlisteds']) expect((await get(`${name}/aggregate/`)).status).toBe(404);
    expect((await app.graphql('{ regionAggregate { totalCount } }')).errors[0].message).toMatch(/Cannot query/);
  });

  it('has the permissions, the throttles and the limits of the list', async () => {
    expect((await get('privates/aggregate/')).status).toBe(403);
    expect((await app.graphql('{ privateAggregate { totalCount } }')).errors[0].extensions.status).toBe(403);
    expect((await app.rest('GET', '/api/privates/aggregate/', { headers: { 'X-Staff': 'true' } })).status).toBe(200);
    expect((await get('offsets/aggregate/?group_by=quantity&limit=50')).body.results).toHaveLength(2);
    expect(
      (await app.graphql('{ offsetAggregate(first: 50) { nodes { quantity } } }')).data.offsetAggregate.nodes,
    ).toHaveLength(2);
    const strict = await openApi(api, app.databaseUrl, {
      throttle: true,
      strictParameters: true,
      limits: { rows: 4, filterSize: 3 },
    });
    try {
      expect([
        (await get('slows/?fields=id&page_size=1', strict)).status,
        (await get('slows/aggregate/', strict)).status,
      ]).toEqual([200, 429]);
      expect((await get('wholes/aggregate/?group_by=quantity', strict)).body.detail).toMatch(/"rows"/);
      expect(
        (await get('wholes/aggregate/?measures=count,amount__sum,amount__min,amount__max', strict)).body.detail,
      ).toMatch(/"filterSize"/);
      expect((await get('sales/aggregate/?group_by=status&time_zone=UTC&having__count=5', strict)).status).toBe(200);
      expect((await get('sales/aggregate/?groupby=status', strict)).status).toBe(400);
    } finally {
      await strict.close();
    }
  });

  it.each(['cursors/aggregate/?page_size=2', 'offsets/aggregate/?'])('pages %s both ways', async (start) => {
    const pages: number[][] = [];
    let { body } = await get(`${start}&group_by=quantity&ordering=-count`);
    for (const link of ['next', 'next', 'previous', 'previous']) {
      pages.push(quantities(body.results));
      ({ body } = await get(body[link]));
    }
    expect([...pages, quantities(body.results), body.previous]).toEqual([[1, 2], [3, 4], [5], [3, 4], [1, 2], null]);
  });

  it('pages from the end, between cursors, or not at all', async () => {
    expect((await get('sales/aggregate/?group_by=region&page_size=1&page=last')).body.results).toEqual([
      { region: null, count: 3 },
    ]);
    expect((await get('sales/aggregate/?page=2')).status).toBe(404);
    expect((await get('cursors/aggregate/?cursor=n.nonsense')).status).toBe(404);
    expect(quantities((await get('wholes/aggregate/?group_by=quantity&ordering=-quantity')).body)).toEqual([
      5, 4, 3, 2, 1,
    ]);
    const page = async (args: string) =>
      (
        await app.graphql(
          `{ page: cursorAggregate(${args}) { edges { cursor node { quantity } } pageInfo { hasPreviousPage hasNextPage } } }`,
        )
      ).data.page;
    const cursors = (await page('first: 5')).edges.map(({ cursor }: Parsed) => cursor);
    for (const [args, expected] of [
      ['last: 2', [4, 5]],
      [`last: 3, after: "${cursors[3]}"`, [5]],
      [`last: 2, before: "${cursors[3]}"`, [2, 3]],
      [`after: "${cursors[0]}", before: "${cursors[3]}"`, [2, 3]],
    ] as const) {
      expect(await page(args), args).toEqual({
        edges: expected.map((quantity) => ({ cursor: cursors[quantity - 1], node: { quantity } })),
        pageInfo: { hasPreviousPage: true, hasNextPage: expected.at(-1) !== 5 },
      });
    }
  });

  it('takes aliases, a stated groupBy and logic on GraphQL', async () => {
    const having = '{ OR: [{ quantity__sum: { gt: 8 } }, { NOT: { count: { gte: 1 } } }] }';
    const { data } = await app.graphql(`{ saleAggregate(groupBy: [region], having: ${having}) {
      nodes { __typename status n: count } again: nodes { quantity__max } } }`);
    expect(data.saleAggregate).toEqual({
      nodes: [{ __typename: 'SaleGroup', status: null, n: 3 }],
      again: [{ quantity__max: 5 }],
    });
  });

  it('is a table in CSV, a form in the browser, and a call in a script', async () => {
    expect((await get('sales/aggregate/?group_by=region__name&format=csv')).text).toBe(
      'region__name,count\r\nNorth,2\r\n,3\r\n',
    );
    expect((await get('sales/aggregate/?group_by=status,status&having__count=0&format=csv')).text).toBe(
      'status,count\r\n',
    );
    const page = await app.rest('GET', '/api/sales/aggregate/?group_by=status', { headers: { Accept: 'text/html' } });
    expect(page.text).toMatch(/name="group_by"[^>]* value="status"/);
    const groups = await app.service.call('sales', 'aggregate', { groupBy: ['region'], having: { count: { lt: 3 } } });
    expect(groups).toEqual([{ region: 1, count: 2 }]);
  });

  it.each([
    ['group_by=weight', 'group_by', /"weight" cannot be used here. Choose from: status, /],
    ['group_by=status__year', 'group_by', /cannot be used/],
    ['measures=sold_at__sum', 'measures', /Choose from: count, /],
    ['measures=constructor', 'measures', /cannot be used/],
    ['ordering=status', 'ordering', /"status" cannot be used here. Choose from: count, /],
    ['time_zone=%2B05:30', 'time_zone', /IANA/],
    ['having__amount__gte=1', 'having__amount__gte', /parameter/],
    ['having__count__gte=many', 'having__count__gte', /./],
    ['region=2', 'region', /No row matches 2/],
  ])('refuses %s', async (query, parameter, words) => {
    const { status, body } = await get(`sales/aggregate/?${query}`);
    expect([status, body]).toEqual([400, { [parameter]: [expect.stringMatching(words)] }]);
  });

  it('refuses in the same words on both surfaces', async () => {
    const question = { timeZone: 'Mars/Olympus', ordering: ['status'], having: ['amount__sum', 'gt', 'x'] } as const;
    const outcome = await surfaces.REST(app, question);
    expect(Object.keys(outcome.body).sort()).toEqual(['having__amount__sum__gt', 'ordering', 'time_zone']);
    expect(await surfaces.GraphQL(app, question)).toEqual(outcome);
  });

  it('leaves its name to a custom action, whose sums are as exact', async () => {
    expect((await app.rest('POST', '/api/customs/aggregate/')).body).toEqual({
      amount: 'string 49999999999999.95',
      points: 'bigint 46116860184273879035',
      quantity: 'number 15',
    });
  });

  it('follows camelCase and global ids', async () => {
    const camel = createApi({ camelCase: true, graphql: { relay: true } })
      .register('regions', regions)
      .register('sales', sales);
    const other = await openApi(camel, app.databaseUrl);
    try {
      const { body } = await get(
        'sales/aggregate/?groupBy=isOnline,soldAt__day&measures=noteCount__countDistinct&timeZone=UTC',
        other,
      );
      expect(body.results[0]).toEqual({ isOnline: false, soldAt__day: null, noteCount__countDistinct: 1 });
      const { data } = await other.graphql('{ region(id: 1) { id } saleAggregate(first: 1) { nodes { region } } }');
      expect(data.saleAggregate.nodes).toEqual([{ region: data.region.id }]);
    } finally {
      await other.close();
    }
  });
});

it('gives all the aggregates of one request the time of one statement', async () => {
  const app = await openSales('sqlite', createApi({ limits: { statementMs: 1 } }).register('sales', variant({})));
  onTestFinished(app.close);
  const aliases = Array.from({ length: 100 }, (_, index) => `a${index}: saleAggregate { nodes { amount__avg } }`);
  const read = await app.statements(async () => {
    expect((await app.graphql(`{ ${aliases.join(' ')} }`)).errors?.[0].message).toMatch(/"statementMs"/);
  });
  expect(read.length).toBeLessThan(100);
});

describe('the declaration of an aggregate', () => {
  const fields = {
    id: true,
    quantity: { writeOnly: true },
    count: field.from('weight'),
    guess: field.computed(field.text(), { get: () => '' }),
  } as const;

  it.each([
    [{ groupBy: ['stauts'] }, /aggregate, groupBy: there is no field of Sale "stauts"/],
    [{ measure: ['amount'] }, /"measure"/],
    [{ measures: 'amount' }, /takes a list/],
    [true, /takes an object/],
    [{ measures: ['quantity'] }, /write-only/],
    [{ measures: ['notes.id'] }, /leads to many rows/],
    [{ groupBy: ['details'] }, /not a value that can be compared/],
    [{ groupBy: ['guess'] }, /computed outside the database/],
    [{ groupBy: ['count'] }, /two values called "count"/],
  ])('is refused at start-up for %j', async (declared, words) => {
    const viewSet = readOnlyModelViewSet(serializer('Sale', { fields }), { aggregate: declared as never });
    const open = async () => createApi({}).register('sales', viewSet).open({ databaseUrl: 'file::memory:' });
    await expect(open()).rejects.toThrow(words);
  });
});
