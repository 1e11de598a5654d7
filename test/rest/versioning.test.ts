import { acceptHeaderVersioning, functionView, modelViewSet, queryVersioning, type Versioning } from 'diptych';
import { beforeAll, describe, expect, it } from 'vitest';
import { notebookApi, noteSerializer, renamedNoteSerializer, type Served, serve } from './notebook.js';

const byOwnHeader: Versioning = { place: 'header', requested: (ctx) => ctx.get('x-version') || undefined };

function versioned(options: Parameters<typeof notebookApi>[0]): Served {
  const api = notebookApi({ versions: ['v1', 'v2'], ...options });
  api.register('notes', modelViewSet(noteSerializer, { versions: { v2: { serializer: renamedNoteSerializer } } }));
  api.route(
    '/own/',
    functionView(['GET'], (_request, { version }) => version, { versioning: byOwnHeader }),
  );
  const app = serve(api);
  beforeAll(async () => {
    for (const text of ['one', 'two']) await app.service.call('notes', 'create', { input: { text }, version: 'v1' });
  });
  return app;
}

describe('versions in the path', () => {
  const app = versioned({ defaultVersion: 'v2' });

  it('fall back to the default', async () => {
    expect((await app.ask('/api/notes/1/')).json).toEqual({ id: 1, body: 'one' });
    expect((await app.ask('/api/v1/notes/1/')).json.text).toBe('one');
  });

  it('stay in Location and in reverse', async () => {
    const { headers } = await app.ask('POST /api/v1/notes/', { json: { text: 'three' } });
    expect(headers.get('location')).toBe(`${app.url}/api/v1/notes/3/`);
    expect(app.service.reverse('note-list', {}, { version: 'v1' })).toBe('/api/v1/notes/');
  });

  it('give way to the scheme of one view', async () => {
    expect((await app.ask('/api/own/', { headers: { 'x-version': 'v1' } })).json).toBe('v1');
    expect((await app.ask('/api/own/', { headers: { 'x-version': 'v9' } })).status).toBe(404);
    expect((await app.ask('/api/v1/own/')).status).toBe(404);
  });
});

describe('versions in a query parameter', () => {
  const app = versioned({ versioning: queryVersioning({ parameter: 'v' }) });

  it('choose the serializer and stay in links', async () => {
    const { json } = await app.ask('/api/notes/?v=v2&page_size=1');
    expect(json.results).toEqual([{ id: 1, body: 'one' }]);
    expect(json.next).toBe(`${app.url}/api/notes/?page=2&page_size=1&v=v2`);
    expect((await app.ask('/api/?v=v2&format=json')).json.notes).toBe(`${app.url}/api/notes/?v=v2&format=json`);
  });

  it.each(['/api/notes/?v=v3', '/api/notes/?v=constructor', '/api/v2/notes/'])('do not include %s', async (path) => {
    expect((await app.ask(path)).status).toBe(404);
  });
});

describe('versions in the Accept header', () => {
  const app = versioned({ versioning: acceptHeaderVersioning() });
  const read = (accept: string): ReturnType<Served['ask']> => app.ask('/api/notes/1/', { headers: { accept } });

  it('choose the serializer', async () => {
    expect((await read('application/json; version=v2')).json).toEqual({ id: 1, body: 'one' });
    expect((await read('*/*;q=0.9;Version="v2"')).json).toEqual({ id: 1, body: 'one' });
    expect((await read('application/json')).json.text).toBe('one');
  });

  it('are refused with 406 when unknown', async () => {
    expect((await read('application/json; version=v3')).status).toBe(406);
  });
});
