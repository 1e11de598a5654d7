import { action, field, mixins, modelViewSet, ValidationError } from 'diptych';
import { describe, expect, it } from 'vitest';
import { ANN, BOB, blogApi, openBlog, policy, post, serializer } from '../support/blog.js';
import * as board from '../support/board.js';
import { providers } from '../support/services.js';

const note = serializer('Note', {
  fields: { id: true, text: true, post: true, owner: { set: ({ user }) => user?.id, writeOnly: true } },
});
const edited = post.extend({
  fields: {
    editor: { set: ({ user }) => user, setOnUpdate: true },
    notes: field.nested(() => note, { write: 'nested', onRemove: 'delete' }),
  },
});
const viewSets = {
  posts: modelViewSet(edited, { mixins: [mixins.bulk] }),
  notes: modelViewSet(note),
};

describe.each(board.surfacesAndProviders)('a field that the server sets, on $surface and $provider', (setup) => {
  it('is set on create, and again only as setOnUpdate says', async () => {
    const { write, db } = await openBlog(setup, viewSets);
    const stored = () => db.post.findFirst();
    expect(await write(ANN, 'create', 'post', { title: 'A b' })).toBe(200);
    expect(await stored()).toMatchObject({ slug: 'a-b', author_id: ANN, editor_id: ANN });
    await db.post.updateMany({ data: { slug: 'kept' } });
    await write(BOB, 'update', ['post', 1], { title: 'A b' });
    expect(await stored()).toMatchObject({ slug: 'kept', editor_id: ANN });
    await write(BOB, 'update', ['post', 1], { title: 'A b', body: 'new' });
    expect(await stored()).toMatchObject({ slug: 'kept', author_id: ANN, editor_id: BOB });
    await write(null, 'update', ['post', 1], { title: 'C' });
    expect(await stored()).toMatchObject({ slug: 'c', author_id: ANN, editor_id: null });
  });

  it('meets unique rules and column rules, also in nested rows, and asks an anonymous caller to log in', async () => {
    const { write, db } = await openBlog(setup, viewSets);
    const create = (user, title, ...texts) =>
      write(user, 'create', 'post', { title, notes: texts.map((text) => ({ text })) });
    expect(await create(null, 'A')).toBe(401);
    expect([await create(ANN, 'A', 'x'), await create(BOB, 'a'), await create(BOB, 'b'.repeat(21))]).toEqual([
      200, 400, 400,
    ]);
    expect([await create(ANN, 'B', 'x'), await create(BOB, 'B', 'y', 'y'), await create(BOB, 'B', 'x')]).toEqual([
      400, 400, 200,
    ]);
    expect(await db.note.findMany({ orderBy: { id: 'asc' } })).toMatchObject([{ owner_id: ANN }, { owner_id: BOB }]);
  });

  it('cannot be changed through a composite key that shares its column', async () => {
    const card = board.serializer('Card', { fields: { id: true, lane: { required: false }, team: { set: () => 1 } } });
    const { write, db } = await board.openBoard(setup, { cards: modelViewSet(card) });
    await db.lane.createMany({ data: [{ team_id: 1 }, { team_id: 2 }] });
    expect(await write(1, 'create', 'card', { lane: 2 })).toBe(400);
    expect(await write(1, 'create', 'card', { lane: 1 })).toBe(200);
    expect(await write(1, 'update', ['card', 1], { lane: 2 })).toBe(400);
    expect(await db.card.findMany()).toMatchObject([{ team_id: 1, lane_id: 1 }]);
  });
});

