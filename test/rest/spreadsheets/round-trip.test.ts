import { allowAny, define, field, mixins, modelViewSet } from 'diptych';
import fc, { type Arbitrary } from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { models } from '../../fixtures/workshop/generated/models.js';
import { runs } from '../../parity/draw.js';
import type { Parsed } from '../../support/client.js';
import { freshDatabase } from '../../support/databases.js';
import { openApi } from '../../support/open-api.js';
import { providers } from '../../support/services.js';
import { openStockroom, type Stockroom, sendCsv } from './stockroom.js';

const pieces = [
  ...`'"=+-@,;|\t\r\n 1é＝\ufeff`,
  '\r\n',
  "'=",
  '="1"',
  '-5',
  'null',
  'sep=;',
  '[',
  '1.234',
  '😀',
  '\x1a',
];
const text = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((parts) => parts.join(''));
const orNull = <Value>(value: Arbitrary<Value>) => fc.option(value, { freq: 3 });
const moment = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
const iso = (from: number, to?: number) => moment.map((date) => date.toISOString().slice(from, to));
const scalar = fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(-1.5e-7));

const item = fc.record({
  name: text,
  remark: text,
  secret: text,
  note: orNull(text),
  count: orNull(fc.integer()),
  big: orNull(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String)),
  price: orNull(fc.integer({ min: -999_999, max: 999_999 }).map((cents) => (cents / 100).toFixed(2))),
  weight: orNull(fc.constantFrom(1.234, -12.345, 1e21, -1e-7, 0, 100)),
  is_sold: fc.boolean(),
  grade: orNull(fc.constantFrom('a', 'b')),
  made_on: orNull(iso(0, 10)),
  seen_at: orNull(iso(0)),
  opens: orNull(iso(11, -1)),
  settings: orNull(fc.oneof(scalar, fc.array(orNull(scalar), { maxLength: 2 }), fc.record({ key: scalar }))),
  bytes: orNull(fc.constantFrom('', '+/8=', 'MTIz')),
  shelf: orNull(fc.constantFrom(1, 2)),
  tags: fc.subarray([1, 2, 3]),
  label: orNull(fc.record({ text, colour: orNull(text) })),
  manual: orNull(fc.record({ pages: orNull(fc.nat()) })),
  parts: fc.array(fc.record({ name: text }), { maxLength: 2 }),
});
const items = fc
  .array(item, { minLength: 1, maxLength: 8 })
  .map((all) => all.map((one, index) => ({ ...one, name: `${one.name}${index}${one.name}` })));

const withoutIds = (rows: Parsed[]): Parsed[] =>
  rows.map(({ id: _, parts, ...row }) => ({ ...row, parts: parts.map(({ name }: Parsed) => name) }));

describe.each(providers)('what was exported from %s', (provider) => {
  let app: Stockroom;
  const token = 'keeper';
  const listed = async (): Promise<Parsed[]> => (await app.rest('GET', '/api/items/', { token })).body.results;
  const exported = async (as?: string, query = ''): Promise<string> =>
    (await app.rest('GET', `/api/items/export/${query}`, { token: as })).text;
  async function imported(method: string, file: string, as?: string, query = ''): Promise<void> {
    const { status, text } = await sendCsv(app, method, `items/bulk/${query}`, file, as);
    expect(status, `${file}\n${text}`).toBeLessThan(300);
  }
  beforeAll(async () => {
    app = await openStockroom(provider);
  });
  afterAll(() => app.close());

  it('changes nothing as an update, undoes later changes, and makes equal rows as a create', async () => {
    const property = fc.asyncProperty(items, item, async (json, other) => {
      await app.db.item.deleteMany();
      expect((await app.rest('POST', '/api/items/bulk/', { token, json })).status).toBe(201);
      const [rows, file] = [await listed(), await exported(token)];
      await imported('PATCH', file, token);
      // To this caller the secrets are null.
      await imported('PATCH', await exported());
      expect(await listed()).toEqual(rows);

      const { name: _name, parts: _parts, ...changes } = other;
      await app.rest('PATCH', '/api/items/bulk/', { token, json: rows.map(({ id }) => ({ id, ...changes })) });
      await imported('PATCH', file, token);
      expect(await listed()).toEqual(rows);

      await app.db.item.deleteMany();
      await imported('POST', file, token);
      expect(withoutIds(await listed())).toEqual(withoutIds(rows));
    });
    await fc.assert(property, runs(10));
  });

  it('keeps a file in an update, and does not drop one from a create without a word', async () => {
    await app.db.item.deleteMany();
    const body = new FormData();
    body.set('name', 'pictured');
    body.set('photo', new Blob(['bytes']), 'photo.txt');
    const row = (await app.rest('POST', '/api/items/', { token, body })).body;
    const file = await exported(token);
    await imported('PATCH', file, token);
    expect(await listed()).toEqual([row]);
    await app.db.item.deleteMany();
    const refused = await sendCsv(app, 'POST', 'items/bulk/', file, token);
    expect(refused.body.rows).toEqual({ 2: { photo: [expect.stringContaining('?ignore_columns')] } });
    await imported('POST', file, token, '?ignore_columns=photo');
  });

  it('holds no cell that a spreadsheet would run', async () => {
    await app.db.item.deleteMany();
    await app.db.item.createMany({ data: ['=1+1', "'=1", "'tis", '-5', ' @a'].map((name) => ({ name })) });
    expect(await exported(token, '?fields=name,note,remark')).toBe(
      ['name,remark,note', `'=1+1,"",`, `''=1,"",`, `'tis,"",`, '-5,"",', `' @a,"",`, ''].join('\r\n'),
    );
  });
});

it('finds a row again by a key that the export shows as relations', async () => {
  const { serializer, createApi } = define(models);
  const named = serializer('Person', { fields: ['id', 'name'] });
  const person = field.nested(() => named);
  const assignment = serializer('Assignment', { fields: { role: true, project: true, person } });
  const viewSet = modelViewSet(assignment, { mixins: [mixins.export, mixins.import] });
  const database = await freshDatabase('sqlite', 'workshop');
  const app = await openApi(createApi({ permissions: [allowAny] }).register('assignments', viewSet), database.url);
  onTestFinished(() => app.close().finally(database.drop));
  await app.db.project.create({ data: { title: 'Roof', team: { create: { name: 'Crew', slug: 'crew' } } } });
  await app.db.person.createMany({ data: [{ name: 'Ann' }, { name: 'Bo' }] });
  await app.db.assignment.createMany({ data: [1, 2].map((person_id) => ({ project_id: 1, person_id })) });

  const file = (await app.rest('GET', '/api/assignments/export/')).text.replace('member,1,2', 'lead,1,2');
  const { body } = await sendCsv(app, 'PATCH', 'assignments/bulk/?fields=role,person.name', file);
  expect(body).toEqual([
    { role: 'member', person: { name: 'Ann' } },
    { role: 'lead', person: { name: 'Bo' } },
  ]);
});
