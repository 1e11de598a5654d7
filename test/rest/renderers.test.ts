import { action, jsonRenderer, listView, modelViewSet, type Renderer } from 'diptych';
import { beforeAll, describe, expect, it } from 'vitest';
import { folderSerializer, notebookApi, noteSerializer, serve } from './notebook.js';

const lines: Renderer = {
  format: 'lines',
  mediaType: 'application/octet-stream',
  render: async ({ rows = [] }) => new TextEncoder().encode(`${rows.length} rows`),
};
const broken: Renderer = {
  format: 'broken',
  mediaType: 'text/plain',
  render: () => Promise.reject(new Error('the template is missing')),
};

const api = notebookApi();
api.register('folders', modelViewSet(folderSerializer));
api.register(
  'notes',
  modelViewSet(noteSerializer, {
    filters: { text: true, rank: true },
    actions: { touch: action({ status: 204, run: () => undefined }) },
  }),
);
api.register('owns', listView(folderSerializer, { singular: 'own', renderers: [lines, broken, jsonRenderer] }));
api.register('fixed', listView(folderSerializer, { singular: 'fix', negotiation: (renderers) => renderers.at(-1) }));
const app = serve(api);

beforeAll(async () => {
  await app.ask('POST /api/folders/', { json: { code: 'f', label: '书' } });
  await app.ask('POST /api/notes/', {
    json: { text: 'say "hi", twice\nor more', amount: '-12.5', rank: -3, folder: 'f' },
  });
  await app.ask('POST /api/notes/', { json: { text: 'plain' } });
});

describe('negotiation', () => {
  it.each([
    ['*/*', 'application/json'],
    ['application/json; charset=utf-8', 'application/json'],
    ['text/html, application/json', 'application/json'],
    ['application/json, text/plain, */*', 'application/json'],
    ['text/html,application/xhtml+xml,*/*;q=0.8', 'text/html'],
    ['application/json;q=0.5, TEXT/CSV', 'text/csv'],
    ['text/csv, */*', 'text/csv'],
    ['application/json;q=0', 'application/json'],
  ])('responds to Accept: %s with %s', async (accept, type) => {
    const { status, headers } = await app.ask('/api/notes/', { headers: { accept } });
    expect([status, headers.get('content-type')]).toEqual([200, `${type}; charset=utf-8`]);
    expect(headers.get('vary')).toMatch(/Accept, Accept-Language, Authorization/);
  });

  it.each(['application/xml', 'nonsense', ';;,,=', 'text/csv'])('refuses Accept: %s on a row', async (accept) => {
    const { status, json } = await app.ask('/api/notes/1/', { headers: { accept } });
    expect([status, json.detail]).toEqual([406, expect.stringContaining('application/json')]);
  });

  it('puts a suffix before ?format=, and that before Accept', async () => {
    const headers = { accept: 'application/json' };
    expect((await app.ask('/api/folders/?format=csv', { headers })).text).toBe('code,label\r\nf,书\r\n');
    expect((await app.ask('/api/folders.json?format=csv')).json.count).toBe(1);
  });

  it('refuses before it writes', async () => {
    const { status } = await app.ask('POST /api/folders/?format=xml', { json: { code: 'never' } });
    expect([status, (await app.ask('/api/folders/never/')).status]).toEqual([404, 404]);
  });

  it('indents JSON on request', async () => {
    const { text } = await app.ask('/api/notes/1/?fields=id', { headers: { accept: 'application/json; indent=2' } });
    expect(text).toBe('{\n  "id": 1\n}');
  });

  it('can be replaced for one view', async () => {
    expect((await app.ask('/api/fixed/')).headers.get('content-type')).toMatch(/^text\/csv/);
  });
});

describe('the envelope', () => {
  it('wraps the 404 of an unknown URL', async () => {
    const { status, json } = await app.ask('/api/nothing/?format=envelope');
    expect([status, json]).toEqual([404, { status: 1, message: { detail: expect.any(String) } }]);
  });

  it('does not call every empty response a delete', async () => {
    const { status, json } = await app.ask('POST /api/notes/touch.envelope');
    expect([status, json]).toEqual([200, { status: 0, message: 'ok', results: null }]);
  });
});

describe('CSV', () => {
  it('quotes text, keeps negative numbers, and spreads a nested object over columns', async () => {
    expect((await app.ask('/api/notes.csv?expand=folder')).text.split('\r\n')).toEqual([
      'id,text,amount,rank,folder.code,folder.label',
      '1,"say ""hi"", twice\nor more",-12.50,-3,f,书',
      '2,plain,0.00,,,',
      '',
    ]);
  });

  it('has a header on an empty list, and a row for a lone null', async () => {
    expect((await app.ask('/api/notes.csv?fields=id,text&text=none')).text).toBe('id,text\r\n');
    expect((await app.ask('/api/notes.csv?fields=rank&text=plain')).text).toBe('rank\r\n""\r\n');
  });

  it('gives the links and the count in headers', async () => {
    const { headers } = await app.ask('/api/notes.csv?page_size=1');
    expect(headers.get('link')).toBe(`<${app.url}/api/notes.csv?page=2&page_size=1>; rel="next"`);
    expect(headers.get('x-total-count')).toBe('2');
  });

  it('leaves a failure as JSON', async () => {
    const { status, json } = await app.ask('/api/notes.csv?rank=x');
    expect([status, Object.keys(json)]).toEqual([400, ['rank']]);
  });

  it.each(['=1+1', '+1', '-1+1', '@SUM(A1)', '\t=1', '\r=1', ' =1', '＝1'])('keeps %j as text', async (text) => {
    const { id } = (await app.ask('POST /api/notes/', { json: { text, rank: 99 } })).json;
    const table = (await app.ask('/api/notes.csv?fields=text&rank=99')).text;
    await app.ask(`DELETE /api/notes/${id}/`);
    expect(table.replaceAll('"', '')).toBe(`text\r\n'${text}\r\n`);
  });
});

describe("a view's own renderers", () => {
  it("take the place of the API's, and may return bytes", async () => {
    const { text, headers } = await app.ask('/api/owns/');
    expect([text, headers.get('content-type')]).toEqual(['1 rows', 'application/octet-stream']);
    expect((await app.ask('/api/owns.csv')).status).toBe(404);
    expect((await app.ask('/api/folders.lines')).status).toBe(404);
  });

  it('give a masked 500 when they fail', async () => {
    const { status, json } = await app.ask('/api/owns.broken');
    expect([status, json.detail]).toEqual([500, expect.not.stringContaining('template')]);
  });
});
