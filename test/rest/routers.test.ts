import { once } from 'node:events';
import { get } from 'node:http';
import { action, createView, field, functionView, mixins, modelViewSet, queryVersioning } from 'diptych';
import { beforeAll, describe, expect, it } from 'vitest';
import { providers } from '../support/services.js';
import { folderSerializer, notebookApi, noteSerializer, serializer, serve, slotSerializer } from './notebook.js';

describe.each(providers)('routes on %s', (provider) => {
  const api = notebookApi();
  api.register('folders', modelViewSet(folderSerializer));
  api.register(
    'notes',
    modelViewSet(noteSerializer, {
      mixins: [mixins.bulk],
      parents: { folders: 'folder' },
      actions: { markRead: action({ detail: true, path: 'mark-read', run: ({ row }) => row }) },
    }),
  );
  api.register('slots', modelViewSet(slotSerializer));
  api.register('drop/box', createView(noteSerializer, { singular: 'letter' }));
  const app = serve(api, provider);

  it('lists at the root the resources that have a list', async () => {
    expect((await app.ask('/api')).json).toEqual({
      folders: `${app.url}/api/folders/`,
      notes: `${app.url}/api/notes/`,
      slots: `${app.url}/api/slots/`,
    });
  });

  it('lists them under a Host that is no host name', async () => {
    const [response] = await once(get(`${app.url}/api/`, { headers: { host: 'no host' } }), 'response');
    expect(response.resume().statusCode).toBeLessThan(500);
  });

  it('keeps the format in the links of the root', async () => {
    expect((await app.ask('/api/.json')).json.notes).toBe(`${app.url}/api/notes.json`);
    expect((await app.ask('/api/?format=json')).json.notes).toBe(`${app.url}/api/notes/?format=json`);
  });

  it.each(['a/b', 'notes.json', 'a,b', '100%', 'events', '书 架', 'a?b#c', 'a.b.c'])(
    'gives a Location that finds the row with the key %s',
    async (code) => {
      const { status, headers } = await app.ask('POST /api/folders/', { json: { code } });
      expect(status).toBe(201);
      expect((await app.ask(headers.get('location') ?? '')).json.code).toBe(code);
    },
  );

  it('takes a dot that starts no known format as part of the key', async () => {
    await app.ask('POST /api/folders/', { json: { code: 'ann@example.com' } });
    for (const path of ['ann@example.com', 'ann@example.com/', 'ann@example.com.json']) {
      expect((await app.ask(`/api/folders/${path}`)).json.code).toBe('ann@example.com');
    }
  });

  it('joins the parts of a composite key by commas', async () => {
    const { headers } = await app.ask('POST /api/slots/', { json: { shelf: 1, place: 'top,left' } });
    expect(headers.get('location')).toBe(`${app.url}/api/slots/1,top%2Cleft/`);
    expect((await app.ask('/api/slots/1,top%2Cleft/')).json).toEqual({ shelf: 1, place: 'top,left' });
    expect((await app.ask('/api/slots/1,top,left/')).status).toBe(404);
    expect((await app.ask('/api/slots/1/')).status).toBe(404);
  });

  it('gives no Location where rows have no route', async () => {
    const { status, headers } = await app.ask('POST /api/drop/box', { json: { text: 'hello' } });
    expect([status, headers.get('location')]).toEqual([201, null]);
  });

  it.each([
    '/Notes/',
    '/notes//',
    '/notes/1/x/',
    '/notes/1.0/',
    '/notes/%ZZ/',
    '/folders/%FF/',
    '/folders/%00/',
    '/v9/notes/',
  ])('responds to %s with a JSON 404', async (path) => {
    const { status, json } = await app.ask(`/api${path}`);
    expect([status, Object.keys(json)]).toEqual([404, ['detail']]);
  });

  it('responds to HEAD with the headers of GET', async () => {
    const [head, whole] = [await app.ask('HEAD /api/slots/'), await app.ask('/api/slots/')];
    expect(head.text).toBe('');
    for (const name of ['etag', 'content-type', 'content-length', 'allow']) {
      expect(head.headers.get(name)).toBe(whole.headers.get(name) ?? 'a value');
    }
  });

  it('returns 405 with the methods of that very path', async () => {
    const { status, headers } = await app.ask('/api/notes/bulk/');
    expect([status, headers.get('allow')]).toEqual([405, 'POST, PATCH, DELETE, OPTIONS']);
  });

  it('reverses a route by name', () => {
    const { service } = app;
    expect(service.reverse('note-mark-read', { id: 7 })).toBe('/api/notes/7/mark-read/');
    expect(service.reverse('slot-detail', { key: [1, 'a/b'] })).toBe('/api/slots/1,a%2Fb/');
    expect(service.reverse('folder-note-list', { folder_code: 'x' })).toBe('/api/folders/x/notes/');
    expect(() => service.reverse('note-detail')).toThrow(/needs the parameter "id"/);
    expect(() => service.reverse('notes')).toThrow(/note-list/);
  });

  describe('nested under a parent', () => {
    let mine: number;
    let other: number;
    beforeAll(async () => {
      for (const code of ['mine', 'other']) await app.ask('POST /api/folders/', { json: { code } });
      mine = (await app.ask('POST /api/folders/mine/notes/', { json: { text: 'kept' } })).json.id;
      other = (await app.ask('POST /api/folders/other/notes/', { json: { text: 'elsewhere' } })).json.id;
    });

    it('list the rows that were made there', async () => {
      const { json } = await app.ask('/api/folders/mine/notes/');
      expect(json).toMatchObject({ count: 1, results: [{ id: mine, folder: 'mine' }] });
    });

    it("reach no other parent's row", async () => {
      const base = '/api/folders/mine/notes';
      const responses = [
        await app.ask(`${base}/${other}/`),
        await app.ask(`PATCH ${base}/${other}/`, { json: { text: 'taken' } }),
        await app.ask(`POST ${base}/${other}/mark-read/`),
        await app.ask(`DELETE ${base}/${other}/`),
      ];
      expect(responses.map(({ status }) => status)).toEqual([404, 404, 404, 404]);
      expect((await app.ask(`PATCH ${base}/bulk/`, { json: [{ id: other, text: 'taken' }] })).status).toBe(400);
      expect((await app.ask(`DELETE ${base}/bulk/`, { json: [other] })).status).toBe(400);
      expect((await app.ask(`/api/notes/${other}/`)).json.text).toBe('elsewhere');
      expect((await app.ask(`POST ${base}/${mine}/mark-read/`)).json).toMatchObject({ id: mine });
    });

    it('are a 404 when the parent is missing', async () => {
      expect((await app.ask('/api/folders/none/notes/')).status).toBe(404);
      expect((await app.ask('POST /api/folders/none/notes/', { json: { text: 'lost' } })).status).toBe(404);
    });
  });
});

