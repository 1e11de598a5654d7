import { limitOffsetPagination, listView, modelViewSet } from 'diptych';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Parsed } from '../support/client.js';
import { providers } from '../support/services.js';
import { notebookApi, noteSerializer, serve } from './notebook.js';

describe.each(providers)('maxCount on %s', (provider) => {
  const api = notebookApi({ maxCount: 4, pageSize: 3 });
  api.register('notes', modelViewSet(noteSerializer, { filters: { rank: ['lte'] } }));
  api.register('offsets', listView(noteSerializer, { singular: 'offset', pagination: limitOffsetPagination() }));
  api.register('fives', listView(noteSerializer, { singular: 'five', maxCount: 5 }));
  api.register('wholes', listView(noteSerializer, { singular: 'whole', maxCount: Infinity }));
  const app = serve(api, provider);
  const get = async (path: string): Promise<Parsed> => (await app.ask(path)).json;
  const ids = (rows: { id: number }[]): string => rows.map(({ id }) => id).join('');

  beforeAll(async () => {
    for (let rank = 1; rank <= 9; rank++) await app.ask('POST /api/notes/', { json: { text: 'note', rank } });
  });

  it.each(['notes', 'offsets'])('leads through %s past the cap, and no further than the last row', async (list) => {
    const pages: unknown[] = [];
    for (let link = `/api/${list}/`; link; ) {
      const { results, count, capped, next } = await get(link);
      pages.push([ids(results), count, capped]);
      link = next;
    }
    expect(pages).toEqual(['123', '456', '789'].map((rows) => [rows, 4, true]));
  });

  it.each([
    ['notes/?rank__lte=0', 0, false],
    ['notes/?rank__lte=4', 4, false],
    ['notes/?rank__lte=5', 4, true],
    ['notes/?page=last', 9, false],
    ['fives/', 5, true],
    ['wholes/', 9, undefined],
  ])('counts %s', async (path, ...expected) => {
    const { count, capped } = await get(`/api/${path}`);
    expect([count, capped]).toEqual(expected);
  });

  it('finds the last page, and none after it', async () => {
    expect(ids((await get('/api/notes/?page=last&page_size=4')).results)).toBe('9');
    expect((await app.ask('/api/notes/?page=4')).status).toBe(404);
  });

  it("caps GraphQL's count too", async () => {
    const page = 'totalCount totalCountCapped pageInfo { hasNextPage }';
    const query = `{ middle: notes(offset: 3) { ${page} } end: notes(offset: 6) { ${page} } wholes { ${page} }
      alone: notes { totalCountCapped } }`;
    expect((await app.ask('POST /graphql', { json: { query } })).json.data).toEqual({
      middle: { totalCount: 4, totalCountCapped: true, pageInfo: { hasNextPage: true } },
      end: { totalCount: 4, totalCountCapped: true, pageInfo: { hasNextPage: false } },
      wholes: { totalCount: 9, totalCountCapped: false, pageInfo: { hasNextPage: true } },
      alone: { totalCountCapped: true },
    });
  });

  it('says so in OpenAPI, in the browsable API and in CSV', async () => {
    const { schemas } = (await get('/api/openapi.json')).components;
    expect(schemas.NotePage.required).toContain('capped');
    expect(schemas.WholePage.properties).not.toHaveProperty('capped');
    const page = await fetch(`${app.url}/api/notes/`, { headers: { accept: 'text/html' } });
    expect(await page.text()).toContain('3 of more than 4');
    const total = async (query: string): Promise<unknown> =>
      (await fetch(`${app.url}/api/notes/?format=csv${query}`)).headers.get('x-total-count');
    expect([await total(''), await total('&rank__lte=2')]).toEqual([null, '2']);
  });
});

it.each([0, 1.5, Number.NaN])('refuses a maxCount of %s at start-up', (maxCount) => {
  const api = notebookApi().register('notes', modelViewSet(noteSerializer, { maxCount }));
  expect(() => api.compile()).toThrow(/notes.*"maxCount" must be a whole number/);
});
