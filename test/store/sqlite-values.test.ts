import { allowAny, cursorPagination, define, modelViewSet } from 'diptych';
import { expect, it, onTestFinished } from 'vitest';
import { models } from '../fixtures/field-types/generated/models.js';
import { freshDatabase, runSql } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { walk } from './station.js';

const { serializer, createApi } = define(models);

const api = createApi({ permissions: [allowAny], pagination: cursorPagination() }).register(
  'samples',
  modelViewSet(serializer('Sample', { fields: ['id', 'float', 'json'] }), {
    ordering: 'all',
    filters: { json: ['isnull'] },
  }),
);

it('walks over infinities on SQLite, and takes JSON null for null', async () => {
  const { url } = await freshDatabase('sqlite', 'field-types');
  await runSql(
    url,
    `insert into Sample (float, json) values (9e999, 'null'), (9e999, null), (-9e999, '"null"'), (0, '{}')`,
  );
  const app = await openApi(api, url);
  onTestFinished(() => app.close());
  expect(await walk(app, '/api/samples/?ordering=float&page_size=1')).toEqual([3, 4, 1, 2]);
  expect(await walk(app, '/api/samples/?json__isnull=true')).toEqual([1, 2]);
  expect(await walk(app, '/api/samples/?json__isnull=false')).toEqual([3, 4]);
});
