import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import Router from '@koa/router';
import {
  createView,
  destroyView,
  functionView,
  listCreateView,
  listView,
  modelViewSet,
  retrieveDestroyView,
  retrieveUpdateDestroyView,
  retrieveUpdateView,
  retrieveView,
  updateView,
} from 'diptych';
import Koa from 'koa';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ask, notebookApi, noteSerializer, renamedNoteSerializer, serve, slotSerializer } from './notebook.js';

const GENERIC_VIEWS = [
  ['listView', '', 'GET, HEAD, OPTIONS', listView],
  ['createView', '', 'POST, OPTIONS', createView],
  ['listCreateView', '', 'GET, POST, HEAD, OPTIONS', listCreateView],
  ['retrieveView', '1/', 'GET, HEAD, OPTIONS', retrieveView],
  ['updateView', '1/', 'PUT, PATCH, OPTIONS', updateView],
  ['destroyView', '1/', 'DELETE, OPTIONS', destroyView],
  ['retrieveUpdateView', '1/', 'GET, PUT, PATCH, HEAD, OPTIONS', retrieveUpdateView],
  ['retrieveDestroyView', '1/', 'GET, DELETE, HEAD, OPTIONS', retrieveDestroyView],
  ['retrieveUpdateDestroyView', '1/', 'GET, PUT, PATCH, DELETE, HEAD, OPTIONS', retrieveUpdateDestroyView],
] as const;

const api = notebookApi({ versions: ['v1', 'v2'] });
api.register('notes', modelViewSet(noteSerializer, { versions: { v2: { serializer: renamedNoteSerializer } } }));
api.register('slots', modelViewSet(slotSerializer, { routes: false }));
for (const [name, , , view] of GENERIC_VIEWS) api.register(`${name}s`, view(noteSerializer, { singular: name }));
const app = serve(api, 'sqlite', { mountPath: '/shop' });

beforeAll(async () => {
  for (const text of ['one', 'two']) await app.ask('POST /api/notes/', { json: { text } });
});

describe('generic views', () => {
  it.each(GENERIC_VIEWS)('%s has its one path and its methods', async (name, row, allowed) => {
    expect((await app.ask(`OPTIONS /api/${name}s/${row}`)).headers.get('allow')).toBe(allowed);
    expect((await app.ask(`OPTIONS /api/${name}s/${row ? '' : '1/'}`)).status).toBe(404);
  });
});

describe('in an existing Koa app', () => {
  let server: Server;
  let url: string;

  beforeAll(async () => {
    const { service } = app;
    const router = new Router()
      .all('/shop/:version/shelf', service.asView('notes', { get: 'list' }))
      .all('/inbox', service.asView('notes', { post: 'create' }))
      .all('/note/:id', service.asView('retrieveUpdateViews'))
      .all('/slots', service.asView('slots', { put: 'create' }))
      .all('/slots/:place/on/:shelf', service.asView('slots', { get: 'retrieve' }))
      .all('/echo/:word', service.asView(functionView(['GET'], ({ params }) => params)))
      .get('/shop/api/extra', (ctx) => {
        ctx.body = 'from the host';
      });
    server = new Koa().use(service.middleware()).use(router.routes()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  afterAll(() => void server.close());

  it('the mounted API writes its prefix in every link', async () => {
    expect((await ask(url, '/shop/api/v2/')).json.notes).toBe(`${url}/shop/api/v2/notes/`);
    expect((await ask(url, '/shop/api/notes/?page_size=1')).json.next).toBe(
      `${url}/shop/api/notes/?page=2&page_size=1`,
    );
    const { headers } = await ask(url, 'POST /shop/api/notes/', { json: { text: 'three' } });
    expect(headers.get('location')).toBe(`${url}/shop/api/notes/3/`);
  });

  it("the host's own routes under the prefix are still served", async () => {
    expect((await ask(url, '/shop/api/extra')).text).toBe('from the host');
    expect(await ask(url, '/shop/api/nothing')).toMatchObject({ status: 404, json: { detail: expect.any(String) } });
  });

  it('asView maps methods to actions, and takes the version from the path', async () => {
    const { json } = await ask(url, '/shop/v2/shelf?page_size=1');
    expect([json.results, json.next]).toEqual([[{ id: 1, body: 'one' }], `${url}/shop/v2/shelf?page=2&page_size=1`]);
    expect((await ask(url, '/shop/v3/shelf')).status).toBe(404);
    expect((await ask(url, 'POST /shop/v1/shelf', { json: { text: 'no' } })).status).toBe(405);
  });

  it("asView points a new row's Location at the mounted API", async () => {
    const { headers, json } = await ask(url, 'POST /inbox', { json: { text: 'four' } });
    expect(headers.get('location')).toBe(`${url}/shop/api/notes/${json.id}/`);
  });

  it('asView serves a generic view without a map, and a function view', async () => {
    expect((await ask(url, 'PATCH /note/2', { json: { rank: 4 } })).json).toMatchObject({ text: 'two', rank: 4 });
    expect((await ask(url, '/echo/100%25')).json).toEqual({ word: '100%' });
  });

  it('asView finds a row by one parameter for each part of its key', async () => {
    expect((await ask(url, 'PUT /slots', { json: { shelf: 2, place: 'a,b' } })).status).toBe(201);
    expect((await ask(url, '/slots/a,b/on/2')).json).toEqual({ shelf: 2, place: 'a,b' });
  });

  it('asView refuses a wrong map at once', () => {
    const { service } = app;
    expect(() => service.asView('note')).toThrow(/Use: notes, slots/);
    expect(() => service.asView('notes')).toThrow(/which action handles each method/);
    expect(() => service.asView('notes', { get: 'all' })).toThrow(/no action "all"/);
    expect(() => service.asView('notes', { get: 'destroy' })).toThrow(/destroy writes/);
  });
});
