import { field, mixins, modelViewSet, readOnlyModelViewSet } from 'diptych';
import { describe, expect, it, vi } from 'vitest';
import { ANN, BOB, blogApi, openBlog, policy, post, serializer } from '../support/blog.js';
import { surfacesAndProviders } from '../support/board.js';
import { openStream } from '../support/events.js';
import { providers } from '../support/services.js';

const byName = { slug: 'name', createMissing: true, expand: false };
const tagged = post.extend({
  fields: {
    tags: { ...byName, defaultOrdering: ['name'] },
    topic: byName,
    marked: field.from('marks.tag', { ...byName, defaultOrdering: ['-name'] }),
  },
});
const posts = modelViewSet(tagged, { mixins: [mixins.bulk] });
const names = async (db) => (await db.tag.findMany()).map(({ name }) => name).sort();

describe.each(surfacesAndProviders)('createMissing on $surface and $provider', (setup) => {
  it('makes each missing row once, for a list, a single relation and a list through a model', async () => {
    const seen = [];
    const policies = [policy('Tag', { onChange: ({ action, after }) => action === 'create' && seen.push(after.name) })];
    const { write, read, db } = await openBlog(setup, { posts }, { policies });
    await db.tag.create({ data: { name: 'old' } });
    const input = { title: 'A', tags: ['z', 'old', 'b', 'z', ' b ', ' old'], topic: 'z', marked: ['b', 'm', 'old'] };
    expect(await write(ANN, 'create', 'post', input)).toBe(200);
    const shown = () => read(ANN, ['post', 1], 'tags,topic,marked');
    expect(await shown()).toEqual({ tags: ['b', 'old', 'z'], topic: 'z', marked: ['old', 'm', 'b'] });
    expect(await write(ANN, 'update', ['post', 1], { tags: ['c', 'z'], topic: 't', marked: ['n', 'm'] })).toBe(200);
    expect(await shown()).toEqual({ tags: ['c', 'z'], topic: 't', marked: ['n', 'm'] });
    expect(seen.sort()).toEqual(['b', 'c', 'm', 'n', 't', 'z']);
  });

  it('obeys the column and the policy, and treats a hidden or deleted row as one that is not there', async () => {
    const canCreate = ({ user }) => user.id === ANN && { NOT: { name: 'rude' } };
    const policies = [policy('Tag', { scope: { secret: false }, softDelete: 'deleted', canCreate })];
    const { write, db } = await openBlog(setup, { posts }, { policies });
    await db.tag.createMany({
      data: [{ name: 'hidden', secret: true }, { name: 'gone', deleted: true }, { name: 'old' }],
    });
    const create = (user, ...tags) => write(user, 'create', 'post', { title: 'A', tags });
    for (const name of ['too-long-a-name', '', 'hidden', 'gone']) expect(await create(ANN, 'new', name)).toBe(400);
    for (const name of ['new', 'hidden', 'gone']) expect(await create(BOB, name)).toBe(403);
    expect(await create(ANN, 'new', 'rude')).toBe(403);
    expect(await names(db)).toEqual(['gone', 'hidden', 'old']);
    expect(await create(BOB, 'old')).toBe(200);
  });
});

