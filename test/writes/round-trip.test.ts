import { allowAny, define, field, modelViewSet, plainSerializer, ValidationError } from 'diptych';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { models as station } from '../fixtures/station/generated/models.js';
import { freshDatabase, querySql, runSql } from '../support/databases.js';
import { openLedger, serializer } from '../support/ledger.js';
import { openApi } from '../support/open-api.js';
import { hasPostgres, providers } from '../support/services.js';

const quoted = (text) => `'${String(text).replaceAll("'", "''")}'`;
const texts = (...values) => fc.constantFrom(...values.map(quoted));
const orNull = (values) => fc.oneof({ arbitrary: values, weight: 5 }, fc.constant('null'));
const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
const fraction = fc.oneof(
  fc.constant(''),
  digits(6).map((places) => `.${places}`),
);
const day = fc
  .date({ min: new Date('1000-01-01'), max: new Date('9000-01-01'), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, 10));
const moment = (separator, zone) =>
  fc
    .tuple(day, separator, fraction, zone)
    .map(([date, between, places, offset]) => quoted(`${date}${between}13:14:15${places}${offset}`));
const json = fc.oneof(
  fc
    .jsonValue({ maxDepth: 2, stringUnit: 'grapheme-ascii' })
    .map((value) => quoted(JSON.stringify(value, null, 1).replaceAll('\\u0000', ''))),
  texts(
    '{"n": 9007199254740993}',
    '[0.1234567890123456789, 1e30, 1.0]',
    'null',
    '{"b": 1, "a": 2, "b": 3}',
    '{"__proto__": 1}',
  ),
);
const shared = {
  text: orNull(fc.oneof(fc.string({ maxLength: 8 }).map(quoted), texts('  a ', '', '\r\n', ' '))),
  blank: texts('', ' ', ' a'),
  whole: orNull(fc.integer().map(String)),
  big: orNull(fc.bigInt({ min: -(2n ** 63n) + 1n, max: 2n ** 63n - 1n }).map(String)),
  tone: orNull(texts('low', 'HIGH')),
  json: orNull(json),
  raw: json,
};
const float = fc.double({ noNaN: true, noDefaultInfinity: true }).map(String);
const edges = texts('infinity', '-infinity', '0044-03-15 BC', '12000-01-01');

/** By column: SQL for values that another program may have stored. */
const stored = {
  postgresql: {
    ...shared,
    uuid: orNull(fc.uuid().map(quoted)),
    float: orNull(fc.oneof(float.map(quoted), texts('NaN', 'Infinity', '-0'))),
    money: orNull(
      fc.oneof(
        digits(9).map((whole) => `${whole}.5`),
        texts('NaN'),
      ),
    ),
    ratio: orNull(fc.tuple(digits(34), digits(30)).map((parts) => parts.join('.'))),
    flag: orNull(fc.constantFrom('true', 'false')),
    day: orNull(fc.oneof(day.map(quoted), edges)),
    instant: orNull(fc.oneof(moment(fc.constant(' '), fc.constant('')), edges)),
    zoned: orNull(fc.oneof(moment(fc.constant(' '), fc.constant('+05:30')), edges)),
    clock: orNull(
      fc.oneof(
        fraction.map((places) => quoted(`01:02:03${places}`)),
        texts('24:00:00'),
      ),
    ),
    bytes: orNull(texts('\\x', '\\x00ff')),
  },
  mysql: {
    ...shared,
    // A backslash escapes here.
    ...Object.fromEntries(
      ['text', 'json', 'raw'].map((name) => [name, shared[name].map((sql) => sql.replaceAll('\\', '\\\\'))]),
    ),
    uuid: orNull(fc.oneof(fc.uuid().map(quoted), texts('no uuid'))),
    float: orNull(float),
    money: orNull(digits(9).map((whole) => `${whole}.5`)),
    ratio: orNull(fc.tuple(digits(34), digits(30)).map((parts) => parts.join('.'))),
    flag: orNull(fc.constantFrom('0', '1', '2', '-1')),
    day: orNull(fc.oneof(day.map(quoted), texts('0000-00-00', '2020-00-00'))),
    instant: orNull(fc.oneof(moment(fc.constant(' '), fc.constant('')), texts('0000-00-00 00:00:00'))),
    zoned: orNull(moment(fc.constant(' '), fc.constant(''))),
    clock: orNull(texts('13:14:15', '13:14:15.123456', '24:00:00', '-100:00:00')),
    bytes: orNull(fc.constantFrom("x''", "x'00ff'")),
  },
  sqlite: {
    ...shared,
    text: fc.oneof(shared.text, texts('longer than its column'), fc.constant("cast(x'61ff62' as text)")),
    uuid: orNull(texts('123E4567E89B12D3A456426614174000', 'no uuid')),
    float: orNull(fc.oneof(float, fc.constant('9e999'))),
    money: orNull(fc.constantFrom('1.005', '3', '0.1 + 0.2')),
    ratio: orNull(fc.constantFrom('1.0 / 3', '12345678901234567')),
    flag: orNull(fc.constantFrom('0', '1', '2', '-1')),
    day: orNull(fc.oneof(day.map(quoted), moment(fc.constant(' '), fc.constant('')))),
    instant: orNull(
      fc.oneof(
        moment(fc.constantFrom(' ', 'T'), fc.constantFrom('', 'Z', '+09:00')),
        texts('soon'),
        fc.constant('1577934245123'),
      ),
    ),
    zoned: orNull(fc.constantFrom('2458850.5', "'2020-01-02 03:04'")),
    clock: orNull(texts('13:14:15', '13:14:15.123456')),
    bytes: orNull(fc.constantFrom("x''", "x'00ff'")),
  },
};

