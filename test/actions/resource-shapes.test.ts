import {
  action,
  field,
  isAuthenticated,
  isStaff,
  mixins,
  modelViewSet,
  PermissionDenied,
  readOnlyModelViewSet,
  retrieveUpdateView,
} from 'diptych';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ann, bob, cy, forumApi, openForum, policy, serializer } from '../support/forum.js';
import { providers } from '../support/services.js';

const account = serializer('User', { fields: ['name', 'email'] });
const profile = serializer('User', { fields: ['id', 'name'] });
const post = serializer('Post', { fields: ['slug', 'draft', 'author'] });
const reply = serializer('Reply', { fields: ['id', 'text'] });
const policies = ['User', 'Post', 'Reply'].map((model) => policy(model, { scope: true }));
const self = ({ user }) => user !== null && { id: user.id };
const html = { headers: { accept: 'text/html' } };
const slugs = (rows) => rows.map(({ slug }) => slug);

describe.each(providers)('a singleton on %s', (provider) => {
  const viewSets = {
    me: retrieveUpdateView(account, { singleton: true, permissions: [isAuthenticated], scope: self }),
    users: readOnlyModelViewSet(profile),
    posts: modelViewSet(post, { parents: { me: 'author' } }),
  };

  it('reads and changes the one row in its scope, on both surfaces', async () => {
    const { rest, graphql, service } = await openForum(provider, viewSets, { policies });
    const { body, headers } = await rest('GET', '/api/me/', bob);
    expect(body).toEqual({ name: 'bob', email: 'bob@example.com' });
    const ifUnchanged = { ...bob, headers: { 'if-match': headers.get('etag') }, json: { name: 'rob' } };
    expect((await rest('PATCH', '/api/me/', ifUnchanged)).body.name).toBe('rob');
    expect((await rest('PATCH', '/api/me/', ifUnchanged)).status).toBe(412);
    const changed = await graphql('mutation { updateMe(input: { name: "anna" }) { name } }', {}, ann);
    expect(changed.data).toEqual({ updateMe: { name: 'anna' } });
    expect((await graphql('{ me { email } user(id: 2) { name } }', {}, cy)).data).toEqual({
      me: { email: 'cy@example.com' },
      user: { name: 'rob' },
    });
    expect(await service.call('me', 'retrieve', { user: { id: 3 }, fields: 'name' })).toEqual({ name: 'cy' });
    expect([(await rest('GET', '/api/me/')).status, (await rest('GET', '/api/me/1/', bob)).status]).toEqual([401, 404]);
    expect((await rest('GET', '/api/me/', { token: '9' })).status).toBe(404);
  });

  it('is a parent, and lends no relation its serializer', async () => {
    const { rest } = await openForum(provider, viewSets, { policies });
    const made = await rest('POST', '/api/me/posts/?expand=author', { ...cy, json: { slug: 'four' } });
    expect(made.body.author).toEqual({ id: 3, name: 'cy' });
    expect(slugs((await rest('GET', '/api/me/posts/', ann)).body.results)).toEqual(['one', 'two']);
    expect((await rest('GET', '/api/me/posts/')).status).toBe(401);
  });

  it('never picks one of several rows', async () => {
    const { rest, db } = await openForum(provider, { me: modelViewSet(account, { singleton: true }) });
    for (const method of ['GET', 'PATCH', 'DELETE']) expect((await rest(method, '/api/me/')).status).toBe(500);
    expect((await rest('POST', '/api/me/', { json: { name: 'dee' } })).status).toBe(405);
    expect(await db.user.count()).toBe(3);
  });

  it('leaves out the actions that its base viewset overrides, and that it cannot have', async () => {
    const base = modelViewSet.extend({ actions: { list: { permissions: [isStaff] }, create: { throttles: [] } } });
    const { rest } = await openForum(provider, { me: base(account, { singleton: true, scope: self }) });
    expect((await rest('GET', '/api/me/', bob)).body.name).toBe('bob');
  });

  it('does not take the place of the viewset that a nested write must pass', async () => {
    const posts = modelViewSet(post.extend({ fields: { author: field.nested(profile, { write: 'nested' }) } }));
    const users = modelViewSet(profile, { permissions: [isStaff] });
    const { rest } = await openForum(provider, { me: viewSets.me, users, posts }, { policies });
    const json = { author: { id: 2, name: 'rob' } };
    expect((await rest('PATCH', '/api/posts/3/', { ...bob, json })).status).toBe(403);
  });

  it('is described without a lookup', async () => {
    const { rest } = await openForum(provider, viewSets, { policies });
    const { paths } = (await rest('GET', '/api/openapi.json')).body;
    expect(Object.keys(paths['/api/me/'])).toEqual(['get', 'put', 'patch']);
    expect(paths['/api/me/posts/'].get.parameters.filter((one) => one.in === 'path')).toEqual([]);
    expect((await rest('GET', '/api/')).body.me).toMatch(/\/api\/me\/$/);
    expect((await rest('GET', '/api/me/', { ...bob, ...html })).text).toContain('value="bob@example.com"');
  });
});

