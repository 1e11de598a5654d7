import { action, field, modelViewSet, plainSerializer, readOnlyModelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { ann, bob, cy, forumApi, openForum, policy, serializer } from '../support/forum.js';
import { providers } from '../support/services.js';

const user = serializer('User', { fields: { name: true, fans: field.count('followers') } });
const post = serializer('Post', {
  fields: { slug: true, likes: field.count('likes'), saved: field.count('bookmarks'), tagged: field.count('tags') },
});
const named = plainSerializer('Named', { fields: { name: field.text() } });
const numbered = plainSerializer('Numbered', { fields: { id: field.integer() } });
const viewSets = {
  users: readOnlyModelViewSet(user, { lookup: 'name', actions: { follow: action.link('followers') } }),
  posts: modelViewSet(post, {
    lookup: 'slug',
    actions: {
      like: action.link('likes.user'),
      save: action.link('bookmarks.user', { undo: 'forget' }),
      tag: action.link('tags', { input: named, to: ({ input }) => input }),
      adopt: action.link('replies', { input: numbered, to: ({ input }) => input }),
    },
  }),
};
const byAuthor = ({ user }) => user !== null && { author_id: user.id };

describe.each(providers)('action.link on %s', (provider) => {
  it('links and unlinks the caller on both surfaces, and a repeat changes nothing', async () => {
    const changes = [];
    const onChange = ({ after }) => changes.push(after.name);
    const { rest, graphql } = await openForum(provider, viewSets, { policies: [policy('User', { onChange })] });
    const send = async (method, as) => (await rest(method, '/api/users/ann/follow/', as)).body;
    expect([await send('POST', bob), await send('POST', bob), await send('POST', cy)]).toEqual(
      [1, 1, 2].map((fans) => ({ name: 'ann', fans })),
    );
    expect(changes).toEqual(['ann', 'bob', 'ann', 'cy']);
    expect([(await send('DELETE', bob)).fans, (await send('DELETE', bob)).fans]).toEqual([1, 1]);
    const both = 'mutation { a: followUser(name: "ann") { fans } b: unfollowUser(name: "ann") { fans } }';
    expect((await graphql(both, {}, bob)).data).toEqual({ a: { fans: 2 }, b: { fans: 1 } });
    expect((await rest('GET', '/api/users/cy/')).body.fans).toBe(0);
    expect((await rest('POST', '/api/users/ann/follow/')).status).toBe(401);
    expect((await rest('POST', '/api/users/nobody/follow/', bob)).status).toBe(404);
  });

  it('has no second action where that is switched off', async () => {
    const actions = { like: action.link('likes.user'), unlike: false };
    const { rest, graphql } = await openForum(provider, { posts: modelViewSet(post, { actions }) });
    expect((await rest('POST', '/api/posts/1/like/', bob)).status).toBe(200);
    expect((await rest('DELETE', '/api/posts/1/like/', bob)).status).toBe(405);
    expect((await graphql('mutation { unlikePost(id: 1) { slug } }', {}, bob)).data).toBeUndefined();
  });

  it('refuses an input that names no row, or one that no row could have', async () => {
    const input = plainSerializer('Loose', { fields: { id: field.float({ required: false }) } });
    const actions = { tag: action.link('tags', { input, to: ({ input }) => input }) };
    const { rest } = await openForum(provider, { posts: modelViewSet(post, { actions }) });
    for (const json of [{}, { id: 1.5 }, { id: 1e30 }])
      expect((await rest('POST', '/api/posts/1/tag/', { json })).status, JSON.stringify(json)).toBe(400);
  });

  it('makes one link of many requests at once, with or without a constraint', async () => {
    const { rest, db } = await openForum(provider, viewSets);
    for (const [method, count] of [
      ['POST', 2],
      ['DELETE', 0],
    ]) {
      const paths = ['posts/one/like', 'posts/one/save', 'users/ann/follow'];
      const sent = paths.flatMap((path) => [bob, cy, bob, cy, bob, bob].map((as) => rest(method, `/api/${path}/`, as)));
      expect(new Set((await Promise.all(sent)).map(({ status }) => status))).toEqual(new Set([200]));
      const fans = await db.user.count({ where: { follows: { some: { id: 1 } } } });
      expect([await db.like.count(), await db.bookmark.count(), fans]).toEqual([count, count, count]);
    }
  });

  it('needs canUpdate on the row, unless the relation has a write rule of its own', async () => {
    const closed = await openForum(provider, viewSets, { policies: [policy('Post', { canUpdate: byAuthor })] });
    expect((await closed.rest('POST', '/api/posts/one/like/', bob)).status).toBe(403);
    expect((await closed.rest('DELETE', '/api/posts/one/like/', bob)).status).toBe(403);
    expect((await closed.rest('POST', '/api/posts/one/like/', ann)).status).toBe(200);
    const fields = { likes: { canWrite: { draft: false } } };
    const { rest, db } = await openForum(provider, viewSets, {
      policies: [policy('Post', { canUpdate: byAuthor, fields })],
    });
    const before = await db.post.findMany();
    expect((await rest('POST', '/api/posts/one/like/', bob)).body.likes).toBe(1);
    expect((await rest('POST', '/api/posts/two/like/', ann)).status).toBe(403);
    expect(await db.post.findMany()).toEqual(before);
  });

  it("holds the rules of the far end and of a join model's rows", async () => {
    const policies = [
      policy('Like', { canCreate: { post: { draft: false } }, canDelete: false }),
      policy('Tag', { scope: { name: { not: 'hidden' } }, canUpdate: { name: 'open' } }),
    ];
    const { rest, db } = await openForum(provider, viewSets, { policies });
    await db.tag.createMany({ data: ['open', 'locked', 'hidden'].map((name) => ({ name })) });
    const status = async (method, path, json) => (await rest(method, `/api/posts/${path}/`, { ...bob, json })).status;
    expect([await status('POST', 'two/like'), await status('POST', 'one/like')]).toEqual([403, 200]);
    expect(await status('DELETE', 'one/like')).toBe(403);
    const tagged = [];
    for (const name of ['open', 'locked', 'hidden', 'absent', ''])
      tagged.push(await status('POST', 'one/tag', { name }));
    expect(tagged).toEqual([200, 403, 400, 400, 400]);
    expect(await db.tag.findMany({ where: { posts: { some: {} } } })).toEqual([{ id: 1, name: 'open' }]);
    expect((await rest('DELETE', '/api/posts/one/tag/', { json: { name: 'open' } })).body.tagged).toBe(0);
  });

  it('restores a soft-deleted join row', async () => {
    const { rest, db } = await openForum(provider, viewSets, { policies: [policy('Like', { softDelete: 'deleted' })] });
    const counts = [];
    for (const method of ['POST', 'DELETE', 'POST'])
      counts.push((await rest(method, '/api/posts/one/like/', bob)).body.likes);
    expect([counts, await db.like.count()]).toEqual([[1, 0, 1], 1]);
  });

  it('sets and clears a foreign key, but takes no row from another parent', async () => {
    const { rest, db } = await openForum(provider, viewSets);
    await db.reply.create({ data: { text: 'hello' } });
    const send = async (method, slug) => [
      (await rest(method, `/api/posts/${slug}/adopt/`, { json: { id: 1 } })).status,
      (await db.reply.findFirst()).post_id,
    ];
    expect(await send('POST', 'one')).toEqual([200, 1]);
    expect(await send('POST', 'three')).toEqual([400, 1]);
    expect(await send('DELETE', 'three')).toEqual([200, 1]);
    expect(await send('DELETE', 'one')).toEqual([200, null]);
  });

  it('tells subscribers of a link, and not of its repeat', async () => {
    const { rest, service } = await openForum(provider, viewSets);
    const seen = [];
    service.runtime.changes.subscribe(
      (events) => seen.push(...events.filter(({ model }) => model === 'Post')),
      () => {},
    );
    for (const slug of ['one', 'one', 'three']) await rest('POST', `/api/posts/${slug}/like/`, bob);
    await expect.poll(() => seen.map(({ action, key }) => `${action} ${key}`)).toEqual(['updated 1', 'updated 3']);
  });
});

describe('the declaration of a link', () => {
  it('gives OpenAPI and GraphQL both actions', async () => {
    const { rest, graphql } = await openForum('sqlite', viewSets);
    const { post, delete: undo } = (await rest('GET', '/api/openapi.json')).body.paths['/api/posts/{slug}/save/'];
    expect([post.operationId, undo.operationId]).toEqual(['posts_save', 'posts_forget']);
    expect((await graphql('mutation { forgetPost(slug: "one") { saved } }', {}, bob)).errors).toBeUndefined();
  });

  it.each([
    [{ x: action.link('lkes') }, /"lkes".*likes/],
    [{ x: action.link('author') }, /"author" is not a list/],
    [{ x: action.link('tags') }, /Tag is not the user model.*"to"/],
    [{ x: action.link('likes.user', { too: 1 }) }, /"too"/],
    [{ x: action.link('likes.user'), unx: action({ run() {} }) }, /two actions are called "unx"/],
    [{ restore: action.link('likes.user') }, /name of a built-in action/],
  ])('is refused at start-up when it is wrong: %#', (actions, message) => {
    expect(() => forumApi({ posts: modelViewSet(post, { actions }) }).compile()).toThrow(message);
  });
});
