import { action, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { notebookApi, noteSerializer, serve } from './notebook.js';

const api = notebookApi();
const key = action({ method: 'GET', secret: true, run: () => 'hush' });
api.register('notes', modelViewSet(noteSerializer, { actions: { key } }));
const app = serve(api);

async function newNote(): Promise<{ path: string; tag: string }> {
  const { headers } = await app.ask('POST /api/notes/', { json: { text: 'draft' } });
  return { path: headers.get('location') ?? '', tag: headers.get('etag') ?? '' };
}

describe('conditional requests', () => {
  it('return 304 to the tag that the write gave, until the row changes', async () => {
    const { path, tag } = await newNote();
    for (const held of [tag, `W/${tag}`, `"other", ${tag}`, '*']) {
      const { status, text, headers } = await app.ask(path, { headers: { 'if-none-match': held } });
      expect([status, text, headers.get('etag')]).toEqual([304, '', tag]);
    }
    await app.ask(`PATCH ${path}`, { json: { rank: 1 } });
    expect((await app.ask(path, { headers: { 'if-none-match': tag } })).status).toBe(200);
  });

  it('see a change to a list that is beyond the page', async () => {
    await newNote();
    const headers = { 'if-none-match': (await app.ask('/api/notes.csv?page_size=1')).headers.get('etag') ?? '' };
    expect((await app.ask('/api/notes.csv?page_size=1', { headers })).status).toBe(304);
    await newNote();
    expect((await app.ask('/api/notes.csv?page_size=1', { headers })).status).toBe(200);
  });

  it('give each format a tag of its own, which If-Match takes', async () => {
    const { path, tag } = await newNote();
    const wrapped = (await app.ask(`${path}?format=envelope`)).headers.get('etag') ?? '';
    expect(wrapped).not.toBe(tag);
    const edited = await app.ask(`PATCH ${path}`, { json: { rank: 1 }, headers: { 'if-match': wrapped } });
    expect(edited.status).toBe(200);
    expect((await app.ask(`DELETE ${path}`, { headers: { 'if-match': tag } })).status).toBe(412);
    const headers = { 'if-match': edited.headers.get('etag') ?? '' };
    expect((await app.ask(`DELETE ${path}`, { headers })).status).toBe(204);
  });

  it('tag neither a failure nor a secret, which is not to be stored', async () => {
    const missing = await app.ask('/api/notes/999/', { headers: { 'if-none-match': '*' } });
    expect([missing.status, missing.headers.get('etag')]).toEqual([404, null]);
    const { json, headers } = await app.ask('/api/notes/key/');
    expect([json, headers.get('etag'), headers.get('cache-control')]).toEqual(['hush', null, 'no-store']);
  });
});
