import { mixins, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { openLedger, serializer } from '../support/ledger.js';
import { providers } from '../support/services.js';

const some = [expect.any(String)];
const bulk = { mixins: [mixins.bulk] };

describe.each(providers)('values that are written on %s', (provider) => {
  it("makes each of Prisma's defaults as its client does", async () => {
    const app = await openLedger(provider, {
      stamps: modelViewSet(serializer('Stamp', { fields: ['id', 'label', 'day'] }), {
        ...bulk,
        filters: { day: true },
      }),
    });
    const { body } = await app.post(
      'stamps/bulk/',
      Array.from({ length: 50 }, () => ({})),
    );
    const ours = await Promise.all(body.map(({ id }) => app.db.stamp.findUnique({ where: { id } })));
    const theirs = await app.db.stamp.create({ data: {} });
    const forms = {
      id: /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
      seven: new RegExp(
        `^${theirs.seven.slice(0, 4)}[\\da-f]{4}-[\\da-f]{4}-7[\\da-f]{3}-[89ab][\\da-f]{3}-[\\da-f]{12}$`,
      ),
      cuid: new RegExp(`^${theirs.cuid.slice(0, 3)}[\\da-z]{22}$`),
      cuid2: /^[a-z][\da-z]{23}$/,
      nano: /^[\w-]{21}$/,
      short: /^[\w-]{7}$/,
      ulid: new RegExp(`^${theirs.ulid.slice(0, 3)}[\\dA-HJKMNP-TV-Z]{23}$`),
    };
    for (const [name, form] of Object.entries(forms)) {
      const values = [...ours, theirs].map((row) => row[name]);
      expect([name, values.filter((value) => !form.test(value)), new Set(values).size]).toEqual([name, [], 51]);
    }
    for (const name of ['seven', 'cuid', 'ulid'])
      expect(ours.map((row) => row[name]).sort()).toEqual(ours.map((row) => row[name]));
    const { since, tone, big, ratio, json, bytes } = theirs;
    expect(ours[0]).toMatchObject({ since, tone, big, ratio, json, bytes, changed: ours[0].made });
    expect(Math.abs(ours[0].made - theirs.made)).toBeLessThan(600_000);
    expect(await app.db.stamp.count({ where: { id: ours[0].id, made: ours[0].made } })).toBe(1);
    expect(ours[0].day.toISOString()).toBe(`${body[0].day}T00:00:00.000Z`);
    expect((await app.get(`stamps/?day=${body[0].day}`)).count).toBeGreaterThanOrEqual(50);
  });

  // On MySQL a time has one spelling, and no table inherits.
  it.skipIf(provider === 'mysql')('changes no row whose key another row has too', async () => {
    const at = '2024-01-02T03:04:05Z';
    const twin = {
      sqlite: `insert into "Tick" values ('2024-01-02 03:04:05', 'b')`,
      postgresql: `create table heir () inherits ("Tick"); insert into heir values ('${at}', 'b')`,
    };
    const app = await openLedger(
      provider,
      { ticks: modelViewSet(serializer('Tick', { fields: 'all' }), bulk) },
      `insert into "Tick" values ('${at}', 'a'); ${twin[provider]}`,
    );
    expect((await app.patch(`ticks/${at}/`, { label: 'c' })).status).toBe(409);
    expect((await app.remove(`ticks/${at}/`)).status).toBe(409);
    expect((await app.remove('ticks/bulk/', [at])).status).toBe(409);
    expect(await app.rows('select label from "Tick" order by 1')).toEqual([['a'], ['b']]);
  });

  it('moves @updatedAt when a column or a link changes, from either end, and not otherwise', async () => {
    const app = await openLedger(provider, {
      stamps: modelViewSet(serializer('Stamp', { fields: ['id', 'label', 'topics'] })),
      topics: modelViewSet(serializer('Topic', { fields: ['name', 'stamps'] })),
    });
    const { id } = (await app.post('stamps/', {})).body;
    await app.post('topics/', { name: 'a' });
    async function moves(path, json) {
      await app.db.stamp.update({ where: { id }, data: { changed: new Date(0) } });
      expect((await app.patch(path, json)).status).toBe(200);
      return (await app.db.stamp.findUnique({ where: { id } })).changed > 0;
    }
    expect(await moves(`stamps/${id}/`, { label: 'a' })).toBe(true);
    expect(await moves(`stamps/${id}/`, { topics: ['a'] })).toBe(true);
    expect(await moves(`stamps/${id}/`, { label: 'a', topics: ['a'] })).toBe(false);
    expect(await moves('topics/a/', { stamps: [] })).toBe(true);
  });

  it('never stores a value of the wrong type from a hook, and reads a boolean from a field hook as pass or fail', async () => {
    const entry = serializer('Entry', {
      fields: { label: { validate: (label) => label.length > 2 }, flag: { validate: (flag) => !flag } },
    });
    const app = await openLedger(provider, {
      entries: modelViewSet(entry),
      odd: modelViewSet(entry, { performCreate: ({ save }) => save({ text: { set: 'a' } }) }),
    });
    expect((await app.post('entries/', { label: 'abc', flag: true })).body).toEqual({ label: 'abc', flag: false });
    expect((await app.post('entries/', { label: 'a' })).body).toEqual({ label: some });
    await expect(app.service.call('odd', 'create', { input: { label: 'abc' } })).rejects.toThrow(/Entry\.text takes/);
  });

  it('refuses a key that no URL could reach, and a write under If-None-Match', async () => {
    const app = await openLedger(provider, { topics: modelViewSet(serializer('Topic', { fields: ['name'] })) });
    for (const name of ['.', '..']) expect((await app.post('topics/', { name })).body).toEqual({ name: some });
    expect((await app.post('topics/', { name: '...' })).status).toBe(201);
    const tag = (await app.rest('GET', '/api/topics/.../')).headers.get('ETag');
    const statuses = [];
    for (const header of ['*', tag, '"other"'])
      statuses.push((await app.remove('topics/.../', undefined, { 'If-None-Match': header })).status);
    expect(statuses).toEqual([412, 412, 204]);
  });

  it('keeps foreign keys that share a column on one value of it', async () => {
    const app = await openLedger(
      provider,
      { bookings: modelViewSet(serializer('Booking', { fields: ['room', 'guest'] })) },
      'insert into "Room" values (1, 1), (2, 1); insert into "Guest" values (1, 1), (2, 1)',
    );
    const at = (site) => ({ site, id: 1 });
    expect((await app.post('bookings/', { room: at(1), guest: at(2) })).body).toEqual({ room: some, guest: some });
    expect((await app.post('bookings/', { room: at(1), guest: at(1) })).status).toBe(201);
    expect((await app.patch('bookings/1/', { room: at(2) })).body).toEqual({ room: some });
    expect((await app.put('bookings/1/', { room: at(1), guest: at(2) })).status).toBe(400);
    expect((await app.put('bookings/1/', { room: at(2), guest: at(2) })).status).toBe(200);
    expect((await app.patch('bookings/1/', { room: at(1), guest: null })).body).toEqual({ room: at(1), guest: null });
  });

  // MySQL's columns ignore case without being asked to, so there a key must be exact.
  it.skipIf(provider === 'mysql')('links a key in any spelling that its column takes for the same', async () => {
    const caseless = {
      postgresql: `create collation caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        alter table "Board" drop constraint "Board_topic_name_fkey"; drop table "_StampToTopic";
        alter table "Topic" alter name type text collate caseless;`,
      sqlite: 'drop table "Topic"; create table "Topic" (name text collate nocase primary key);',
    };
    const app = await openLedger(
      provider,
      {
        boards: modelViewSet(serializer('Board', { fields: ['topic'] }), bulk),
        topics: modelViewSet(serializer('Topic', { fields: ['name'] }), bulk),
      },
      `${caseless[provider]} insert into "Topic" values ('Maps'), ('Seas')`,
    );
    expect((await app.post('boards/bulk/', [{ topic: 'MAPS' }, { topic: 'Seas' }])).body).toEqual([
      { topic: 'Maps' },
      { topic: 'Seas' },
    ]);
    expect((await app.post('boards/bulk/', [{ topic: 'maps' }, { topic: 'Lakes' }])).body).toEqual([
      {},
      { topic: some },
    ]);
    expect((await app.post('topics/bulk/', [{ name: 'Hills' }, { name: 'SEAS' }])).body).toEqual([{}, { name: some }]);
  });
});

describe("SQLite's times", () => {
  const entries = modelViewSet(serializer('Entry', { fields: ['label', 'instant', 'day'] }));
  const foreign =
    'drop table "Entry"; create table "Entry" (id integer primary key, label, text, blank, uuid, whole, big, float, money, ratio, flag, tone, day date, instant datetime, zoned, clock, json, raw, bytes);';

  it.each([
    ["'2020-01-02 03:04:05'", '07:08:09Z', '2021-05-06 07:08:09'],
    ["'2020-01-02 03:04:05'", '07:08:09.123456Z', '2021-05-06 07:08:09.123456'],
    ["'2020-01-02 03:04:05.000000'", '07:08:09.5Z', '2021-05-06 07:08:09.500000'],
    ["'2020-01-02T03:04:05.678Z'", '07:08:09Z', '2021-05-06T07:08:09.000Z'],
    ["'2020-01-02 03:04:05 +09:00'", '17:08:09Z', '2021-05-07 02:08:09 +09:00'],
    ["'2020-01-02T03:04'", '07:08:00Z', '2021-05-06T07:08'],
    ["'2020-01-02'", '00:00:00Z', '2021-05-06'],
    ['1577934245000', '07:08:09.5Z', 1_620_284_889_500],
    ['null', '07:08:09Z', '2021-05-06 07:08:09'],
  ])('beside %s, spells %s as %s', async (sample, time, spelt) => {
    const app = await openLedger(
      'sqlite',
      { entries },
      `${foreign} insert into "Entry" (label, instant) values ('old', ${sample})`,
    );
    const { body } = await app.post('entries/', { label: 'new', instant: `2021-05-06T${time}`, day: '2021-05-06' });
    expect(Date.parse(body.instant)).toBe(Date.parse(`2021-05-06T${time}`));
    expect(await app.rows('select instant, day from "Entry" where id = 2')).toEqual([[spelt, '2021-05-06']]);
  });

  it("spells them as Prisma does in a table of Prisma's, so that its client finds them", async () => {
    const app = await openLedger('sqlite', { entries });
    await app.post('entries/', { label: 'new', instant: '2021-05-06T07:08:09.123456Z', day: '2021-05-06' });
    const where = { instant: new Date('2021-05-06T07:08:09.123Z'), day: new Date('2021-05-06') };
    expect(await app.db.entry.count({ where })).toBe(1);
  });
});