const holding = {
  postgresql: (columns) => columns.map((name) => `"${name}"::text as "${name}"`).join(),
  mysql: (columns) => columns.map((name) => `hex(cast("${name}" as binary)) as "${name}"`).join(),
  sqlite: (columns) => columns.map((name) => `typeof("${name}") || hex(quote("${name}")) as "${name}"`).join(),
};

/** Reads a row and sends it all back with one other change, on each surface. */
const resaves = (resource, type, change) => ({
  async REST(app, id) {
    const { body } = await app.rest('GET', `/api/${resource}/${id}/`);
    const { status, text } = await app.rest('PUT', `/api/${resource}/${id}/`, { json: { ...body, ...change } });
    expect(status, text).toBe(200);
  },
  async GraphQL(app, id, columns) {
    const { data, errors } = await app.graphql(`{ row: ${type.toLowerCase()}(id: ${id}) { ${columns} } }`);
    expect(errors).toBeUndefined();
    const mutation = `mutation ($input: ${type}UpdateInput!) { update${type}(id: ${id}, input: $input) { id } }`;
    expect((await app.graphql(mutation, { input: { ...data.row, ...change } })).errors).toBeUndefined();
  },
});

describe.each(providers)('what GET gave is PUT back on %s', (provider) => {
  it('leaves every column as it was, on both surfaces', async () => {
    const entry = serializer('Entry', { fields: 'all' });
    const app = await openLedger(provider, { entries: modelViewSet(entry) });
    const columns = Object.keys(stored[provider]);
    const surfaces = Object.entries(resaves('entries', 'Entry', { label: 'changed' }));
    let id = 0;
    await fc.assert(
      fc.asyncProperty(fc.record(stored[provider]), fc.constantFrom(...surfaces), async (row, [, resave]) => {
        const values = columns.map((name) => row[name]);
        await runSql(
          app.databaseUrl,
          `${provider === 'mysql' ? "set sql_mode = 'ANSI_QUOTES';" : ''} insert into "Entry" (id, label, "${columns.join('", "')}") values (${++id}, 'old', ${values})`,
        );
        const held = () => app.rows(`select label, ${holding[provider](columns)} from "Entry" where id = ${id}`);
        const [[, ...before]] = await held();
        await resave(app, id, columns);
        expect(await held()).toEqual([['changed', ...before]]);
        expect((await app.remove(`entries/${id}/`)).status).toBe(204);
      }),
      { seed: 1042, numRuns: 40 },
    );
  });

  it('spares an old value the rules and hooks that a new one meets', async () => {
    const refuse = () => {
      throw new ValidationError('no');
    };
    const settings = plainSerializer('Settings', { fields: { size: field.integer({ min: 5 }) } });
    const fields = {
      label: true,
      text: { minLength: 5 },
      blank: { validate: (text) => text.toUpperCase() },
      whole: { validate: refuse },
      json: field.nested(settings),
    };
    const app = await openLedger(
      provider,
      { entries: modelViewSet(serializer('Entry', { fields })) },
      `insert into "Entry" (label, text, blank, whole, json) values ('a', 'ab', 'low', 1, '{"size": 1, "unshown": 2}')`,
    );
    const read = await app.get('entries/1/');
    expect((await app.put('entries/1/', { ...read, label: 'b' })).body).toEqual({ ...read, label: 'b' });
    expect((await app.db.entry.findFirst()).json).toEqual({ size: 1, unshown: 2 });
    const form = new URLSearchParams({ label: 'c', text: 'ab', blank: 'low', whole: '1' });
    expect((await app.rest('PUT', '/api/entries/1/', { body: form })).body).toEqual({ ...read, label: 'c' });
    const { body } = await app.put('entries/1/', { ...read, text: 'cd', whole: 2, json: { size: 2 } });
    expect(Object.keys(body)).toEqual(['text', 'whole', 'json']);
  });

  it('stores what a hook changed in place', async () => {
    const update = ({ row, save }) => {
      row.json.visits += 1;
      row.whole += 1;
      return save({ json: row.json, whole: row.whole });
    };
    const app = await openLedger(
      provider,
      { entries: modelViewSet(serializer('Entry', { fields: ['whole', 'json'], update })) },
      `insert into "Entry" (label, whole, json) values ('a', 1, '{"visits": 1}')`,
    );
    expect((await app.patch('entries/1/', {})).body).toEqual({ whole: 2, json: { visits: 2 } });
  });

  it('changes and deletes a row by a key with microseconds, and not its neighbour', async () => {
    const app = await openLedger(
      provider,
      { ticks: modelViewSet(serializer('Tick', { fields: 'all' })) },
      `insert into "Tick" values ('2020-01-02 03:04:05.123+00:00', 'a'), ('2020-01-02 03:04:05.123456+00:00', 'b')`,
    );
    const path = 'ticks/2020-01-02T03:04:05.123456Z/';
    expect((await app.patch(path, { label: 'c' })).body).toEqual({ at: '2020-01-02T03:04:05.123456Z', label: 'c' });
    expect((await app.remove(path)).status).toBe(204);
    expect(await app.rows('select label from "Tick"')).toEqual([['a']]);
  });
});