describe('router options', () => {
  const api = notebookApi({
    prefix: 'my/rest/',
    trailingSlash: false,
    formatSuffixes: false,
    apiRoot: false,
    openApi: false,
  });
  api.register('folders', modelViewSet(folderSerializer));
  api.register('hidden', modelViewSet(noteSerializer, { routes: false }));
  api.route(
    '/书 (架)',
    functionView(['GET'], () => 'found'),
    'shelf',
  );
  api.route(
    '/:greeting/world',
    functionView(['GET'], ({ params }) => params),
    'greet',
  );
  const app = serve(api);

  it('move the prefix, drop the slash from links and leave suffixes in the key', async () => {
    const { headers } = await app.ask('POST /my/rest/folders/', { json: { code: 'a.json' } });
    expect(headers.get('location')).toBe(`${app.url}/my/rest/folders/a%2Ejson`);
    expect((await app.ask('/my/rest/folders/a.json')).json.code).toBe('a.json');
  });

  it.each([
    '/api/folders/',
    '/my/restfolders',
    '/my/rest/',
    '/my/rest/openapi.json',
    '/my/rest/docs',
    '/my/rest/hidden/',
  ])('serve nothing at %s', async (path) => expect((await app.ask(path)).status).toBe(404));

  it('serve a path with spaces and brackets, and a path that starts with a parameter', async () => {
    expect((await app.ask(app.service.reverse('shelf'))).json).toBe('found');
    expect((await app.ask('/my/rest/hello%20there/world')).json).toEqual({ greeting: 'hello there' });
  });
});

describe('with strictParameters', () => {
  const api = notebookApi({ versioning: queryVersioning(), versions: ['v1'] });
  api.register('notes', modelViewSet(noteSerializer, { ordering: ['id'] }));
  const app = serve(api, 'sqlite', { strictParameters: true });

  it("REST's own parameters are known, and any other is a 400", async () => {
    const own = 'page=1&page_size=2&format=json&fields=id&expand=&ordering=-id&version=v1';
    expect((await app.ask(`/api/notes/?${own}`)).status).toBe(200);
    for (const path of ['/api/notes/?limit=1', '/api/notes/1/?limit=1']) {
      expect((await app.ask(path)).json).toEqual({ limit: [expect.any(String)] });
    }
  });
});

describe("a filter with the name of one of REST's parameters", () => {
  const api = notebookApi();
  const fields = { id: true, format: field.from('text'), page: field.from('rank') } as const;
  api.register(
    'notes',
    modelViewSet(serializer('Note', { fields }), { filters: { id: true, format: true, page: true } }),
  );
  const app = serve(api);
  beforeAll(async () => {
    const data = [1, 2, 3].map((rank) => ({ text: rank === 1 ? 'folio' : 'quarto', rank }));
    await app.service.db.note.createMany({ data });
  });

  it.each([
    ['format__exact=folio&format=json', [1]],
    ['format__exact=quarto&page__exact=3&page=1', [3]],
    ['id__exact=1', [1, 2, 3]],
  ])('is reached by __exact, which no other filter takes: %s', async (query, ids) => {
    expect((await app.ask(`/api/notes/?${query}`)).json.results).toMatchObject(ids.map((id) => ({ id })));
  });

  it('has that name in OpenAPI and on the browsable page', async () => {
    const { parameters } = (await app.ask('/api/openapi.json')).json.paths['/api/notes/'].get;
    const names = parameters.map(({ name }: { name: string }) => name);
    expect(names).toEqual(expect.arrayContaining(['id', 'format', 'format__exact', 'page', 'page__exact']));
    const page = await (await fetch(`${app.url}/api/notes/?page=1`, { headers: { accept: 'text/html' } })).text();
    expect(page).toContain('name="page__exact"');
    expect(page).not.toContain('equals%3A');
  });
});