describe.each(providers)('a resource under its parent alone, on %s', (provider) => {
  const posts = readOnlyModelViewSet(post, { lookup: 'slug', scope: { draft: false } });
  const under = { parents: { posts: 'post' }, topLevel: false };

  it('is reached through a parent that the caller could read, and no other way', async () => {
    const { rest, graphql, db, service } = await openForum(
      provider,
      { posts, replies: modelViewSet(reply, under) },
      { policies },
    );
    await db.reply.create({ data: { text: 'unseen', post_id: 2 } });
    const made = await rest('POST', '/api/posts/one/replies/', { json: { text: 'first' } });
    expect(made.headers.get('location')).toMatch(/\/api\/posts\/one\/replies\/2\/$/);
    await graphql('mutation { createReply(post: "three", input: { text: "second" }) { id } }');
    expect((await rest('GET', '/api/posts/three/replies/')).body.results).toEqual([{ id: 3, text: 'second' }]);
    const read =
      '{ replies(post: "one") { nodes { text } } own: reply(post: "one", id: 2) { id } other: reply(post: "one", id: 1) { id } }';
    expect((await graphql(read)).data).toEqual({
      replies: { nodes: [{ text: 'first' }] },
      own: { id: 2 },
      other: null,
    });

    for (const path of ['replies', 'replies/2', 'posts/two/replies', 'posts/three/replies/2'])
      expect((await rest('GET', `/api/${path}/`)).status, path).toBe(404);
    expect((await rest('OPTIONS', '/api/posts/two/replies/1/')).body.actions).toBeUndefined();
    expect((await graphql('{ replies { totalCount } }')).errors[0].message).toMatch(/"post".*required/);
    expect((await graphql('mutation { deleteReply(post: "two", id: 1) }')).errors[0].extensions.status).toBe(404);
    await expect(service.call('replies', 'list')).rejects.toMatchObject({ status: 400 });
    expect(await service.call('replies', 'list', { parent: { posts: 'one' } })).toEqual([{ id: 2, text: 'first' }]);
    const page = await rest('GET', '/api/posts/one/replies/', html);
    expect(page.text).toContain(encodeURIComponent('replies(post: "one"'));
  });

  it('cannot be moved to another parent, which the caller might not reach', async () => {
    const replies = modelViewSet(reply.extend({ fields: ['post'] }), { ...under, mixins: [mixins.bulk] });
    const { rest, graphql, db } = await openForum(provider, { posts, replies }, { policies });
    await db.reply.create({ data: { text: 'a', post_id: 1 } });
    const moved = await rest('PATCH', '/api/posts/one/replies/1/', { json: { post: 2 } });
    expect([moved.status, Object.keys(moved.body)]).toEqual([400, ['post']]);
    expect((await rest('PATCH', '/api/posts/one/replies/bulk/', { json: [{ id: 1, post: 2 }] })).status).toBe(400);
    const { errors } = await graphql('mutation { updateReply(post: "one", id: 1, input: { post: null }) { id } }');
    expect(errors[0].extensions.status).toBe(400);
    const kept = await rest('PUT', '/api/posts/one/replies/1/', { json: { text: 'b', post: 1 } });
    expect(kept.body).toEqual({ id: 1, text: 'b', post: 1 });
  });

  it('takes a nested write from its parent alone', async () => {
    const brief = serializer('Post', { fields: ['id', 'slug'] });
    const holding = (model) =>
      serializer(model, { fields: { id: true, posts: field.nested(brief, { write: 'nested', onRemove: 'delete' }) } });
    const viewSets = {
      users: modelViewSet(holding('User'), { scope: self }),
      tags: modelViewSet(holding('Tag')),
      posts: modelViewSet(brief, { parents: { users: 'author' }, topLevel: false }),
    };
    const { rest, db } = await openForum(provider, viewSets, { policies });
    await db.tag.create({ data: { name: 'a', posts: { connect: { id: 1 } } } });
    const rename = (path, id) => rest('PATCH', path, { ...bob, json: { posts: [{ id, slug: 'new' }] } });
    expect((await rename('/api/tags/1/', 1)).status).toBe(403);
    expect((await rest('PATCH', '/api/tags/1/', { ...bob, json: { posts: [] } })).status).toBe(403);
    expect((await rename('/api/users/2/', 1)).status).toBeGreaterThanOrEqual(400);
    expect((await rename('/api/users/2/', 3)).body.posts).toEqual([{ id: 3, slug: 'new' }]);
  });

  it('tells a subscriber no more once the parent is out of reach', async () => {
    const viewSets = { posts, replies: modelViewSet(reply, under), drafts: modelViewSet(reply) };
    const { url, db, service } = await openForum(provider, viewSets, { policies });
    await db.reply.create({ data: { text: 'a', post_id: 1 } });
    const stream = await fetch(`${url}/api/posts/one/replies/events/`);
    await db.post.update({ where: { id: 1 }, data: { draft: true } });
    const now = Date.now;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 11_000);
    onTestFinished(() => clock.mockRestore());
    await service.call('drafts', 'partialUpdate', { id: 1, input: { text: 'unseen' } });
    let text = '';
    for await (const chunk of stream.body) {
      text += Buffer.from(chunk);
      if (text.includes('unseen')) break;
    }
    expect(text).not.toContain('unseen');
  });

  it('need not be told its parent twice, and takes one of several', async () => {
    const viewSets = {
      users: readOnlyModelViewSet(profile),
      tags: readOnlyModelViewSet(serializer('Tag', { fields: ['id'] })),
      posts: modelViewSet(post, { parents: { users: 'author', tags: 'tags' }, topLevel: false }),
    };
    const { graphql } = await openForum(provider, viewSets, { policies });
    const made = await graphql('mutation { createPost(user: 3, input: { slug: "four" }) { author { name } } }');
    expect(made.data.createPost).toEqual({ author: { name: 'cy' } });
    for (const args of ['', '(user: 1, tag: 1)'])
      expect((await graphql(`{ posts${args} { totalCount } }`)).errors[0].extensions.status).toBe(400);
  });
});

