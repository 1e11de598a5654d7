import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { emptyDatabase, querySql, type TestDatabase } from '../../support/databases.js';
import { allProviders } from '../../support/services.js';
import { walk } from '../station.js';
import { type Marina, makeTables, openMarina, runLoosely } from './marina.js';

const PRICE = '12345678901234567890123456789012345.123456789012345678901234567891';
const LONG = 'x'.repeat(3000);

const ROWS = `
  insert into Owner values ('ann', 'Malmö', 'Ahoy'), ('bob', 'malmo', 'ahoy '), ('cat', 'Malmö ', null), ('dan', '?od?', 'Straße');
  insert into Boat (name, log, owner_code) values ('Puffin', '${LONG}b', 'ann'), ('gannet', '${LONG}a', 'ANN'),
    ('Tern', 'A', 'bob'), ('Skua', 'a', 'bob'), ('Auk', null, 'bob');
  insert into Boat (name, owner_code) select concat('n', n), 'cat' from
    (with recursive r(n) as (select 1 union all select n + 1 from r where n < 900) select n from r) as numbers;
  insert into Survey values
    (1, 2, 1, 300, 1999, 255, 7, 18446744073709551615, ${PRICE}, 1.2345678, 0.30000000000000004, 'yawl', 'anchor',
      '2024-03-04', '2024-03-04 05:06:07.000008', '2024-03-04 09:00:00', '05:06:07', '{"a": [1, "é"]}', x'005cff'),
    (2, 0, 0, 5, 2024, 0, 4294967295, 18446744073709551614, ${PRICE.replace(/1$/, '2')}, 0.1, 1e300, 'ketch', 'radio',
      '0000-00-00', '0000-00-00 00:00:00', '0000-00-00 00:00:00', '-838:59:59', 'null', ''),
    (3, 1, 1, 0, 1901, 1, 1, 1, 1.5, 16777216, -1, 'sloop', 'radio,flares',
      '2024-00-00', '2024-03-04 05:06:07.000009', '2024-03-04 09:00:01', '25:00:00', '"text"', x'00');
  insert into Survey (id) values (4); analyze table Owner, Boat`;