describe.each(providers)('createMissing on %s', (provider) => {
  it('lets requests that race for the same new rows all succeed', async () => {
    const { send, db } = await openBlog({ provider }, { posts });
    for (const round of [1, 2, 3]) {
      const tags = [`a${round}`, `b${round}`];
      const create = (index) =>
        send(ANN, 'POST', 'posts/', {
          title: `${round} ${index}`,
          tags: index % 2 ? tags : tags.toReversed(),
          topic: `t${round}`,
        });
      for (const { status, body } of await Promise.all([0, 1, 2, 3, 4, 5].map(create)))
        expect({ status, tags: body.tags }).toEqual({ status: 201, tags });
    }
    expect(await db.tag.count()).toBe(9);
  });

  it.each([
    ['together', tagged],
    ['in turn', tagged.extend({ validate: () => undefined })],
  ])('shares new rows among the items of a bulk write that are saved %s', async (_how, shown) => {
    const { send, db } = await openBlog({ provider }, { posts: modelViewSet(shown, { mixins: [mixins.bulk] }) });
    const items = ['a', 'b', 'c'].map((title) => ({ title, tags: ['all', title], topic: 'top', marked: ['all'] }));
    const refused = await send(ANN, 'POST', 'posts/bulk/', [...items, { title: 'd', tags: ['too-long-a-name'] }]);
    expect(refused.body).toEqual([{}, {}, {}, { tags: [expect.stringContaining('length is 8')] }]);
    expect(await names(db)).toEqual([]);
    const { body } = await send(ANN, 'POST', 'posts/bulk/', items);
    expect(body).toMatchObject(items.map((item) => ({ ...item, tags: item.tags.toSorted() })));
    expect(await names(db)).toEqual(['a', 'all', 'b', 'c', 'top']);
  });

  it('takes as many statements for many new rows as for two', async () => {
    const { send, statements } = await openBlog({ provider }, { posts });
    const cost = async (title, length) => {
      const tags = Array.from({ length }, (_, index) => `${title}${index}`);
      return (await statements(() => send(ANN, 'POST', 'posts/', { title, tags }))).length;
    };
    expect(await cost('a', 40)).toBe(await cost('b', 2));
  });

  it("makes rows by their viewset's serializer, and announces them", async () => {
    const tag = serializer('Tag', {
      fields: {
        name: { minLength: 2, validate: (name) => name.toLowerCase() },
        maker_id: { set: ({ user }) => user.id },
      },
    });
    const { send, db, url } = await openBlog(
      { provider },
      { posts, tags: readOnlyModelViewSet(tag, { mixins: [mixins.events] }) },
    );
    const stream = await openStream(`${url}/api/tags/events/`);
    expect((await send(BOB, 'POST', 'posts/', { title: 'A', tags: ['x'] })).status).toBe(400);
    expect((await send(BOB, 'POST', 'posts/', { title: 'A', tags: ['Go', 'GO'] })).body.tags).toEqual(['go']);
    await vi.waitFor(() => expect(stream.events).toMatchObject([{ action: 'created', node: { name: 'go' } }]));
    stream.close();
    expect((await send(ANN, 'POST', 'posts/', { title: 'B', tags: ['gO', 'Go'] })).body.tags).toEqual(['go']);
    expect(await db.tag.findMany()).toMatchObject([{ name: 'go', maker_id: BOB }]);
  });

  it('works by a natural key, in nested rows, and through a save hook', async () => {
    const note = serializer('Note', {
      fields: { text: true, owner_id: { set: () => ANN }, labels: { createMissing: true } },
    });
    const hooked = serializer('Tag', { fields: ['name'], create: ({ save }) => save({ maker_id: 7 }) });
    const fields = {
      notes: field.nested(() => note, { write: 'nested', onRemove: 'delete' }),
      tags: { ...byName, createMissing: () => hooked },
    };
    const { send, db } = await openBlog({ provider }, { posts: modelViewSet(post.extend({ fields })) });
    const notes = [
      { text: 'x', labels: ['a', 'b'] },
      { text: 'y', labels: ['b'] },
    ];
    expect((await send(ANN, 'POST', 'posts/', { title: 'A', notes, tags: ['t'] })).body).toMatchObject({
      notes,
      tags: ['t'],
    });
    expect(await db.tag.findMany()).toMatchObject([{ name: 't', maker_id: 7 }]);
  });

  it('keeps names apart by a column that the server sets, also in a race', async () => {
    const shelf = serializer('Shelf', { fields: { name: true, owner_id: { set: ({ user }) => user.id } } });
    const shelves = { ...byName, createMissing: () => shelf, defaultOrdering: ['name'] };
    const { send, db } = await openBlog({ provider }, { posts: modelViewSet(post.extend({ fields: { shelves } })) });
    const create = (user, index) => send(user, 'POST', 'posts/', { title: `${index}`, shelves: ['a', 'b', ' a'] });
    const responses = [await create(ANN, 'first'), ...(await Promise.all([BOB, BOB, ANN, BOB].map(create)))];
    for (const { body } of responses) expect(body.shelves).toEqual(['a', 'b']);
    const rows = await db.shelf.findMany({ include: { posts: true } });
    expect(rows).toHaveLength(4);
    for (const { owner_id, posts } of rows)
      expect(new Set(posts.map(({ author_id }) => author_id))).toEqual(new Set([owner_id]));
    expect((await send(BOB, 'PATCH', 'posts/2/', { shelves: ['b', 'c'] })).body.shelves).toEqual(['b', 'c']);
  });

  it('survives a race in an action that is not atomic, and a hook that makes the row first', async () => {
    const performCreate = async ({ data, save }, { db }) => {
      if (data.title === 'hook') await db.tag.create({ data: { name: 'early' } });
      return save();
    };
    const viewSet = modelViewSet(tagged, { performCreate, actions: { create: { atomic: false } } });
    const { send } = await openBlog({ provider }, { posts: viewSet });
    const create = (title, tag) => send(ANN, 'POST', 'posts/', { title, tags: [tag], topic: tag });
    for (const { body } of await Promise.all([...'abcdef'].map((title) => create(title, 'same'))))
      expect(body).toMatchObject({ tags: ['same'], topic: 'same' });
    expect((await create('hook', 'early')).body).toMatchObject({ tags: ['early'], topic: 'early' });
  });

  it('can make a row that only its link lets the caller see', async () => {
    const policies = [policy('Tag', { scope: { posts: { some: {} } } })];
    const { send } = await openBlog({ provider }, { posts }, { policies });
    expect((await send(ANN, 'POST', 'posts/', { title: 'A', tags: ['a'] })).body.tags).toEqual(['a']);
  });
});