describe.each(providers)('action.list on %s', (provider) => {
  const feed = action.list({ scope: ({ user }) => ({ author: { followers: { some: { id: user.id } } } }) });
  const posts = modelViewSet(post, {
    scope: { slug: { not: 'hidden' } },
    filters: { draft: true },
    ordering: ['slug'],
    pageSize: 2,
    actions: { list: { permissions: [isAuthenticated] }, feed },
  });

  it('filters, orders and pages its rows as the list does, behind the same permissions', async () => {
    const { rest, graphql, db } = await openForum(provider, { posts }, { policies });
    await db.post.create({ data: { slug: 'hidden', author_id: 1 } });
    await db.user.update({ where: { id: 3 }, data: { follows: { connect: [{ id: 1 }, { id: 2 }] } } });
    await db.user.update({ where: { id: 1 }, data: { follows: { connect: { id: 2 } } } });
    const { body } = await rest('GET', '/api/posts/feed/?ordering=-slug', cy);
    expect([body.count, slugs(body.results)]).toEqual([3, ['two', 'three']]);
    expect(body.next).toMatch(/\/api\/posts\/feed\/\?.*page=2/);
    expect(slugs((await rest('GET', '/api/posts/feed/', ann)).body.results)).toEqual(['three']);
    const query = '{ postFeed(where: { draft: { equals: false } }, first: 1) { totalCount nodes { slug } } }';
    expect((await graphql(query, {}, cy)).data.postFeed).toEqual({ totalCount: 2, nodes: [{ slug: 'one' }] });
    expect((await rest('GET', '/api/posts/feed/')).status).toBe(401);
    const { paths } = (await rest('GET', '/api/openapi.json')).body;
    expect(paths['/api/posts/feed/'].get.parameters).toEqual(paths['/api/posts/'].get.parameters);
    expect(paths['/api/posts/feed/'].get.responses[200]).toEqual(paths['/api/posts/'].get.responses[200]);
  });

  it('is no way round the `run` or the `secret` of the list', async () => {
    const run = ({ next }, { user }) => (user ? next() : Promise.reject(new PermissionDenied()));
    const actions = { list: { run, secret: true }, drafts: action.list({ scope: { draft: true } }) };
    const { rest } = await openForum(provider, { posts: modelViewSet(post, { actions }) });
    expect((await rest('GET', '/api/posts/drafts/')).status).toBe(403);
    const { body, headers } = await rest('GET', '/api/posts/drafts/', ann);
    expect([slugs(body.results), headers.get('etag')]).toEqual([['two'], null]);
  });

  it('is narrowed by a rule that tests for the list', async () => {
    const scope = ({ action }) => action !== 'list' || { draft: false };
    const viewSets = { posts: modelViewSet(post, { scope, actions: { all: action.list({}) } }) };
    const { rest } = await openForum(provider, viewSets);
    expect(slugs((await rest('GET', '/api/posts/all/')).body.results)).toEqual(['one', 'three']);
  });

  it('is described with its own serializer', async () => {
    const brief = action.list({ serializer: serializer('Post', { name: 'Brief', fields: ['slug'] }) });
    const { rest } = await openForum(provider, { posts: modelViewSet(post, { actions: { brief } }) });
    const { paths, components } = (await rest('GET', '/api/openapi.json')).body;
    const itemOf = (path) => {
      const page = paths[path].get.responses[200].content['application/json'].schema.$ref.split('/').at(-1);
      return components.schemas[page].properties.results.items.$ref.split('/').at(-1);
    };
    expect(['/api/posts/', '/api/posts/brief/'].map(itemOf)).toEqual(['Post', 'Brief']);
  });
});