describe.runIf(allProviders.includes('mysql'))('MySQL', () => {
  let database: TestDatabase;
  let app: Marina;
  const get = async (path: string, town?: string) =>
    app.rest('GET', `/api/${path}`, { headers: town ? { 'x-town': encodeURI(town) } : {} });
  const found = async (path: string, town?: string): Promise<unknown[]> => {
    const { body, text } = await get(path, town);
    return body.results?.map((row: { id?: number; code?: string }) => row.id ?? row.code) ?? text;
  };
  const post = (path: string, json: unknown) => app.rest('POST', `/api/${path}/`, { json });

  beforeAll(async () => {
    database = await emptyDatabase('mysql');
    await makeTables(database.url);
    await runLoosely(database.url, ROWS);
    app = await openMarina(database.url);
  });
  afterAll(() => app.close().finally(database.drop));

  describe('with collations that ignore case, accents and trailing spaces', () => {
    it('shows a caller only the rows whose text is exactly that of the policy', async () => {
      expect(await found('owners/', 'Malmö')).toEqual(['ann']);
      expect(await found('owners/', 'malmo')).toEqual(['bob']);
      expect(await found('owners/', 'MALMO')).toEqual([]);
      // In latin1, this one would be "?od?".
      expect(await found('owners/', 'Łodź')).toEqual([]);
    });

    it.each([
      ['owners/?motto=ahoy', []],
      ['owners/?motto=Ahoy', ['ann']],
      ['owners/?motto=😀', []],
      ['owners/?town__in=malmo,Łodź', ['bob']],
      ['owners/?town__contains=ö', ['ann', 'cat']],
      ['owners/?town__iexact=MALMÖ', ['ann']],
      ['owners/?town__startswith=m', ['bob']],
      ['owners/?search=MALMO', ['ann', 'bob', 'cat']],
      ['owners/?search=strasse', ['dan']],
      ['boats/?name=puffin', []],
    ])('filters %s', async (path, expected) => {
      expect(await found(path)).toEqual(expected);
    });

    it('finds a row only by its very key, in a URL and in an input', async () => {
      const statuses = await Promise.all(['ann', 'ANN', 'ann%20', 'ánn'].map((code) => get(`owners/${code}/`)));
      expect(statuses.map(({ status }) => status)).toEqual([200, 404, 404, 404]);
      expect((await post('boats', { name: 'New', owner: 'BOB' })).body).toHaveProperty('owner');
      expect(await found('boats/?name=New')).toEqual([]);
    });

    it('follows a foreign key as its constraint does', async () => {
      expect((await get('owners/ann/')).body.boats).toEqual([1, 2]);
    });

    it('refuses a duplicate as the constraint would, before it writes', async () => {
      const taken = (await post('boats', { name: 'Puffin', owner: 'ann' })).body;
      const statements = await app.statements(async () => {
        expect((await post('boats', { name: 'PÚFFIN', owner: 'ann' })).body).toEqual(taken);
      });
      expect(statements.filter((sql) => sql.startsWith('insert'))).toEqual([]);
      const twins = await post('boats/bulk', [
        { name: 'Twin', owner: 'ann' },
        { name: 'twin', owner: 'ann' },
      ]);
      expect([twins.status, await found('boats/?name=Twin')]).toEqual([400, []]);
    });

    it('reads by indexes', async () => {
      const { runtime } = app.service;
      // One connection serves requests that come one after another, so its counters tell.
      const rowsRead = async (): Promise<number> => {
        const rows = await app.db.$queryRaw<{ Value: string }[]>`show session status like 'Handler_read%'`;
        return rows.reduce((sum, { Value }) => sum + Number(Value), 0);
      };
      for (const path of [
        'boats/?name=n500',
        'boats/?name__in=n5,n6',
        'boats/?ordering=name&page_size=2',
        'owners/bob/',
      ]) {
        await runtime.database.isReady();
        const before = await rowsRead();
        expect((await get(path)).status).toBe(200);
        const read = (await rowsRead()) - before;
        expect([path, read > 0 && read < 150]).toEqual([path, true]);
      }
    });

    it('walks by a cursor through texts that tie, or differ only far in', async () => {
      const ids = await walk(app, '/api/boats/?id__lte=5&ordering=log&page_size=1');
      expect(ids).toEqual([3, 4, 1, 2, 5]);
    });
  });

  describe('with its own types', () => {
    const first = {
      passed: true,
      sealed: true,
      flags: 'ASw=',
      built: 1999,
      crew: 255,
      berth: 7,
      serial: '18446744073709551615',
      price: PRICE,
      draught: 1.2345678,
      weight: 0.30000000000000004,
      rig: 'yawl',
      gear: 'anchor',
      day: '2024-03-04',
      seen: '2024-03-04T05:06:07.000008Z',
      stamped: '2024-03-04T00:00:00.000Z',
      took: '05:06:07',
      notes: { a: [1, 'é'] },
      scan: 'AFz/',
    };
    const comparable = Object.entries(first).filter(([name]) => !['notes', 'scan', 'flags'].includes(name));

    it('reads each, and what no calendar or clock shows as it is stored', async () => {
      expect((await get('surveys/1/')).body).toEqual({ id: 1, ...first });
      expect((await get('surveys/2/')).body).toMatchObject({
        passed: false,
        berth: 4294967295,
        draught: 0.1,
        day: '0000-00-00',
        seen: '0000-00-00T00:00:00.000Z',
        took: '-838:59:59',
        notes: null,
      });
    });

    it.each(comparable)('filters by %s', async (name, value) => {
      const expected = typeof value === 'boolean' ? [1, 3] : [1];
      expect(await found(`surveys/?id__lte=4&${name}=${value}`)).toEqual(expected);
    });

    it.each([
      ['passed', [2, 1, 3, 4]],
      ['serial', [3, 2, 1, 4]],
      ['price', [3, 1, 2, 4]],
      ['draught', [2, 1, 3, 4]],
      ['rig', [3, 2, 1, 4]],
      ['gear', [1, 2, 3, 4]],
      ['day', [2, 3, 1, 4]],
      ['seen', [2, 1, 3, 4]],
      ['stamped', [2, 1, 3, 4]],
      ['took', [2, 1, 3, 4]],
    ])('walks by %s', async (name, expected) => {
      expect(await walk(app, `/api/surveys/?id__lte=4&ordering=${name}&page_size=1`)).toEqual(expected);
    });

    it('writes each, and leaves a zero date alone', async () => {
      const { body } = await post('surveys', { ...first, stamped: '2024-03-04T00:00:00.999Z' });
      expect(body).toEqual({ id: 5, ...first });
      const same =
        'select count(distinct flags, price, draught, seen, stamped, scan) as kinds from Survey where id in (1, 5)';
      expect(Number((await querySql(database.url, same))[0]?.kinds)).toBe(1);
      const patched = await app.rest('PATCH', '/api/surveys/2/', { json: { crew: 3 } });
      expect(patched.body).toMatchObject({ crew: 3, day: '0000-00-00' });
    });

    it.each([{ crew: 256 }, { berth: -1 }, { serial: '-1' }, { built: 1900 }, { draught: 1e39 }])(
      'refuses %j in its field',
      async (json) => {
        const { status, body } = await post('surveys', json);
        expect([status, Object.keys(body)]).toEqual([400, Object.keys(json)]);
      },
    );

    it.each([
      ['surveys', { gear: 'cannon' }],
      ['surveys', { stamped: '1950-01-01T00:00:00Z' }],
      ['owners', { code: 'eve', town: 'Łodź' }],
      ['owners', { code: 'eve', motto: '😀' }],
    ])('refuses for %s %j, which the column cannot hold', async (path, json) => {
      expect((await post(path, json)).status).toBe(400);
    });

    it('names the field of a failed check, and returns a key that the server made', async () => {
      expect((await post('boats', { name: 'Sunk', owner: 'ann', length: 0 })).body).toEqual({
        length: [expect.stringContaining('afloat')],
      });
      const { body } = await post('buoys', { name: 'North' });
      expect(await querySql(database.url, 'select id, name from Buoy')).toEqual([body]);
    });
  });

  it('gives the whole of nested rows of any length, by a plan that has had only short ones', async () => {
    await post('owners', { code: 'fay' });
    const { id } = (await post('boats', { name: 'Growing', owner: 'fay' })).body;
    for (const letter of ['x', '水']) {
      // Each letter gets a plan of its own.
      const query = `{ owner(id: "fay") { boats { log ${letter === 'x' ? '' : 'length'} } } }`;
      for (const length of [1, 200, ...Array.from({ length: 12 }, (_, step) => 501 + step), 70_000]) {
        await app.db.boat.update({ where: { id }, data: { log: letter.repeat(length) } });
        expect((await app.graphql(query)).data.owner.boats[0].log).toBe(letter.repeat(length));
      }
    }
  });

  it('counts the rows of more lists than a statement has names for', async () => {
    const lists = Array.from(
      { length: 33 },
      (_, n) => `b${n}: boats(where: { id: { gt: ${n} } }) { owner { boats(first: 1) { id } } }`,
    );
    const { data, text } = await app.graphql(`{ owner(id: "ann") { ${lists.join(' ')} } }`);
    expect(data?.owner.b1, text).toEqual([{ owner: { boats: [{ id: 1 }] } }]);
  });

  it('cuts nested lists, and refuses one that is too long before it builds it', async () => {
    const { data, text } = await app.graphql(
      '{ owner(id: "bob") { boats(first: 2, ordering: [name_desc]) { name } } }',
    );
    expect(data?.owner.boats, text).toEqual([{ name: 'Tern' }, { name: 'Skua' }]);
    const strict = await openMarina(database.url, { limits: { rows: 500, nestedRows: 100 } });
    const { status, body } = await strict.rest('GET', '/api/owners/cat/').finally(strict.close);
    expect([status, body.detail]).toEqual([400, expect.stringContaining('500')]);
  });
});
