import { allowAny, cursorPagination, define, field, mixins, modelViewSet } from 'diptych';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { models } from '../fixtures/keys/generated/models.js';
import { freshDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

const { serializer, policy, createApi } = define(models);
const uuid = (digit) => `0000000${digit}-aaaa-4aaa-8aaa-aaaaaaaaaaaa`;
const keys = {
  Folder: [uuid(1), uuid(2), uuid(3)],
  Sheet: ['-1', '9007199254740993', '9007199254740995'],
  Cell: ['0.10', '2.00', '10.25'],
  Moment: ['1969-12-31T23:59:59.000Z', '2030-01-01T00:00:00.123Z', '2030-01-01T00:00:01.000Z'],
  Day: ['1969-12-31', '2030-01-01', '2030-01-02'],
  Level: ['low', 'high', 'fair'],
};

function keyedApi() {
  const policies = [
    policy('Folder', { onDelete: { sheets: 'cascade', cells: 'cascade' } }),
    policy('Sheet', { softDelete: 'gone' }),
  ];
  const api = createApi({ permissions: [allowAny], policies });
  const options = { mixins: [mixins.bulk], pagination: cursorPagination(), pageSize: 1 };
  for (const model of Object.keys(keys))
    api.register(model, modelViewSet(serializer(model, { fields: ['id', 'name'] }), options));
  const sheet = serializer('Sheet', { fields: ['id', 'name'] });
  const sheets = field.nested(() => sheet, { write: 'nested', onRemove: 'delete' });
  return api.register(
    'binders',
    modelViewSet(serializer('Folder', { fields: { id: true, sheets, cells: { write: 'ids' } } })),
  );
}

describe.each(providers)('keys on %s', (provider) => {
  let app: OpenApi;
  const send = (method, path, json) => app.rest(method, `/api/${path}`, { json });
  beforeAll(async () => {
    const database = await freshDatabase(provider, 'keys');
    const opened = await openApi(keyedApi(), database.url);
    app = { ...opened, close: () => opened.close().finally(database.drop) };
  });
  afterAll(() => app.close());

  it.each(Object.entries(keys))('makes, walks, changes and deletes rows of %s', async (model, given) => {
    const made = await send(
      'POST',
      `${model}/bulk/`,
      given.map((id) => ({ id })),
    );
    expect(made.status).toBe(201);
    const ids = made.body.map(({ id }) => id);
    expect(ids).toEqual(given);
    expect((await send('POST', `${model}/`, { id: ids[1] })).body).toEqual({ id: [expect.any(String)] });

    const walked = [];
    for (let search = ''; search !== undefined && walked.length < 5; ) {
      const { body } = await send('GET', `${model}/${search}`);
      walked.push(...body.results.map(({ id }) => id));
      search = body.next ? new URL(body.next).search : undefined;
    }
    expect(walked.sort()).toEqual([...ids].sort());

    const path = `${model}/${encodeURIComponent(ids[1])}/`;
    expect((await send('PUT', path, { id: ids[1], name: 'a' })).body).toEqual({ id: ids[1], name: 'a' });
    const changes = ids.map((id) => ({ id, name: 'b' }));
    expect((await send('PATCH', `${model}/bulk/`, changes)).body).toEqual(changes);
    expect((await send('GET', `${model}/nonsense/`)).status).toBe(404);
    expect((await send('DELETE', `${model}/bulk/`, ids)).status).toBe(204);
    expect((await send('GET', path)).status).toBe(404);
  });

  it('marks a dropped child of a nested write as deleted, and does not bring it back by its key', async () => {
    await send('POST', 'binders/', { id: uuid(4), sheets: [{ id: '4' }, { id: '5' }] });
    const patch = (sheets) => send('PATCH', `binders/${uuid(4)}/`, { sheets });
    expect((await patch([{ id: '5', name: 'kept' }])).body.sheets).toEqual([{ id: '5', name: 'kept' }]);
    expect(await app.db.sheet.findUnique({ where: { id: 4n } })).toMatchObject({ gone: true, folder_id: uuid(4) });
    expect((await patch([{ id: '4' }])).body).toEqual({ sheets: [{ id: [expect.any(String)] }] });
  });

  it('deletes a protecting row first when the same cascade takes it', async () => {
    await send('POST', 'binders/', { id: uuid(6), sheets: [{ id: '6' }] });
    await app.db.cell.create({ data: { id: '6.5', sheet_id: 6n } });
    expect((await send('PATCH', `binders/${uuid(6)}/`, { cells: ['6.5'] })).body.cells).toEqual(['6.50']);
    expect((await send('DELETE', `binders/${uuid(6)}/`)).status).toBe(204);
    expect(await app.db.sheet.count({ where: { id: 6n } })).toBe(0);
  });
});