it.skipIf(!hasPostgres)(
  "leaves PostgreSQL's lists and text types as they were, and writes new values of them",
  async () => {
    const { serializer, createApi } = define(station);
    const list = (items) =>
      orNull(
        fc
          .array(orNull(items), { maxLength: 3 })
          .map((all) => quoted(`{${all.map((item) => item.replaceAll("'", '"').replaceAll('\\', '\\\\'))}}`)),
      );
    const tables = {
      Reading: {
        clock: orNull(texts('01:02:03.5+05:30')),
        price: orNull(texts('12.34', '-0.01')),
        moments: list(fc.oneof(moment(fc.constant(' '), fc.constant('+02')), edges)),
        scores: fc.oneof(list(texts('NaN', '0.1', '1e-320')), texts('[2:3]={1,2}')),
        blobs: list(texts('\\x', '\\x01')),
      },
      Shape: {
        length: orNull(texts('1 year -2 days 00:00:00.000001', '36 hours')),
        period: orNull(texts('[2020-01-02 03:04:05.123456+02,infinity)', 'empty')),
        days: orNull(texts('(,2020-01-02]')),
        network: orNull(texts('192.0.2.0/24')),
        place: orNull(texts('(0.30000000000000004,1e-7)')),
        pauses: list(texts('90 minutes')),
      },
    };
    const database = await freshDatabase('postgresql', 'station');
    const api = createApi({ permissions: [allowAny] });
    for (const [model, columns] of Object.entries(tables))
      api.register(model, modelViewSet(serializer(model, { fields: ['id', ...Object.keys(columns)] })));
    const app = await openApi(api, database.url);
    onTestFinished(() => app.close().finally(database.drop));
    for (const [model, drawn] of Object.entries(tables)) {
      const names = Object.keys(drawn);
      const columns = names.map((name) => (name === 'length' ? 'lasts for' : name));
      await fc.assert(
        fc.asyncProperty(
          fc.record(drawn),
          fc.constantFrom(...Object.values(resaves(model, model, {}))),
          async (row, resave) => {
            const insert = `insert into "${model}" ("${columns.join('", "')}") values (${names.map((name) => row[name])}) returning id`;
            const [{ id }] = await querySql(database.url, insert);
            const held = () =>
              querySql(database.url, `select ${holding.postgresql(columns)} from "${model}" where id = ${id}`);
            const before = await held();
            await resave(app, id, names);
            expect(await held()).toEqual(before);
          },
        ),
        { seed: 1043, numRuns: 12 },
      );
    }
    const reading = { price: '12.34', moments: ['2020-01-02T03:04:05.123456Z'], scores: [0.1], blobs: ['AQI=', ''] };
    expect((await app.rest('POST', '/api/Reading/', { json: reading })).body).toMatchObject(reading);
    const shape = { length: 'P1DT2H', network: '192.0.2.0/24', place: '(1.5,2)', pauses: ['PT1M'] };
    expect((await app.rest('POST', '/api/Shape/', { json: shape })).body).toMatchObject(shape);
    expect((await app.rest('POST', '/api/Shape/', { json: { length: 'a while' } })).status).toBe(400);
  },
);
