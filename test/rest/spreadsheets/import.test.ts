import { setTimeout as sleep } from 'node:timers/promises';
import { allowAny, jsonParser, mixins, modelViewSet } from 'diptych';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { freshDatabase } from '../../support/databases.js';
import { openApi } from '../../support/open-api.js';
import { providers } from '../../support/services.js';
import { createApi, openStockroom, type Stockroom, sendCsv, serializer } from './stockroom.js';

const names = (count: number): string[] => Array.from({ length: count }, (_, n) => `item ${n}`);
const anyMessage = [expect.any(String)];

describe.each(providers)('an import on %s', (provider) => {
  let app: Stockroom;
  beforeAll(async () => {
    const limits = { listItems: 10, rows: 100, bodyBytes: 1000, importRows: 300, importBytes: 5000 };
    app = await openStockroom(provider, { limits });
  });
  beforeEach(() => app.db.item.deleteMany());
  afterAll(() => app.close());

  it('stores nothing if a row is wrong, and names rows and columns as a spreadsheet does', async () => {
    const file = 'sep=;\nStock\n\nName;Unit;Shelf ID;Label Text;Label Colour\n"two\nlines";;1\n;;\nb;;9\nb;;;;red\nc;';
    const { status, body } = await sendCsv(app, 'POST', 'items/bulk/?ignore_columns=unit', file);
    expect(status).toBe(400);
    expect(body).toEqual({
      detail: ['Nothing was saved. Rows with errors: 2.'],
      rows: { 6: { 'Shelf ID': anyMessage }, 7: { Name: anyMessage } },
    });
    const nested = await sendCsv(app, 'POST', 'items/bulk/', 'name,Label Text\na,"\0"');
    expect(nested.body.rows).toEqual({ 2: { 'Label Text': anyMessage } });
    expect(await app.db.item.count()).toBe(0);
  });

  it('takes an uploaded file with its options, and names the read-only columns', async () => {
    const body = new FormData();
    body.set(
      'file',
      new Blob(['id,name,made_on,shout\n7,a,01/02/2024,B'], { type: 'application/vnd.ms-excel' }),
      'a.csv',
    );
    body.set('date_order', 'dmy');
    const made = await app.rest('POST', '/api/items/bulk/?fields=made_on,shout', { body });
    expect(made).toMatchObject({ status: 201, body: [{ made_on: '2024-02-01', shout: 'A' }] });
    expect(made.headers.get('X-Ignored-Columns')).toBe('id, shout');
  });

  it('changes only the columns that it has, of rows that the caller may see', async () => {
    const label = { create: { text: 'kept', colour: 'red' } };
    const labelled = await app.db.item.create({ data: { name: 'a', count: 1, note: 'x', label } });
    const bare = await app.db.item.create({ data: { name: 'b' } });
    const hidden = await app.db.item.create({ data: { name: 'c', hidden: true } });
    const update = (file: string) => sendCsv(app, 'PATCH', 'items/bulk/?fields=count,note,label', file);
    const file = `id,note,label.colour\n${labelled.id},,\n${bare.id},y,\n`;
    expect((await update(`${file}${hidden.id},z,`)).body.rows).toEqual({ 4: { id: anyMessage } });
    expect((await update(`${file}${hidden.id}`)).body.rows).toEqual({ 4: { non_field_errors: anyMessage } });
    expect((await update('name\na')).body.rows).toEqual({ 1: { id: anyMessage } });
    expect((await update(file)).body).toEqual([
      { count: 1, note: null, label: { text: 'kept', colour: null } },
      { count: null, note: 'y', label: null },
    ]);
    expect((await update(`id,big\n${bare.id},1`)).status).toBe(403);
  });

  it('has limits of its own, which hold neither for JSON nor without its mixin', async () => {
    const file = (count: number): string => ['name', ...names(count)].join('\n');
    const refusal = (limit: string) => ({ body: { detail: expect.stringContaining(`"${limit}"`) } });
    expect(await sendCsv(app, 'POST', 'items/bulk/', file(301))).toMatchObject(refusal('importRows'));
    expect(await sendCsv(app, 'POST', 'items/bulk/', file(999))).toMatchObject(refusal('importBytes'));
    const long = await sendCsv(app, 'POST', 'items/bulk/', `name\na\n${'b'.repeat(1100)}`);
    expect(long.body.detail).toMatch(/^Row 3 .*"bodyBytes"/);
    const made = await sendCsv(app, 'POST', 'items/bulk/?fields=name', file(300));
    expect(made.body).toEqual(names(300).map((name) => ({ name })));
    const json = names(11).map((name) => ({ name }));
    expect(await app.rest('POST', '/api/items/bulk/', { json })).toMatchObject(refusal('listItems'));
    expect(await sendCsv(app, 'POST', 'shelves/bulk/', file(11))).toMatchObject(refusal('listItems'));
    expect(await sendCsv(app, 'POST', 'shelves/bulk/', file(300))).toMatchObject(refusal('bodyBytes'));
    expect((await sendCsv(app, 'POST', 'shelves/bulk/', file(10))).status).toBe(201);
  });
});

it('bounds the items of all the lists in a file together', async () => {
  const app = await openStockroom('sqlite', { limits: { importRows: 2 } });
  onTestFinished(app.close);
  const send = (count: number) =>
    sendCsv(app, 'POST', 'items/bulk/', `name,tags,settings\na,"1,2",\nb,,"{""a"":[[${Array(count).fill(1)}]]}"`);
  expect((await send(38)).body.detail).toMatch(/more than 40 items.*"importRows"/);
  expect((await send(37)).status).toBe(201);
});

it('gives an import its own time, and leaves a viewset its own parsers', async () => {
  const api = createApi({ permissions: [allowAny], limits: { transactionMs: 20, importMs: 1000 } });
  const tag = serializer('Tag', { fields: { name: { validate: (name) => sleep(Number(name)) } } });
  const own = { mediaType: 'text/csv', parse: () => [] };
  api.register('tags', modelViewSet(tag, { mixins: [mixins.import] }));
  api.register('strict', modelViewSet(tag, { mixins: [mixins.bulk], parsers: [jsonParser] }));
  api.register('own', modelViewSet(tag, { mixins: [mixins.import], parsers: [own] }));
  const database = await freshDatabase('sqlite', 'stockroom');
  const app = await openApi(api, database.url);
  onTestFinished(() => app.close().finally(database.drop));
  expect((await sendCsv(app, 'POST', 'tags/bulk/', 'name\n50')).status).toBe(201);
  expect((await app.rest('POST', '/api/tags/bulk/', { json: [{ name: '50' }] })).body.detail).toContain(
    'transactionMs',
  );
  expect((await sendCsv(app, 'POST', 'tags/bulk/', 'name\n1500')).body.detail).toContain('importMs');
  expect((await app.rest('DELETE', '/api/tags/bulk/', { json: [] })).status).toBe(405);
  expect((await sendCsv(app, 'POST', 'strict/bulk/', 'name\n1')).status).toBe(415);
  expect((await sendCsv(app, 'POST', 'own/bulk/', 'name\n1')).body).toEqual([]);
  const { paths } = (await app.rest('GET', '/api/openapi.json')).body;
  expect(paths['/api/tags/bulk/'].patch.requestBody.content).toHaveProperty(['text/csv']);
  expect(paths['/api/strict/bulk/'].patch.requestBody.content).not.toHaveProperty(['text/csv']);
});
