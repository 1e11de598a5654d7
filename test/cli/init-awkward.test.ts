import { readFileSync } from 'node:fs';
import {
  buildClientSchema,
  type GraphQLEnumType,
  type GraphQLObjectType,
  getIntrospectionQuery,
  getNamedType,
  isLeafType,
} from 'graphql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Application, askGraphql, getJson, linkedApplication, postJson } from '../support/application.js';
import { emptyDatabase, querySql, runSql } from '../support/databases.js';
import type { ServerProcess } from '../support/process.js';
import { allProviders, providers } from '../support/services.js';
import { oddValues, oddWrites, omissions, timeDefaults } from './awkward.js';

type Row = Record<string, unknown>;
type Page = { count: number; results: Row[] };

describe.each(allProviders)('init over an awkward %s database', (provider) => {
  let app: Application;
  let url: string;
  let report: string;
  let server: ServerProcess;

  const list = (path: string): Promise<Page> => getJson<Page>(server, `/api/${path}`);
  const snapshot = {
    sqlite: async () => readFileSync(url.slice('file:'.length)).toString('base64'),
    postgresql: () => querySql(url, 'select oid, relname from pg_class order by oid'),
    mysql: () => querySql(url, 'show full tables'),
  }[provider];
  let original: unknown;

  beforeAll(async () => {
    ({ url } = await emptyDatabase(provider));
    await runSql(url, readFileSync(new URL(`awkward.${provider}.sql`, import.meta.url), 'utf8'));
    original = await snapshot();
    app = linkedApplication();
    report = await app.mustDiptych('init', '--database', url, '--no-install');
    server = await app.serve();
  });
  afterAll(() => server?.stop());

  it.runIf(providers.includes(provider))('writes code that type-checks, and keeps the URL out of git', async () => {
    expect(await app.typeCheck()).toEqual({ code: 0, output: '' });
    expect(app.read('.env')).toBe(`DATABASE_URL=${url}\n`);
    expect(app.read('.gitignore').split('\n')).toContain('.env');
  });

  it('names what it cannot serve, and says how to open up writes', () => {
    const common = [
      'Customers.PasswordHash: it looks like a secret',
      'api_tokens: its key looks like',
      'log: it has no usable key',
    ];
    for (const line of [...common, ...omissions[provider], 'modelViewSet']) expect(report).toContain(line);
  });

  it('gives the same rows on both surfaces for every resource, under every ordering and a search', async () => {
    const names = Object.keys(await getJson(server, '/api/'));
    expect(names).toEqual(
      expect.arrayContaining(['order_details', 'queries', 'strings', 'users', 'order_connections']),
    );
    const { data } = await askGraphql(server, getIntrospectionQuery());
    const roots = Object.values(
      buildClientSchema(data as never)
        .getQueryType()
        ?.getFields() ?? {},
    );
    const lists = roots.filter(({ args }) => args.some(({ name }) => name === 'first'));
    expect(lists).toHaveLength(names.length);

    for (const [index, root] of lists.entries()) {
      const connection = getNamedType(root.type) as GraphQLObjectType;
      const node = getNamedType(connection.getFields().nodes?.type) as GraphQLObjectType;
      const all = Object.values(node.getFields()).filter(({ name }) => !name.startsWith('_'));
      const fields = all.filter(({ type }) => isLeafType(getNamedType(type))).map(({ name }) => name);
      const { results } = await list(`${names[index]}/?fields=${fields}`);
      const response = await askGraphql(server, `{ list: ${root.name} { nodes { ${fields} } } }`);
      expect(response, root.name).toEqual({ data: { list: { nodes: results } } });

      const relations = all.map(({ name }) => name).filter((name) => !fields.includes(name));
      const argument = (wanted: string) => root.args.find(({ name }) => name === wanted);
      const orderings = getNamedType(argument('ordering')?.type) as GraphQLEnumType | undefined;
      const ordering = fields.filter((name) => orderings?.getValue(`${name}_asc`));
      const everything = await list(`${names[index]}/?ordering=${ordering}&expand=${relations}`);
      expect(everything.results).toHaveLength(results.length);
      const found = argument('search') && (await list(`${names[index]}/?search=e`));
      expect(JSON.stringify([everything, found])).not.toContain('hunter2');
    }
  });

  it('reads odd types', async () => {
    const { results } = await list('oddities/');
    expect(results[0]).toMatchObject(oddValues[provider]);
    expect(results).toHaveLength(2);
    expect((await list('oddities/?moment__lt=2020-02-29T12:00:00Z')).count).toBe(1);
  });

  it('finds rows by text, UUID and composite keys', async () => {
    expect(await getJson(server, '/api/customers/A%2FB.1/')).toEqual({
      customer_id: 'A/B.1',
      company_name: 'Älfreds',
      token_count: 3,
    });
    expect(await getJson(server, '/api/flights/6f1c2a3e-0000-4000-8000-000000000001/')).toMatchObject({ origin: 1 });
    expect(await getJson(server, '/api/order_details/1,1/')).toMatchObject({ order: 1, line: 1, unit_price: '1.50' });
  });

  it('follows relations both ways', async () => {
    const query = `{
      airport(id: 1) { children { code } flights_by_origin { destination { parent { code } } diverted_to { code } } }
      refund(id: 1) { order_detail { unit_price order { invoice { paid } customer { company_name } } } }
    }`;
    expect(await askGraphql(server, query)).toEqual({
      data: {
        airport: {
          children: [{ code: 'TRF' }],
          flights_by_origin: [{ destination: { parent: { code: 'OSL' } }, diverted_to: { code: 'OSL' } }],
        },
        refund: {
          order_detail: { unit_price: '20.00', order: { invoice: { paid: true }, customer: { company_name: 'Zed' } } },
        },
      },
    });
  });

  it('serves a join table as a list at both ends, with a key, an id or neither', async () => {
    const query = `{
      airport(id: 1) { tags { label } ends { code } starts { code } }
      tag(id: 2) { airports { code } customers { company_name } }
    }`;
    expect((await askGraphql(server, query)).data).toEqual({
      airport: { tags: [{ label: 'busy' }], ends: [{ code: 'TRF' }], starts: [] },
      tag: { airports: [{ code: 'TRF' }], customers: [{ company_name: 'Zed' }] },
    });
    expect(await getJson(server, '/api/customers/ZED/?fields=tags')).toEqual({ tags: [2] });
  });

  it.each([
    ['airports/?tags=2', 'id', [2]],
    ['airports/?tags__label=busy', 'id', [1, 2]],
    ['airports/?flights_by_origin__isnull=true', 'id', [2]],
    ['orders/?order_details__unit_price__gt=10', 'order_id', [1]],
    ['orders/?order_details__unit_price__gt=20', 'order_id', []],
  ])('filters through a list: %s', async (path, key, keys) => {
    expect((await list(path)).results.map((row) => row[key])).toEqual(keys);
  });

  it('refuses a misspelt filter', async () => {
    expect((await fetch(`${server.url}/api/airports/?cod=OSL`)).status).toBe(400);
  });

  it('leaves a time default to the database, and lets a client override it but no computed column', () => {
    expect(app.read('prisma/schema.prisma')).toContain(`@default(dbgenerated("${timeDefaults[provider]}"))`);
    expect(app.read('schema/oddities.ts')).toContain('noted: { readOnly: false }');
    expect(app.read('schema/oddities.ts')).toContain('twice: { readOnly: true }');
  });

  it('lists views and tables without a key', async () => {
    const lines = provider === 'mysql' ? '2' : 2;
    expect((await list('order_subtotals/')).results).toEqual([{ order_id: 1, subtotal: 21.5, lines }]);
    expect((await list('logs/?message=twice')).count).toBe(2);
  });

  it.each([
    ['first', 'after', 'hasNextPage', 'endCursor'],
    ['last', 'before', 'hasPreviousPage', 'startCursor'],
  ])('walks over equal rows by cursor, with %s and %s', async (size, from, more, cursor) => {
    type Step = { logs: { nodes: Row[]; pageInfo: { more: boolean; cursor: string } } };
    const seen: unknown[] = [];
    for (let at = { more: true, cursor: '' }; at.more && seen.length < 9; ) {
      const window = `${size}: 1 ${at.cursor && `${from}: "${at.cursor}"`}`;
      const query = `{ logs(${window}) { nodes { message } pageInfo { more: ${more} cursor: ${cursor} } } }`;
      const { logs } = (await askGraphql(server, query)).data as Step;
      seen.push(...logs.nodes.map(({ message }) => message));
      at = logs.pageInfo;
    }
    expect(seen.sort()).toEqual(['once', 'thrice', 'thrice', 'thrice', 'twice', 'twice']);
  });

  if (provider === 'postgresql') {
    it('finds a row by microseconds, with the relations of its partition', async () => {
      const time = '2020-06-01T12:00:00.12345Z';
      const row = { id: 1, paid_at: time, airport: 2 };
      expect(await getJson(server, `/api/payments/1,${time}/`)).toMatchObject(row);
      expect((await list(`payments/?paid_at=${time}`)).results).toMatchObject([row]);
      expect((await list(`payments/?paid_at__gt=${time}`)).count).toBe(0);
      expect(await askGraphql(server, `{ payment(id: 1, paid_at: "${time}") { airport { code } } }`)).toEqual({
        data: { payment: { airport: { code: 'TRF' } } },
      });
    });
  }

  if (provider === 'mysql') {
    it('states the defaults that the catalogue garbles', () => {
      expect(app.read('prisma/schema.prisma')).toMatch(/x'616200'.*@default\("😀"\)/s);
    });

    it.each([
      ['relics/1/', { lost: '0000-00-00' }],
      ['links/a%2Fb/', { title: 'A' }],
      ['crates/1/?expand=tag', { size: 'l', tag: null, tag_id: 0, depot_id: 1 }],
      ['tags/2/?fields=flights.origin', { flights: [{ origin: 1 }] }],
      ['parts/1/?expand=device', { device: { address: '2001:db8::1', name: 'new' } }],
    ])('reads %s', async (path, row) => {
      expect(await getJson(server, `/api/${path}`)).toMatchObject(row);
    });
  }

  it('lets a column called page or format take nothing from the list', async () => {
    expect((await list('orders/?page=1&format=json')).results[0]).toMatchObject({ page: 4, format: 'A4', select: 'x' });
  });

  it('refuses writes, and has left the database as it was', async () => {
    expect((await postJson(server, '/api/airports/', { id: 3 })).status).toBeOneOf([401, 403, 405]);
    expect(await askGraphql(server, '{ __schema { mutationType { name } } }')).toEqual({
      data: { __schema: { mutationType: null } },
    });
    await server.stop();
    expect(await snapshot()).toEqual(original);
  });

  it('opens up writes by following its own advice', async () => {
    // A changed column has its table's values compared, the spatial ones too.
    if (provider === 'mysql') app.edit('prisma/schema.prisma', /padded +Int\?/, 'padded Int');
    const advice = await app.mustDiptych('migrate', '--add', 'logins,idempotency');
    expect(advice).toContain("define(models, { user: 'ApiUser' })");
    app.edit('schema/base.ts', 'define(models)', "define(models, { user: 'ApiUser' })");
    app.edit('schema/index.ts', '{ readOnly }', '{ isStaffOrReadOnly, tokenAuthentication, tokenLogin }');
    app.edit(
      'schema/index.ts',
      /createApi\(.*?\);/s,
      `${/createApi\(.*/.exec(advice)?.[0]};\n${/api\.register.*/.exec(advice)?.[0]};`,
    );
    for (const name of ['orders', 'order_details', 'oddities', 'members'])
      app.edit(`schema/${name}.ts`, /readOnlyModelViewSet/g, 'modelViewSet');
    if (provider === 'postgresql') app.edit('schema/payments.ts', /readOnlyModelViewSet/g, 'modelViewSet');

    server = await app.serve({ ADMIN_PASSWORD: 'open-sesame' });
    const login = await postJson(server, '/api/auth/token/', { username: 'admin', password: 'open-sesame' });
    const headers = { authorization: `Token ${(await login.json()).token}`, 'idempotency-key': 'once' };
    const create = async (): Promise<Row> =>
      (await postJson(server, '/api/orders/', { customer: 'ZED' }, headers)).json();
    const order = await create();
    expect(order).toMatchObject({ customer: 'ZED', select: 'a' });
    expect(await create()).toEqual(order);
    const line = { order: order.order_id, line: 1, unit_price: '2.5' };
    const created = await postJson(server, '/api/order_details/', line, { authorization: headers.authorization });
    expect(await created.json()).toMatchObject({ ...line, unit_price: '2.50' });
    const [odd, defaults] = oddWrites[provider];
    const oddity = await postJson(server, '/api/oddities/', odd, { authorization: headers.authorization });
    expect(await oddity.json()).toMatchObject({ ...odd, ...defaults, noted: expect.stringMatching(/^2\d{3}-/) });
    // Its required secret is held back, so the row cannot be stored.
    const member = await postJson(server, '/api/members/', { id: 1 }, { authorization: headers.authorization });
    expect(member.status).toBeOneOf([400, 409]);
  });

  if (provider === 'postgresql') {
    it('changes no other row for a key with microseconds', async () => {
      const login = await postJson(server, '/api/auth/token/', { username: 'admin', password: 'open-sesame' });
      const headers = { authorization: `Token ${(await login.json()).token}` };
      const path = `${server.url}/api/payments/1,2020-06-01T12:00:00.12345Z/`;
      const changed = await fetch(path, { method: 'PATCH', headers, body: new URLSearchParams({ order: '' }) });
      expect(changed.status).toBe(200);
      expect((await list('payments/')).results).toMatchObject([{ order: 1 }, { order: null }]);
      expect((await fetch(path, { method: 'DELETE', headers })).status).toBe(204);
      expect((await list('payments/')).results).toMatchObject([{ order: 1 }]);
    });
  }
});
