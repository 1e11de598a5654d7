import { describe, expect, it } from 'vitest';
import { querySql, runSql } from '../support/databases.js';
import { hasPostgres } from '../support/services.js';
import { oddSettings, openStation, stationDatabase, walk } from './station.js';

const READING = `insert into public."Reading" (plain, zoned, day, clock, score, price, bytes, moments, scores, blobs) values (
  '2024-03-04 05:06:07.000008', '2024-03-04 05:06:07.5+00', '2024-03-04', '05:06:07+02', 0.30000000000000004, 12.5,
  decode('005cff', 'hex'), '{"1800-01-02 03:04:05+00"}', '{0.30000000000000004}', array[decode('005cff', 'hex')])`;

const SHAPES = `insert into public."Shape" ("lasts for", period, days, network, device, place, area, pauses) values
  ('P-1Y-2M3DT-4H-5M-6.000007S', '[0044-03-15 00:00+00 BC,2024-03-04 05:06:07.5+03]', '[2024-03-04,)', '10.1.0.0/16',
    '08:00:2b:01:02:03', '(0.30000000000000004,2)', '(0,0),(1,4)', '{PT1H,P2D}'),
  ('0', 'empty', '[2020-01-02,2020-02-01)', '::1', null, '(1,2)', '(0,0),(2,2)', '{}'),
  (null, null, null, null, null, null, null, null)`;

describe.skipIf(!hasPostgres)('values under odd settings of the database', () => {
  it('are read, and found by filters, as they are stored', async () => {
    const url = await stationDatabase(oddSettings);
    await runSql(url, READING);
    const app = await openStation(url);
    const row = {
      plain: '2024-03-04T05:06:07.000008Z',
      zoned: '2024-03-04T05:06:07.500Z',
      day: '2024-03-04',
      score: 0.30000000000000004,
      price: '12.50',
    };
    expect((await app.rest('GET', '/api/readings/1/')).body).toMatchObject({
      ...row,
      clock: '03:06:07',
      bytes: 'AFz/',
      moments: ['1800-01-02T03:04:05.000Z'],
      scores: [0.30000000000000004],
      blobs: ['AFz/'],
    });
    const filters = Object.entries(row).map(([name, value]) => `${name}=${value}`);
    expect(await walk(app, `/api/readings/?${filters.join('&')}`)).toEqual([1]);
    const json = { zoned: '2024-07-01T00:00:00.000Z', plain: '2024-07-02T00:00:00.000Z', day: '2024-07-03' };
    expect((await app.rest('PATCH', '/api/readings/1/', { json })).body).toMatchObject(json);
    expect((await app.rest('GET', '/api/readings/1/')).body).toMatchObject(json);
  });

  it("pass through Prisma's client as the same instants, in and out of a transaction", async () => {
    const url = await stationDatabase(oddSettings);
    const { db } = await openStation(url);
    const at = new Date('2024-03-04T01:06:07.089Z');
    const data = {
      plain: at,
      zoned: at,
      day: new Date('2024-03-04'),
      clock: new Date('1970-01-01T01:06:07.089Z'),
      moments: [at, new Date('1800-01-01T00:00:00Z')],
      score: 0.30000000000000004,
      bytes: Uint8Array.of(0, 92, 255),
      blobs: [Uint8Array.of(0, 92, 255)],
    };
    expect(await db.reading.create({ data })).toMatchObject(data);
    await db.$transaction(async (transaction) => {
      expect(await transaction.reading.create({ data })).toMatchObject(data);
      expect(await transaction.reading.findMany({ where: { zoned: at } })).toMatchObject([data, data]);
      expect(await transaction.$executeRaw`update "Reading" set amount = 1 where zoned = ${at}`).toBe(2);
    });
    const right = `zoned = '2024-03-04 01:06:07.089+00' and moments[1] = zoned and clock = '01:06:07.089+00'`;
    expect(await querySql(url, `select id from public."Reading" where ${right}`)).toHaveLength(2);
  });

  it("get defaults and triggers in the database's own zone, while reads are in UTC", async () => {
    const url = await stationDatabase([`timezone = 'Asia/Tokyo'`]);
    await runSql(
      url,
      `alter table "Note" alter seen set default timestamptz '2024-01-01 00:00+00';
      create function stamp() returns trigger language plpgsql as $$
        begin update "Note" set title = current_setting('TimeZone') where id = new.id; return null; end $$;
      create constraint trigger stamp after insert on "Note" initially deferred for each row execute function stamp()`,
    );
    const app = await openStation(url);
    await app.rest('POST', '/api/notes/', { json: { title: 'a' } });
    await app.db.note.create({ data: { title: 'b' } });
    const stamped = { title: 'Asia/Tokyo', seen: '2024-01-01T09:00:00.000Z' };
    expect((await app.rest('GET', '/api/notes/')).body.results).toMatchObject([stamped, stamped]);
    await app.db.$transaction(async (transaction) => {
      await transaction.$executeRaw`savepoint here`;
      await transaction.note.deleteMany();
      await transaction.$queryRaw`select 1 / 0`.catch(() => transaction.$executeRaw`rollback to here`);
      expect(await transaction.$queryRaw`select current_setting('TimeZone') as zone`).toEqual([{ zone: 'UTC' }]);
    });
  });

  it('are served as text where Prisma has no type, if a serializer names them', async () => {
    const url = await stationDatabase(oddSettings);
    await runSql(url, SHAPES);
    const app = await openStation(url);
    const { results } = (await app.rest('GET', '/api/shapes/?ordering=id')).body;
    const { id, pauses, ...first } = results[0];
    expect([first, pauses]).toEqual([
      {
        length: 'P-1Y-2M3DT-4H-5M-6.000007S',
        period: '["0044-03-15 00:00:00+00 BC","2024-03-04 02:06:07.5+00"]',
        days: '[2024-03-04,)',
        network: '10.1.0.0/16',
        device: '08:00:2b:01:02:03',
        place: '(0.30000000000000004,2)',
        area: '(1,4),(0,0)',
      },
      ['PT1H', 'P2D'],
    ]);
    expect(results.slice(1)).toMatchObject([
      { length: 'PT0S', period: 'empty' },
      { length: null, period: null },
    ]);
    for (const [name, text] of Object.entries(first)) {
      expect(await walk(app, `/api/shapes/?${name}=${encodeURIComponent(String(text))}`), name).toEqual([id]);
      expect((await walk(app, `/api/shapes/?ordering=-${name}&page_size=1`)).sort(), name).toEqual([1, 2, 3]);
      expect((await app.rest('GET', `/api/shapes/?${name}=nonsense`)).status, name).toBe(400);
    }
    const boxes = await app.graphql('{ shapes(where: { area: { in: ["0,0,2,2"] } }) { edges { node { place } } } }');
    expect(boxes.body).toEqual({ data: { shapes: { edges: [{ node: { place: '(1,2)' } }] } } });
    expect(await walk(app, '/api/shapes/?search=t0s')).toEqual([2]);
    const json = { ...first, pauses, device: '08:00:2b:01:02:04' };
    expect((await app.rest('POST', '/api/shapes/', { json })).body).toEqual({ ...json, id: 4 });
    expect((await app.rest('PATCH', '/api/shapes/3/', { json: { place: 'nonsense' } })).status).toBe(400);
    expect((await app.rest('GET', '/api/outlines/1/')).body).toEqual({ id: 1 });
  });
});

