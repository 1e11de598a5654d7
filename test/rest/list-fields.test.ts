import { action, csvRenderer, field, jsonRenderer, mixins, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { ANN, openBlog, post, serializer } from '../support/blog.js';
import { providers } from '../support/services.js';

const brief = post.extend({ fields: { body: { onRequest: 'inLists' } } });
const viewSets = {
  posts: modelViewSet(brief, {
    renderers: [jsonRenderer, csvRenderer],
    mixins: [mixins.export],
    actions: {
      feed: action.list({ scope: true }),
      recent: action({ detail: false, method: 'GET', many: true, run: ({ rows }) => rows() }),
    },
  }),
  users: modelViewSet(serializer('User', { fields: { id: true, posts: field.nested(() => brief) } })),
};
const item = { id: 1, title: 'A', slug: 'a', author: ANN };
const whole = { ...item, body: 'long' };

describe.each(providers)("onRequest: 'inLists' on %s", (provider) => {
  it('leaves a field out of every list until it is asked for, and of no single row', async () => {
    const { send, graphql, service } = await openBlog({ provider }, viewSets);
    const get = async (path) => (await send(ANN, 'GET', path)).body;
    expect((await send(ANN, 'POST', 'posts/', { title: 'A', body: 'long' })).body).toEqual(whole);
    expect(await get('posts/1/')).toEqual(whole);
    expect((await get('posts/')).results).toEqual([item]);
    expect((await get('posts/feed/')).results).toEqual([item]);
    expect(await get('posts/recent/')).toEqual([item]);
    expect((await get('users/1/')).posts).toEqual([item]);
    expect(await service.call('posts', 'list', {})).toEqual([item]);
    expect((await get('posts/?expand=body')).results).toEqual([whole]);
    expect((await get('posts/?fields=body')).results).toEqual([{ body: 'long' }]);
    expect((await get('users/1/?expand=posts.body')).posts).toEqual([whole]);
    expect(await get('posts/1/?expand=author')).toHaveProperty('body');
    expect((await get('posts/?expand=author')).results[0]).not.toHaveProperty('body');
    for (const path of ['posts/?format=csv', 'posts/export/?format=csv'])
      expect((await send(ANN, 'GET', path)).text).toMatch(/^\W?id,title,slug,author\r\n/);
    expect((await send(ANN, 'GET', 'posts/export/?format=csv&expand=body')).text).toContain('long');
    expect((await graphql('{ posts { nodes { __typename body } } }')).data.posts.nodes).toEqual([
      { __typename: 'Post', body: 'long' },
    ]);
  });
});

it('OpenAPI describes a row and an item of a list apart', async () => {
  const { send } = await openBlog({ provider: 'sqlite' }, viewSets);
  const { components, paths } = (await send(ANN, 'GET', 'openapi.json')).body;
  const { Post, PostListItem, PostPage, User } = components.schemas;
  expect(Post.required).toContain('body');
  expect(PostListItem.required).toEqual(Object.keys(item));
  expect(PostListItem.properties).toHaveProperty('body');
  for (const schema of [PostPage, User, paths['/api/posts/recent/'].get.responses[200]])
    expect(JSON.stringify(schema)).toContain('schemas/PostListItem"');
});