it('the browsable form lets a new slug be typed', async () => {
  const tags = readOnlyModelViewSet(serializer('Tag', { fields: ['id', 'name'] }));
  const { rest } = await openBlog({ provider: 'sqlite' }, { posts, tags });
  const { text } = await rest('GET', '/api/posts/', { headers: { Accept: 'text/html' } });
  expect(text).toMatch(/<textarea[^>]*name="tags"/);
  expect(text).toMatch(/<input[^>]*name="topic"/);
  expect(text).not.toMatch(/name="(slug|author)"/);
});

it.each([
  ['Post', { tags: { createMissing: true } }, /"tags".*slug: 'name'/],
  ['Post', { tags: { ...byName, readOnly: true } }, /"tags".*written by slug/],
  ['Post', { tags: { ...byName, createMissing: () => post } }, /serializer of Tag that writes "name"/],
  ['Post', { tags: { defaultOrdering: ['nmae'] } }, /nmae.*name/s],
  ['Post', { topic: { defaultOrdering: ['name'] } }, /"topic".*no list/],
  [
    'Post',
    {
      tags: {
        ...byName,
        slug: 'maker_id',
        createMissing: () => serializer('Tag', { fields: ['maker_id'], validate() {} }),
      },
    },
    /"maker_id" is not unique/,
  ],
  ['Tag', { posts: { slug: 'slug', createMissing: true } }, /a new Post needs "title"/],
  ['User', { posts: { slug: 'slug', createMissing: true } }, /belongs to one parent/],
])('a relation of %s is refused at start-up as %o', async (model, fields, error) => {
  const api = () =>
    blogApi({ rows: modelViewSet(serializer(model, { fields })) }).open({ databaseUrl: 'file::memory:' });
  await expect(async () => api()).rejects.toThrow(error);
});
