import {
  action,
  allowAny,
  cursorPagination,
  field,
  limitOffsetPagination,
  mixins,
  modelViewSet,
  plainSerializer,
  readOnlyModelViewSet,
  updateView,
  viewSet,
} from 'diptych';
import { beforeAll, describe, expect, it } from 'vitest';
import { journal, servedJournal } from '../support/journal.js';
import { providers } from '../support/services.js';
import { Conformance } from './openapi/conforms.js';

const post = journal.serializer('Post', { fields: ['id', 'title', 'body'] });
const title = plainSerializer('Title', { fields: { title: field.text() } });
const posts = modelViewSet(post, {
  mixins: [mixins.bulk],
  aggregate: { groupBy: ['body'] },
  pagination: limitOffsetPagination(),
  actions: {
    rename: action({ detail: true, input: title, run: ({ input, save }) => save(input) }),
    all: action({ method: 'GET', many: true, run: ({ rows }) => rows() }),
    newest: action.list({ scope: { id: { gt: 2 } } }),
    total: action({ method: 'GET', envelope: { one: 'total' }, run: () => 3 }),
    bare: action({ method: 'GET', envelope: false, run: () => 3 }),
  },
});
const api = journal
  .createApi({ permissions: [allowAny], envelope: true, partialPut: true })
  .register('posts', posts)
  .register('first', modelViewSet(post, { singleton: true, scope: { id: 1 } }))
  .register('notes', readOnlyModelViewSet(post, { envelope: { many: 'items' }, pagination: false }))
  .register('stream', readOnlyModelViewSet(post, { pagination: cursorPagination(), pageSize: 1 }))
  .register('plain', modelViewSet(post, { envelope: false, partialPut: false }))
  .register('drafts', updateView(post, { actions: { partialUpdate: false } }))
  .register('tags', viewSet({ actions: { list: action({ run: () => ['a', 'b'] }) } }));

describe.each(providers)('envelopes on %s', (provider) => {
  const app = servedJournal(provider, api);
  const rows = ['a', 'b', 'c'].map((title, index) => ({ id: index + 1, title, body: 'text' }));
  let described: Conformance;
  const send = async (line: string, status: number, json?: unknown) =>
    (await described.exchange(line, status, { json })).body;

  beforeAll(async () => {
    described = new Conformance(app, (await app.rest('GET', '/api/openapi.json')).body);
    for (const { title, body } of rows) await app.db.post.create({ data: { title, body } });
  });

  it.each([
    ['posts/1/', { post: rows[0] }],
    ['posts/?limit=1&offset=1', { posts: [rows[1]], postsCount: 3 }],
    ['posts/newest/', { posts: [rows[2]], postsCount: 1 }],
    ['posts/aggregate/?group_by=body', { posts: [expect.objectContaining({ count: 3 })], postsCount: 1 }],
    ['first/', { first: rows[0] }],
    ['posts/all/', { posts: rows }],
    ['posts/total/', { total: 3 }],
    ['posts/bare/', 3],
    ['notes/', { items: rows }],
    ['stream/', { stream: [rows[0]] }],
    ['plain/1/', rows[0]],
    ['tags/', { tags: ['a', 'b'] }],
  ])('GET %s is as OpenAPI says', async (path, body) => {
    expect(await send(`GET /api/${path}`, 200)).toEqual(body);
  });

  it('gives the links in a header, and keeps the other formats', async () => {
    for (const format of ['json', 'csv']) {
      const { headers } = await app.rest('GET', `/api/stream/?format=${format}`);
      expect(headers.get('link')).toMatch(/^<[^>]*cursor=[^>]*>; rel="next"$/);
    }
    expect((await app.rest('GET', '/api/posts/all.csv?fields=title')).text).toBe('title\r\na\r\nb\r\nc\r\n');
    expect((await app.rest('GET', '/api/posts/1/?format=envelope')).body.results).toEqual({ post: rows[0] });
  });

  it('takes single, custom and bulk writes in an envelope', async () => {
    const made = await send('POST /api/posts/', 201, { post: { title: 'd', body: 'x' } });
    expect(made).toEqual({ post: { id: 4, title: 'd', body: 'x' } });
    expect((await send('POST /api/posts/4/rename/', 200, { post: { title: 'e' } })).post.title).toBe('e');
    expect((await send('POST /api/posts/bulk/', 201, { posts: [{ title: 'f', body: 'x' }] })).posts).toHaveLength(1);
    expect((await send('PATCH /api/posts/bulk/', 200, { posts: [{ id: 5, body: 'y' }] })).posts[0].body).toBe('y');
    await send('DELETE /api/posts/bulk/', 204, { posts: [4, 5] });
    expect(await app.db.post.count()).toBe(3);
  });

  it.each([{ title: 'lost' }, [], null, 'post'])('refuses %j, which has no envelope', async (json) => {
    expect(await send('PATCH /api/posts/1/', 400, json)).toEqual({
      post: ['Send the data under this name, as in {"post": …}.'],
    });
    await send('PATCH /api/posts/99/', 404, json);
  });

  it('wraps neither a form nor GraphQL', async () => {
    const form = await app.rest('PATCH', '/api/posts/2/', { body: new URLSearchParams({ body: 'form' }) });
    expect(form.body.post.body).toBe('form');
    const { data } = await app.graphql('mutation { updatePost(id: 2, input: { body: "graph" }) { body } }');
    expect(data).toEqual({ updatePost: { body: 'graph' } });
  });

  it('keeps conditional requests working', async () => {
    const tag = (await app.rest('GET', '/api/posts/3/')).headers.get('etag') ?? '';
    expect((await app.rest('GET', '/api/posts/3/', { headers: { 'if-none-match': tag } })).status).toBe(304);
    const change = { json: { post: { body: 'new' } }, headers: { 'if-match': tag } };
    await described.exchange('PATCH /api/posts/3/', 200, change);
    await described.exchange('PATCH /api/posts/3/', 412, change);
  });

  it('takes a partial PUT where that is switched on, and says so', async () => {
    expect(await send('PUT /api/posts/1/', 200, { post: { body: 'put' } })).toEqual({
      post: { ...rows[0], body: 'put' },
    });
    expect(await send('PUT /api/plain/1/', 400, { body: 'put' })).toEqual({ title: [expect.any(String)] });
    const isRequired = async (name: string) =>
      (await app.rest('OPTIONS', `/api/${name}/1/`)).body.actions.PUT.title.required;
    expect([await isRequired('posts'), await isRequired('plain')]).toEqual([false, true]);
    const { data } = await app.graphql('mutation { updateDraft(id: 1, input: { body: "g" }) { title } }');
    expect(data).toEqual({ updateDraft: { title: 'a' } });
  });
});

it.each([
  [{ envelope: 'post' }, '"envelope" takes true, false, or names'],
  [{ envelope: { mony: 'posts' } }, 'Did you mean "many"?'],
  [{ actions: { a: action({ envelope: { one: '' }, run: () => 1 }) } }, 'action "a": "envelope" takes'],
  [{ errors: { validationStatus: 200 } }, 'must be 400 or 422'],
  [{ errors: { envelop: 'errors' } }, 'Did you mean "envelope"?'],
])('%j stops start-up', (options, text) => {
  expect(() => journal.createApi().register('posts', modelViewSet(post, options)).compile()).toThrow(text);
});