describe.each(providers)('a field that the server sets, on %s', (provider) => {
  it('ignores what a client sends, and is checked across a bulk write', async () => {
    const { send } = await openBlog({ provider }, viewSets);
    const items = ['A', 'B'].map((title) => ({ title, slug: 'mine', author: BOB }));
    expect((await send(ANN, 'POST', 'posts/bulk/', [...items, { title: 'a' }])).body).toEqual([
      {},
      {},
      { slug: [expect.stringMatching(/taken/)] },
    ]);
    expect((await send(ANN, 'POST', 'posts/bulk/', items)).body).toMatchObject([
      { slug: 'a', author: ANN },
      { slug: 'b', author: ANN },
    ]);
    const swap = [
      { id: 1, title: 'B', author: BOB },
      { id: 2, title: 'A' },
    ];
    expect((await send(BOB, 'PATCH', 'posts/bulk/', swap)).body).toMatchObject([
      { slug: 'b', author: ANN },
      { slug: 'a' },
    ]);
    expect((await send(ANN, 'POST', 'posts/', {})).body).toEqual({ title: ['This field needs a value.'] });
    expect((await send(ANN, 'POST', 'notes/', { text: 'x', post: 1 })).body).toEqual({ id: 1, text: 'x', post: 1 });
    expect(Object.keys((await send(ANN, 'POST', 'notes/', { text: 'x', post: 1 })).body)).toEqual(['text']);
  });
});

describe('a field that the server sets', () => {
  const setup = { provider: 'sqlite' };

  it('is in no input of OpenAPI or GraphQL, and one that is not shown is nowhere', async () => {
    const { send, graphql } = await openBlog(setup, viewSets);
    const { schemas } = (await send(ANN, 'GET', 'openapi.json')).body.components;
    expect(Object.keys(schemas.PostInput.properties)).toEqual(['title', 'body', 'notes']);
    expect(Object.keys(schemas.Note.properties)).toEqual(['id', 'text', 'post']);
    expect(Object.keys((await send(ANN, 'OPTIONS', 'notes/')).body.actions.POST)).toEqual(['id', 'text', 'post']);
    const { data } = await graphql('{ __type(name: "NoteCreateInput") { inputFields { name } } }');
    expect(data.__type.inputFields.map(({ name }) => name).sort()).toEqual(['post', 'text']);
  });

  it('is not chosen by a nested route, nor taken over by an action on a stored row', async () => {
    const retitle = action({ detail: true, input: post, run: ({ input, save }) => save(input) });
    const { send, db } = await openBlog(setup, {
      users: modelViewSet(serializer('User', { fields: ['id'] })),
      posts: modelViewSet(post, { parents: { users: 'author' }, actions: { retitle } }),
    });
    expect((await send(ANN, 'POST', `users/${BOB}/posts/`, { title: 'A' })).status).toBe(400);
    expect((await send(ANN, 'POST', `users/${ANN}/posts/`, { title: 'A' })).status).toBe(201);
    await send(BOB, 'POST', 'posts/1/retitle/', { title: 'B' });
    expect(await db.post.findMany()).toMatchObject([{ title: 'B', author_id: ANN }]);
  });

  it('may refuse, and meets the policy', async () => {
    const set = (_context, { title }) => {
      if (title === 'bad') throw new ValidationError({ title: 'No.' });
      return title === 'nobody' ? null : BOB;
    };
    const policies = [policy('Post', { canCreate: ({ user }) => ({ author_id: user.id }) })];
    const posts = modelViewSet(post.extend({ fields: { author: { set } } }));
    const { send, write } = await openBlog(setup, { posts }, { policies });
    const create = (user, title) => write(user, 'create', 'post', { title });
    expect((await send(BOB, 'POST', 'posts/', { title: 'bad' })).body).toEqual({ title: ['No.'] });
    expect([await create(BOB, 'nobody'), await create(ANN, 'A'), await create(BOB, 'A')]).toEqual([403, 403, 200]);
  });

  const set = () => 1;
  it.each([
    [{ editor: { set: 1 } }, /"editor".*must be a function/],
    [{ editor: { setOnUpdate: true } }, /Add "set"/],
    [{ editor: { set, setOnUpdate: ['titel'] } }, /titel.*title/s],
    [{ editor: { set, required: true } }, /"required" would do nothing/],
    [{ tags: { set } }, /"tags".*needs a column/],
    [{ editor_id: { set }, editor: true }, /"editor".*server sets in "editor_id"/],
  ])('is refused at start-up as %o', async (fields, error) => {
    const api = () => blogApi({ posts: modelViewSet(post.extend({ fields })) }).open({ databaseUrl: 'file::memory:' });
    await expect(async () => api()).rejects.toThrow(error);
  });
});