describe.skipIf(!hasPostgres)('odd values on PostgreSQL', () => {
  it('are each met once by a walk in either direction', async () => {
    const url = await stationDatabase();
    const times = ['-infinity', '0044-03-15 BC', '0001-12-31 BC', '2024-01-01', '12345-01-01', 'infinity', 'infinity'];
    const floats = ['-Infinity', '-1', '0', '1', 'Infinity', 'NaN', 'NaN'];
    const rows = times.map(
      (time, at) => `('${time}', '${time}', '${time}', '${floats[at]}', '${at < 5 ? at : 'NaN'}')`,
    );
    await runSql(url, `insert into "Reading" (plain, zoned, day, score, amount) values ${rows}`);
    const app = await openStation(url);
    for (const name of ['plain', 'zoned', 'day', 'score', 'amount']) {
      expect(await walk(app, `/api/readings/?ordering=${name},id&page_size=1`), name).toEqual([1, 2, 3, 4, 5, 6, 7]);
      expect(await walk(app, `/api/readings/?ordering=-${name},-id&page_size=1`), name).toEqual([7, 6, 5, 4, 3, 2, 1]);
    }
  });

  it('are searched and matched under a nondeterministic collation', async () => {
    const url = await stationDatabase();
    await runSql(
      url,
      `create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      alter table "Note" alter title type text collate caseless;
      insert into "Note" (title) values ('Poetry'), ('Travel')`,
    );
    const app = await openStation(url);
    for (const query of ['search=POET', 'title__contains=oet', 'title__istartswith=p', 'title=poetry'])
      expect(await walk(app, `/api/notes/?${query}`), query).toEqual([1]);
  });

  it('fall on the side of isnull that they read as', async () => {
    const url = await stationDatabase();
    const rows = `('', '"null"', '"null"', '{a}'), ('', 'null', ' null ', '{}'), ('', null, null, null)`;
    await runSql(url, `insert into "Note" (title, data, raw, tags) values ${rows}`);
    const app = await openStation(url);
    const notes: Record<string, unknown>[] = (await app.rest('GET', '/api/notes/')).body.results;
    expect(notes.filter(({ raw }) => raw === null)).toHaveLength(2);
    for (const name of ['data', 'raw', 'tags']) {
      for (const isNull of [true, false]) {
        const expected = notes.filter((note) => (note[name] === null) === isNull).map(({ id }) => id);
        expect(await walk(app, `/api/notes/?${name}__isnull=${isNull}`), name).toEqual(expected);
      }
    }
  });
});

it.skipIf(!hasPostgres)('a delete lets the database set a foreign key to a default that is an expression', async () => {
  const url = await stationDatabase();
  await runSql(url, 'insert into "Mast" values (1), (2); insert into "Sensor" values (1, 1)');
  const app = await openStation(url);
  expect((await app.rest('DELETE', '/api/masts/1/')).status).toBe(204);
  expect(await querySql(url, 'select mast_id from "Sensor"')).toEqual([{ mast_id: 2 }]);
});
