import { Decimal } from '@prisma/client/runtime/client';
import { allowAny, define, field, modelViewSet, readOnlyModelViewSet, sql } from 'diptych';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Parsed } from '../support/client.js';
import { chinookDatabase, querySql, speltFor, type TestDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { allProviders, hasShared } from '../support/services.js';

function chinook(models) {
  const { serializer, createApi } = define(models);
  const money = field.decimal({ digits: 10, places: 2 });
  const artist = serializer('Artist', { fields: { artist_id: true, name: true, albums: { onRequest: true } } });
  const album = serializer('Album', {
    fields: { album_id: true, title: true, artist: field.nested(() => artist), tracks: { onRequest: true } },
  });
  const track = serializer('Track', {
    fields: { track_id: true, name: true, unit_price: money, album: field.nested(() => album) },
  });
  const employee = serializer('Employee', {
    fields: { employee_id: true, last_name: true, manager: true, reports: true },
  });
  const customer = serializer('Customer', { fields: ['customer_id', 'last_name', 'support_rep'] });
  const line = serializer('InvoiceLine', {
    fields: {
      id: field.from('invoice_line_id'),
      track: true,
      quantity: { min: 1 },
      unit_price: field.decimal({ digits: 10, places: 2, default: '0.99' }),
    },
  });
  const invoice = serializer('Invoice', {
    fields: {
      invoice_id: true,
      invoice_date: true,
      total: money,
      customer: field.nested(() => customer, { write: 'ids' }),
      lines: field.nested(() => line, { write: 'nested', onRemove: 'delete' }),
      computed_total: field.computed(money, {
        needs: { lines: { unit_price: true, quantity: true } },
        get: ({ lines }) =>
          Decimal.sum(0, ...lines.map((one) => new Decimal(one.unit_price).times(one.quantity))).toFixed(2),
      }),
      sql_total: field.aggregate('lines', money, (one) => sql`sum(${one.unit_price} * ${one.quantity})`),
    },
  });
  const entry = serializer('PlaylistTrack', { fields: ['playlist', 'track'] });
  const playlist = serializer('Playlist', {
    fields: { playlist_id: true, name: true, tracks: field.from('playlist_tracks.track', { write: 'ids' }) },
  });
  const api = createApi({ permissions: [allowAny], maxPageSize: 500 });
  for (const [name, one] of Object.entries({
    artists: artist,
    albums: album,
    tracks: track,
    employees: employee,
    customers: customer,
  })) {
    api.register(name, readOnlyModelViewSet(one));
  }
  api.register(
    'invoices',
    modelViewSet(invoice, {
      filters: { invoice_date: ['exact', 'gte'], sql_total: ['exact'] },
      ordering: ['sql_total', 'invoice_date'],
      aggregate: { groupBy: ['customer.country', 'invoice_date'], measures: ['total', 'sql_total', 'customer'] },
    }),
  );
  api.register('playlists', modelViewSet(playlist));
  return api.register('entries', modelViewSet(entry));
}

describe.skipIf(!hasShared).each(allProviders)('Chinook on %s', (provider) => {
  let app: OpenApi;
  let database: TestDatabase;
  beforeAll(async () => {
    database = await chinookDatabase(provider);
    const { models } = await import(
      `../fixtures/chinook-${provider === 'sqlite' ? provider : 'postgresql'}/generated/models.ts`
    );
    app = await openApi(chinook(models), database.url);
  });
  afterAll(() => app.close().finally(database.drop));

  /** The SQLite file spells its names without underscores, in any letter case. */
  const plainSql = (text) =>
    querySql(database.url, provider === 'sqlite' ? text.replaceAll('_', '') : speltFor(provider, text));

  async function walkRest(path) {
    const rows = [];
    for (let next = `/api/${path}&page_size=500`; next; ) {
      const statements = await app.statements(async () => {
        const { body } = await app.rest('GET', next);
        rows.push(...body.results);
        next = body.next;
      });
      expect(statements.length).toBeLessThanOrEqual(2);
    }
    return rows;
  }

  async function walkGraphql(list, selection, ordering = '') {
    const query = `query ($after: String) { page: ${list}(first: 200, after: $after ${ordering}) {
      nodes { ${selection} } pageInfo { hasNextPage endCursor } } }`;
    const rows = [];
    for (let page = { pageInfo: { hasNextPage: true } }; page.pageInfo.hasNextPage; rows.push(...page.nodes)) {
      const { data, errors } = await app.graphql(query, { after: page.pageInfo.endCursor });
      expect(errors).toBeUndefined();
      page = data.page;
    }
    return rows;
  }

  it('gives all tracks with album and artist, as plain SQL does', async () => {
    const rows = await plainSql(`select t.track_id as a, t.name as b, t.unit_price as c, l.album_id as d, l.title as e,
      r.artist_id as f, r.name as g from track t join album l using (album_id) join artist r using (artist_id) order by 1`);
    const expected = rows.map(({ a, b, c, d, e, f, g }) => ({
      track_id: a,
      name: b,
      unit_price: Number(c).toFixed(2),
      album: { album_id: d, title: e, artist: { artist_id: f, name: g } },
    }));
    expect(expected).toHaveLength(3503);
    expect(await walkRest('tracks/?')).toEqual(expected);
    expect(
      await walkGraphql('tracks', 'track_id name unit_price album { album_id title artist { artist_id name } }'),
    ).toEqual(expected);
  });

  it('gives all invoices with lines, customer and totals, as plain SQL does', async () => {
    const lines = await plainSql(
      'select invoice_id as a, invoice_line_id as b, track_id as c, quantity as d from invoice_line order by 2',
    );
    const rows = await plainSql(`select invoice_id as a, cast(invoice_date as text) as b, total as c, last_name as d
      from invoice join customer using (customer_id) order by 1`);
    const expected = rows.map(({ a, b, c, d }) => ({
      invoice_id: a,
      invoice_date: `${b.replace(' ', 'T')}.000Z`,
      computed_total: Number(c).toFixed(2),
      sql_total: Number(c).toFixed(2),
      customer: { last_name: d },
      lines: lines
        .filter((one) => one.a === a)
        .map((one) => ({ id: one.b, track: { track_id: one.c }, quantity: one.d })),
    }));
    expect(expected).toHaveLength(412);
    const fields =
      'invoice_id,invoice_date,computed_total,sql_total,customer.last_name,lines.id,lines.track.track_id,lines.quantity';
    expect(await walkRest(`invoices/?fields=${fields}`)).toEqual(expected);
    const selection =
      'invoice_id invoice_date computed_total sql_total customer { last_name } lines { id track { track_id } quantity }';
    expect(await walkGraphql('invoices', selection)).toEqual(expected);
  });

  it('filters and walks by a total that SQL computes, and by a date', async () => {
    const byTotal = await plainSql('select invoice_id as id from invoice order by total desc, invoice_id');
    expect(await walkGraphql('invoices', 'id: invoice_id', 'ordering: [sql_total_desc]')).toEqual(byTotal);
    const byDate = await plainSql('select invoice_id as id from invoice order by invoice_date desc, invoice_id');
    expect(await walkGraphql('invoices', 'id: invoice_id', 'ordering: [invoice_date_desc]')).toEqual(byDate);
    expect((await app.rest('GET', '/api/invoices/?sql_total=13.86')).body.count).toBe(49);
    const { body } = await app.rest('GET', '/api/invoices/?invoice_date=2021-02-01T08:00:00%2B08:00&fields=invoice_id');
    expect(body.results).toEqual([{ invoice_id: 7 }, { invoice_id: 8 }]);
  });

  it('gives sales by country and year, as plain SQL does', async () => {
    const rows = await plainSql(`select c.country as a, substr(cast(invoice_date as text), 1, 4) as b,
      cast(count(*) as integer) as c, cast(count(distinct customer_id) as integer) as d,
      cast(sum(round(total * 100)) as integer) as e, cast(round(avg(round(total * 100)) * 10000) as integer) as f
      from invoice join customer c using (customer_id) group by 1, 2 having count(*) > 1 order by 5 desc, 1, 2`);
    const expected = rows.map(({ a, b, c, d, e, f }) => ({
      customer__country: a,
      invoice_date__year: `${b}-01-01`,
      count: c,
      customer__count_distinct: d,
      total__sum: (e / 100).toFixed(2),
      sql_total__sum: (e / 100).toFixed(2),
      total__avg: (f / 1e6).toFixed(6),
    }));
    expect(expected[0]).toMatchObject({ customer__country: 'USA', total__sum: '127.98' });
    const names = Object.keys(expected[0]);
    const query = `group_by=${names.slice(0, 2)}&measures=${names.slice(2)}&having__count__gt=1&ordering=-total__sum`;
    expect(await walkRest(`invoices/aggregate/?${query}`)).toEqual(expected);
    const args = 'having: { count: { gt: 1 } }, ordering: [total__sum_desc]';
    expect(await walkGraphql('invoiceAggregate', names.join(' '), args)).toEqual(expected);
  });

  it('follows the self-relation both ways, and eight relations in one statement', async () => {
    expect((await app.rest('GET', '/api/employees/2/')).body).toEqual({
      employee_id: 2,
      last_name: 'Edwards',
      manager: 1,
      reports: [3, 4, 5],
    });
    const path = 'manager.reports.manager.manager.reports.manager.reports.manager';
    let body: Parsed;
    const statements = await app.statements(async () => {
      ({ body } = await app.rest('GET', `/api/employees/3/?fields=${path}.last_name`));
    });
    expect(body.manager.reports[0].manager.manager.reports[1].manager.reports[0].manager).toEqual({
      last_name: 'Adams',
    });
    expect(statements.map((text) => (text.includes('tally') ? 'budget' : 'read'))).toEqual(['budget', 'read']);
  });

  it('finds, walks, makes and deletes rows by a composite key', async () => {
    expect((await app.rest('GET', '/api/entries/1,3402/')).body).toEqual({ playlist: 1, track: 3402 });
    const found = await app.graphql('{ playlistTrack(playlist_id: 1, track_id: 3402) { track { track_id } } }');
    expect(found.data.playlistTrack).toEqual({ track: { track_id: 3402 } });
    const walked = await walkGraphql('entries', 'playlist { playlist_id } track { track_id }');
    expect(new Set(walked.map((one) => JSON.stringify(one))).size).toBe(8715);
    const made = await app.rest('POST', '/api/entries/', { json: { playlist: 2, track: 1 } });
    expect(made.headers.get('Location')).toBe(`${app.url}/api/entries/2,1/`);
    const twice = await app.rest('POST', '/api/entries/', { json: { playlist: 2, track: 1 } });
    expect([twice.status, Object.keys(twice.body)]).toEqual([400, ['non_field_errors']]);
    expect((await app.rest('DELETE', '/api/entries/2,1/')).status).toBe(204);
    expect((await app.rest('GET', '/api/entries/2,1/')).status).toBe(404);
  });

  it('writes a many-to-many through its model', async () => {
    await app.rest('PATCH', '/api/playlists/4/', { json: { tracks: [5, 6] } });
    expect((await app.rest('PATCH', '/api/playlists/4/', { json: { tracks: [7, 5] } })).body.tracks).toEqual([5, 7]);
    expect(await plainSql('select track_id as id from playlist_track where playlist_id = 4 order by 1')).toEqual([
      { id: 5 },
      { id: 7 },
    ]);
  });

  const surfaces = {
    REST: async (id, input) => {
      const { status, body } = await app.rest('PATCH', `/api/invoices/${id}/?fields=lines.id,lines.quantity`, {
        json: input,
      });
      return status === 200 ? body : { status, detail: body };
    },
    GraphQL: async (id, input) => {
      const query =
        'mutation ($id: Int!, $input: InvoiceUpdateInput!) { updateInvoice(id: $id, input: $input) { lines { id quantity } } }';
      const { data, errors } = await app.graphql(query, { id, input });
      return errors ? { status: errors[0].extensions.status, detail: errors[0].extensions.detail } : data.updateInvoice;
    },
  };

  it.each([
    ['REST', 3, 7],
    ['GraphQL', 4, 13],
  ])('changes, makes and drops the lines of an invoice by %s', async (surface, id, line) => {
    const stored = () =>
      plainSql(
        `select invoice_line_id as id, quantity as quantity from invoice_line where invoice_id = ${id} order by 1`,
      );
    const before = await stored();
    const refused = await surfaces[surface](id, {
      lines: [{ id: line, quantity: 2 }, { id: 1, quantity: 9 }, { quantity: 0 }],
    });
    const one = [expect.any(String)];
    expect(refused).toEqual({ status: 400, detail: { lines: [{}, { id: one }, { track: one, quantity: one }] } });
    expect(await stored()).toEqual(before);

    const { lines } = await surfaces[surface](id, {
      lines: [
        { id: line, quantity: 2 },
        { track: 5, quantity: 1 },
      ],
    });
    expect(lines).toEqual([
      { id: line, quantity: 2 },
      { id: expect.any(Number), quantity: 1 },
    ]);
    expect(await stored()).toEqual(lines);
  });
});