it("leaves a model's name to another serializer where the first has a name of its own", () => {
  const profiles = modelViewSet(profile.extend({ name: 'Profile' }), { singular: 'profile' });
  const viewSets = { profiles, users: modelViewSet(account) };
  const { serializers } = forumApi(viewSets).compile().defaultVersion;
  expect(serializers.map(({ name }) => name)).toEqual(['Profile', 'User']);
});

it.each([
  [{ me: modelViewSet(account, { singleton: true, lookup: 'name' }) }, /singleton.*Remove "lookup"/],
  [{ me: modelViewSet(account, { singleton: true, aggregate: {} }) }, /singleton.*Remove "aggregate"/],
  [{ posts: modelViewSet(post, { search: 'slug' }) }, /"search" takes a list/],
  [{ posts: modelViewSet(post, { ordering: 'slug' }) }, /"ordering" takes a list/],
  [{ posts: modelViewSet(post, { defaultOrdering: '-slug' }) }, /"defaultOrdering" takes a list/],
  [{ posts: modelViewSet(post, { filters: ['slug'] }) }, /"filters" takes an object/],
  [{ posts: modelViewSet(post, { parents: ['users'] }) }, /"parents" takes an object/],
  [{ replies: modelViewSet(reply, { topLevel: false }) }, /Name one in "parents"/],
  [{ replies: modelViewSet(reply, { parents: { posts: 'text' } }) }, /"text" is not a relation/],
  [{ posts: modelViewSet(post, { actions: { feed: action.list({ scop: true }) } }) }, /"scop".*scope/],
  [
    {
      users: modelViewSet(profile),
      posts: modelViewSet(post, { parents: { users: 'author' }, topLevel: false }),
      replies: modelViewSet(reply, { parents: { posts: 'post' } }),
    },
    /Routes nest one level/,
  ],
])('refuses a wrong declaration at start-up: %#', (viewSets, message) => {
  expect(() => forumApi(viewSets, { policies }).compile()).toThrow(message);
});
