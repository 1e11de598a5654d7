import { Ajv2020 } from 'ajv/dist/2020.js';
import {
  action,
  field,
  isAuthenticated,
  listView,
  modelViewSet,
  plainSerializer,
  readOnlyModelViewSet,
  retrieveUpdateView,
  tokenAuthentication,
  viewSet,
} from 'diptych';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createApi, serializer } from '../../schema/base.js';
import { type Bookstore, type OpenApi, openApi, openBookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';
import { type Agent, connectAgent, postCall } from '../support/mcp.js';
import { providers } from '../support/services.js';

const bookSerializer = serializer('Book', { fields: ['id', 'name', 'price', 'in_stock', 'publisher', 'authors'] });
const credit = plainSerializer('Credit', { fields: { author: field.integer() } });

/** The kinds of resource and action that the bookstore lacks. */
function otherApi(): ReturnType<typeof createApi> {
  const books = modelViewSet(bookSerializer, {
    parents: { publishers: 'publisher' },
    topLevel: false,
    maxCount: 1,
    actions: {
      gone: action.list({ scope: { in_stock: false } }),
      credit: action.link('authors', { input: credit, to: ({ input }) => ({ id: input.author }) }),
    },
  });
  const me = retrieveUpdateView(serializer('User', { fields: ['username', 'email'] }), {
    singleton: true,
    permissions: [isAuthenticated],
    scope: ({ user }) => user !== null && { id: user.id },
  });
  const mcp = { writes: { books: true, me: true } } as const;
  return createApi({ authenticators: [tokenAuthentication()], mcp })
    .register('publishers', readOnlyModelViewSet(serializer('Publisher', { fields: ['id', 'name'] })))
    .register('books', books)
    .register('me', me)
    .register('echoes', viewSet({ actions: { echo: action({ method: 'GET', detail: true, run: ({ id }) => [id] }) } }))
    .register('internals', listView(bookSerializer, { routes: false, actions: { list: { operation: false } } }));
}

describe.each(providers)('MCP tools on %s', (provider) => {
  let store: Bookstore;
  let other: OpenApi;
  const admin = (url = `${store.url}/mcp`, era?: 'legacy' | 'modern'): Promise<Agent> =>
    connectAgent(url, { headers: { authorization: `Token ${store.adminToken}` }, era });
  beforeAll(async () => {
    store = await openBookstore(provider);
    other = await openApi(otherApi(), store.databaseUrl);

    await store.db.publisher.createMany({ data: ['Egerton', 'Murray'].map((name) => ({ name, address: 'London' })) });
    await store.db.author.createMany({ data: ['Austen', 'Byron'].map((name) => ({ name, age: 40 })) });
    for (const name of ['Emma', 'Persuasion', 'Sanditon'])
      await store.rest('POST', '/api/books/', {
        token: store.adminToken,
        json: { name, price: '10', publisher: 1, authors: [1] },
      });
  });
  afterAll(() => other.close().finally(store.close));

  it("gives an application's code an id as text, and never an object", async () => {
    const echo = async (id: unknown) =>
      (await postCall(other, 'read', { resource: 'echoes', action: 'echo', id })).data;
    expect(await echo(5)).toEqual(['5']);
    for (const id of [{ id: { gt: '' } }, {}]) expect(await echo(id)).toMatchObject({ status: 400 });
    const { call } = await admin();
    const { error } = await call('delete', { resource: 'books', id: { id: { toString: 1 } } });
    expect(error.status).toBe(400);
  });

  it('leaves out an action that neither REST nor GraphQL serves', async () => {
    expect((await postCall(other, 'read', { resource: 'internals' })).data.status).toBe(404);
  });

  it.each(['legacy', 'modern'] as const)("creates, changes and deletes with the SDK's %s client", async (era) => {
    const { call } = await admin(undefined, era);
    const resource = 'books';
    const { id } = await call('create', {
      resource,
      input: { name: `Lara ${era}`, price: 8, publisher: 2, authors: [2] },
    });
    await call('update', { resource, id, input: { price: '20' } });
    const lowered = await call('run', { resource, action: 'discount', id, input: { percent: 25 }, fields: ['price'] });
    expect(lowered).toEqual({ price: '15.00' });
    expect(await call('read', { resource, id })).toEqual((await store.rest('GET', `/api/books/${id}/`)).body);
    expect(await call('delete', { resource, id })).toBe(id);
    expect((await call('read', { resource, id })).error).toMatchObject({ status: 404, code: 'not_found' });
    await store.db.book.delete({ where: { id } });
  });

  it('filters, searches, orders, narrows and pages a list', async () => {
    const { call } = await admin();
    const where = { OR: [{ name: 'Emma' }, { name: { icontains: 'sand' } }] };
    const asked = { resource: 'books', where, search: 'austen', ordering: ['-name'], fields: ['name'], first: 1 };
    const page = await call('read', { ...asked, count: true, id: null });
    expect(page).toEqual({ count: 2, next: expect.any(String), results: [{ name: 'Sanditon' }] });
    const last = { next: null, results: [{ name: 'Emma' }] };
    expect(await call('read', { ...asked, after: page.next })).toEqual(last);
    expect(await call('read', { ...asked, offset: 1 })).toEqual(last);
  });

  it('groups and measures as REST does, and describes how', async () => {
    const { call } = await admin();
    const asked = { resource: 'books', action: 'aggregate', groupBy: ['publisher_name'], measures: ['price__sum'] };
    const where = { name: { icontains: 's' } };
    const results = [{ publisher_name: 'Egerton', price__sum: '20.00' }];
    const path = '/api/books/aggregate/?group_by=publisher_name&measures=price__sum&name__icontains=s';
    expect((await store.rest('GET', path)).body.results).toEqual(results);
    expect(await call('read', { ...asked, where, ordering: ['-price__sum'] })).toEqual({ next: null, results });
    expect((await call('read', { ...asked, having: { count: { gte: 4 } } })).results).toEqual([]);
    expect((await call('read', { ...asked, timeZone: 'Mars/Olympus' })).error.detail).toHaveProperty('time_zone');
    const { aggregate } = (await call('describe', { resource: 'books' })).actions;
    expect(aggregate.measures.items.enum).toContain('price__sum');
  });

  it("gives field errors as a tool error, in the client's language", async () => {
    const input = { name: 'x', price: 'dear', publisher: 9, authors: [1] };
    const request = { token: store.adminToken, headers: { 'accept-language': 'zh' } };
    const { status, isError, data } = await postCall(store, 'create', { resource: 'books', input }, request);
    const { body } = await store.rest('POST', '/api/books/', { ...request, json: input });
    expect([status, isError, Object.keys(body)]).toEqual([200, true, ['name', 'price', 'publisher']]);
    expect(data).toMatchObject({ status: 400, code: 'invalid', detail: body });
  });

  it.each([
    ['read', { ordering: ['cost'] }, 'ordering'],
    ['read', { ordering: 'name' }, 'ordering'],
    ['read', { where: { cost: 1 } }, 'cost'],
    ['read', { filter: {} }, 'filter'],
    ['read', { search: 1 }, 'search'],
    ['read', { first: 0 }, 'first'],
    ['read', { offset: '1' }, 'offset'],
    ['read', { after: 'x' }, 'after'],
    ['read', { fields: ['cost'] }, 'fields'],
    ['read', { id: [1] }, 'id'],
    ['read', { resource: null }, 'resource'],
    ['delete', {}, 'id'],
    ['delete', { action: 'bulkDestroy', input: [1], where: { in_stock: false } }, 'where'],
  ])('refuses %s with %j', async (tool, args, blamed) => {
    const { data } = await postCall(store, tool, { resource: 'books', ...args }, { token: store.adminToken });
    expect([data.status, Object.keys(data.detail)]).toEqual([400, [blamed]]);
    expect(await store.db.book.count({ where: { is_delete: false } })).toBe(3);
  });

  it('runs an action by its own tool alone', async () => {
    const { call } = await admin();
    for (const tool of ['read', 'create']) {
      const { error } = await call(tool, { resource: 'books', action: 'destroy', id: 1 });
      expect([error.status, error.detail.detail]).toEqual([404, expect.stringContaining('destroy (delete)')]);
    }
  });

  it('describes each resource with schemas that its rows fit', async () => {
    const { call } = await admin();
    const names = (await call('describe')).resources.map(({ name }: Parsed) => name);
    expect(names).toEqual(['publishers', 'authors', 'books', 'users', 'comments', 'accounts']);
    const ajv = new Ajv2020({ strict: false, validateFormats: false });
    for (const resource of names) {
      const { actions, $defs } = await call('describe', { resource });
      const { results } = await call('read', { resource });
      expect(ajv.validate({ ...actions.list.results, $defs }, results), ajv.errorsText()).toBe(true);
    }
    const { filters, ordering, actions, $defs } = await call('describe', { resource: 'books' });
    expect(filters.price.operators).toEqual(['gte', 'lte']);
    expect(filters.authors).toMatchObject({ operators: expect.arrayContaining(['some']), resource: 'authors' });
    expect(ordering.items.enum).toContain('-price');
    expect(actions.discount).toMatchObject({ tool: 'run', input: { $ref: '#/$defs/DiscountInput' } });
    expect($defs.BookInput).toEqual((await store.rest('GET', '/api/openapi.json')).body.components.schemas.BookInput);
  });

  it('serves each version under its name', async () => {
    const { call } = await admin(`${store.url}/v2/mcp`);
    expect(await call('read', { resource: 'books', id: 1, fields: ['title'] })).toEqual({ title: 'Emma' });
  });

  it('serves a singleton without an id', async () => {
    const { call } = await admin(`${other.url}/mcp`);
    await call('update', { resource: 'me', input: { email: 'admin@example.com' } });
    expect(await call('read', { resource: 'me' })).toEqual({ username: 'admin', email: 'admin@example.com' });
  });

  it('serves rows under a parent, further lists, links and a capped count', async () => {
    const { call } = await admin(`${other.url}/mcp`);
    const books = { resource: 'books', parent: { publishers: 1 } };
    expect((await call('read', { resource: 'books' })).error.status).toBe(400);
    expect((await call('read', { ...books, parent: { publishers: 2 } })).results).toEqual([]);
    expect(await call('read', { ...books, count: true })).toMatchObject({
      count: 1,
      capped: true,
      results: { length: 3 },
    });
    await call('update', { ...books, id: 3, input: { in_stock: false } });
    expect(await call('read', { ...books, action: 'gone', fields: ['id'] })).toEqual({
      next: null,
      results: [{ id: 3 }],
    });
    const link = { ...books, id: 3, input: { author: 2 } };
    expect((await call('run', { ...link, action: 'credit' })).authors).toEqual([1, 2]);
    expect((await call('delete', { ...link, action: 'uncredit' })).authors).toEqual([1]);
  });
});
