import {
  cursorPagination,
  limitOffsetPagination,
  listView,
  modelViewSet,
  type Pagination,
  pageNumberPagination,
} from 'diptych';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { providers } from '../support/services.js';
import { notebookApi, noteSerializer, serve } from './notebook.js';

const RANKS = [2, null, 1, 2, null, 1, 2];
const HUGE = '9'.repeat(30);

const firstRows: Pagination = {
  parameters: [],
  window: ({ sizes }) => ({ first: sizes.pageSize }),
  wrap: (rows, page) => ({ data: { items: rows, more: page.hasNext }, rows }),
  schema: (rows) => ({ type: 'object', properties: { items: rows } }),
};

function ids(rows: { id: number }[]): number[] {
  return rows.map(({ id }) => id);
}

describe.each(providers)('pagination on %s', (provider) => {
  const api = notebookApi({ pagination: limitOffsetPagination() });
  const listing = { pageSize: 3, maxPageSize: 5, ordering: ['id', 'rank'], filters: { text: true } } as const;
  api.register('notes', modelViewSet(noteSerializer, listing));
  const others = {
    page: pageNumberPagination(),
    cursor: cursorPagination(),
    renamed: pageNumberPagination({ pageParameter: 'p', sizeParameter: false }),
    whole: false,
    own: firstRows,
  } as const;
  for (const [name, pagination] of Object.entries(others)) {
    api.register(`${name}s`, listView(noteSerializer, { ...listing, singular: name, pagination }));
  }
  const app = serve(api, provider);

  beforeAll(async () => {
    for (const rank of RANKS) await app.ask('POST /api/notes/', { json: { text: 'note', rank } });
  });

  async function walk(start: string, direction: 'next' | 'previous'): Promise<{ pages: number[][]; end: string }> {
    const { json } = await app.ask(start);
    const rest = json[direction] ? await walk(json[direction], direction) : { pages: [], end: start };
    return { pages: [ids(json.results), ...rest.pages], end: rest.end };
  }

  it.each(['pages', 'notes', 'cursors'])('walks %s over nulls and ties, there and back', async (list) => {
    const there = await walk(`/api/${list}/?ordering=-rank`, 'next');
    expect(there.pages).toEqual([[2, 5, 1], [4, 7, 3], [6]]);
    expect((await walk(there.end, 'previous')).pages).toEqual(there.pages.toReversed());
  });

  it.each([
    ['page=last', [7]],
    ['page=last&page_size=4', [5, 6, 7]],
    ['page=last&page_size=1', [7]],
    ['page=last&text=none', []],
    ['page=1&text=none', []],
    ['page=%2B2+', [4, 5, 6]],
    ['page=1&page=3', [7]],
    [`page_size=${HUGE}`, [1, 2, 3, 4, 5]],
    ['page_size=-1', [1, 2, 3]],
  ])('reads ?%s', async (query, expected) => {
    expect(ids((await app.ask(`/api/pages/?${query}`)).json.results)).toEqual(expected);
  });

  it.each(['', '0', '4', '1.0', 'first', HUGE])('has no page "%s"', async (page) => {
    expect((await app.ask(`/api/pages/?page=${page}`)).status).toBe(404);
  });

  it('takes an offset of any size, and keeps its digits in the link back', async () => {
    const { json } = await app.ask(`/api/notes/?offset=${HUGE}`);
    const previous = `${app.url}/api/notes/?limit=3&offset=${BigInt(HUGE) - 3n}`;
    expect(json).toEqual({ count: 7, next: null, previous, results: [] });
  });

  it('returns 404 to a cursor that is unreadable or from another ordering', async () => {
    const { next } = (await app.ask('/api/cursors/?ordering=rank')).json;
    for (const link of ['/api/cursors/?cursor=x', '/api/cursors/?cursor=p.x', next.replace('=rank', '=id')]) {
      const { status, json } = await app.ask(link);
      expect([status, Object.keys(json)]).toEqual([404, ['detail']]);
    }
  });

  it('leads back from a cursor page whose rows have gone', async () => {
    const add = async (): Promise<number> => (await app.ask('POST /api/notes/', { json: { text: 'brief' } })).json.id;
    const [kept, gone] = [await add(), await add()];
    const { next } = (await app.ask('/api/cursors/?text=brief&page_size=1')).json;
    await app.ask(`DELETE /api/notes/${gone}/`);
    const empty = (await app.ask(next)).json;
    const back = (await app.ask(empty.previous)).json;
    await app.ask(`DELETE /api/notes/${kept}/`);
    expect([empty.results, empty.next, ids(back.results), back.next]).toEqual([[], null, [kept], null]);
  });

  it('renames its parameter, and can keep the size from the client', async () => {
    const { json } = await app.ask('/api/renameds/?p=2&page_size=1');
    expect([ids(json.results), json.next]).toEqual([[4, 5, 6], `${app.url}/api/renameds/?p=3&page_size=1`]);
  });

  it("can be turned off, or be one's own", async () => {
    expect(ids((await app.ask('/api/wholes/')).json)).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect((await app.ask('/api/owns/?fields=id')).json).toEqual({
      items: [{ id: 1 }, { id: 2 }, { id: 3 }],
      more: true,
    });
  });

  it('returns 200 or 404 whatever its parameters hold', async () => {
    const place = fc.constantFrom(
      'pages/?page=',
      'pages/?page_size=',
      'notes/?offset=',
      'notes/?limit=',
      'cursors/?cursor=n.',
    );
    const value = fc.oneof(fc.bigInt().map(String), fc.double().map(String), fc.string(), fc.base64String());
    const property = fc.asyncProperty(place, value, async (start, text) => {
      expect([200, 404]).toContain((await app.ask(`/api/${start}${encodeURIComponent(text)}`)).status);
    });
    await fc.assert(property, { seed: 3, numRuns: 120 });
  });
});
