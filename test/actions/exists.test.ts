import { cursorPagination, field, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { ANN, BOB, blogApi, CAT, openBlog, policy, post, serializer } from '../support/blog.js';
import { providers } from '../support/services.js';

const isCaller = ({ user }) => user !== null && { id: user.id };
const profile = serializer('User', {
  fields: { name: true, following: field.exists('followers', { where: isCaller }) },
});
const shown = post.extend({
  fields: {
    author: field.nested(() => profile),
    liked: field.exists('likers', { where: isCaller }),
    mine: field.exists('author', { where: isCaller }),
    tagged: field.exists('tags', { canRead: ({ user }) => user !== null }),
  },
});
const posts = modelViewSet(shown, { filters: 'all', ordering: ['liked'], pagination: cursorPagination(), pageSize: 1 });

describe.each(providers)('field.exists on %s', (provider) => {
  async function open() {
    const policies = [policy('Tag', { scope: { secret: false }, softDelete: 'deleted' })];
    const app = await openBlog({ provider }, { posts }, { policies });
    const rows = [
      { likers: { connect: { id: BOB } }, tags: { create: { name: 'hidden', secret: true } } },
      { likers: { connect: [{ id: BOB }, { id: CAT }] }, tags: { create: { name: 'shown' } } },
      { tags: { create: { name: 'gone', deleted: true } } },
    ];
    for (const [index, data] of rows.entries())
      await app.db.post.create({ data: { title: 'A', slug: `${index}`, author_id: ANN, ...data } });
    await app.db.user.update({ where: { id: ANN }, data: { followers: { connect: { id: BOB } } } });
    return app;
  }

  it("gives each caller their own values in one statement, under the target's policy", async () => {
    const { send, graphql, statements } = await open();
    const tags = new Set();
    for (const [user, liked, mine, tagged, following] of [
      [BOB, true, false, false, true],
      [null, false, false, null, false],
      [ANN, false, true, false, false],
      [CAT, false, false, false, false],
    ]) {
      const expected = { liked, mine, tagged, author: { following } };
      const { body, headers } = await send(user, 'GET', 'posts/1/');
      expect(body).toMatchObject(expected);
      tags.add(headers.get('ETag'));
      const query = '{ post(id: 1) { liked mine tagged author { following } } }';
      expect((await graphql(query, {}, { token: user && String(user) })).data.post).toEqual(expected);
    }
    expect(tags.size).toBe(4);
    expect(await statements(() => send(BOB, 'GET', 'posts/?ordering=liked&tagged=false'))).toHaveLength(1);
  });

  it('filters and orders, with cursors', async () => {
    const { rest, graphql } = await open();
    async function walk(user, query) {
      const ids = [];
      for (let next = `/api/posts/?${query}`; next; ) {
        const { body } = await rest('GET', next, { token: user && String(user) });
        ids.push(...body.results.map(({ id }) => id));
        next = body.next;
      }
      return ids;
    }
    expect(await walk(BOB, 'liked=true')).toEqual([1, 2]);
    expect(await walk(CAT, 'liked=false')).toEqual([1, 3]);
    expect(await walk(null, 'liked=true')).toEqual([]);
    expect(await walk(BOB, 'tagged=true')).toEqual([2]);
    expect(await walk(CAT, 'ordering=liked')).toEqual([1, 3, 2]);
    expect((await walk(CAT, 'ordering=-liked'))[0]).toBe(2);
    expect(await walk(null, 'ordering=liked')).toEqual([1, 2, 3]);
    const query = '{ posts(where: { liked: { equals: false } }, ordering: [liked_desc], first: 5) { nodes { id } } }';
    const { data, errors } = await graphql(query, {}, { token: String(BOB) });
    expect(errors ?? data.posts.nodes).toEqual([{ id: 3 }]);
  });
});

it.each(['title', 'marks.tag'])('field.exists refuses %s at start-up', async (path) => {
  const posts = modelViewSet(post.extend({ fields: { any: field.exists(path) } }));
  await expect(async () => blogApi({ posts }).open({ databaseUrl: 'file::memory:' })).rejects.toThrow(
    /"any".*not a relation/,
  );
});
