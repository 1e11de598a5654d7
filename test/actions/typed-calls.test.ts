import { action, field, isAuthenticated, listView, modelViewSet, plainSerializer } from 'diptych';
import { expect, it } from 'vitest';
import { Caller } from '../../src/actions/caller.js';
import { checkCredentialsAgain } from '../../src/actions/credentials.js';
import { ActionContext } from '../../src/context/action-context.js';
import { ann, openForum, policy, serializer } from '../support/forum.js';

const user = serializer('User', { fields: ['id', 'name'] });
const post = serializer('Post', { fields: { id: true, slug: true, author: true, by_name: field.from('author.name') } });
const policies = ['User', 'Post'].map((model) => policy(model, { scope: true }));

it('calls a viewset by its declaration, with the declared names in every version and spelling', async () => {
  const posts = modelViewSet(post, {
    versions: { v2: { serializer: post.extend({ rename: { slug: 'url_name' } }) } },
    actions: {
      copy: action({
        detail: true,
        output: plainSerializer('Copied', { fields: { report: field.json() } }),
        run: async ({ row }, { call }) => ({
          report: await call(posts, 'create', { input: { slug: `${row.slug}-2`, author: 2 } }),
        }),
      }),
    },
  });
  const options = { policies, camelCase: true, versions: ['v1', 'v2'], defaultVersion: 'v2' };
  const { rest, service } = await openForum('sqlite', { users: modelViewSet(user), posts }, options);
  const declared = { id: 4, slug: 'one-2', author: 2, by_name: 'bob' };
  expect((await rest('POST', '/api/posts/1/copy/')).body).toEqual({ report: declared });
  expect((await service.call(posts, 'list')).at(-1)).toEqual(declared);
  expect(await service.call('posts', 'retrieve', { id: 4 })).toEqual({
    id: 4,
    urlName: 'one-2',
    author: 2,
    byName: 'bob',
  });
  await expect(service.call(modelViewSet(post), 'list')).rejects.toThrow('Give it one that is registered');
});

it('gives no anonymous caller to the scope of a parent that needs a login and has no retrieve', async () => {
  const users = listView(user, { permissions: [isAuthenticated], scope: ({ user }) => ({ id: user.id }) });
  const posts = modelViewSet(post, { parents: { users: 'author' } });
  const { rest } = await openForum('sqlite', { users, posts }, { policies });
  expect((await rest('GET', '/api/users/1/posts/', ann)).body.count).toBe(2);
  for (const method of ['GET', 'POST']) expect((await rest(method, '/api/users/1/posts/')).status).toBe(401);
  expect((await rest('OPTIONS', '/api/users/1/posts/')).status).toBeLessThan(500);
  expect((await rest('GET', '/api/users/1/posts/', { headers: { accept: 'text/html' } })).status).toBe(401);
});

it('leaves a stream its user when the credentials have ended, as a read may be under way', async () => {
  const { service } = await openForum('sqlite', { users: modelViewSet(user, { permissions: [isAuthenticated] }) });
  const version = service.runtime.registry.defaultVersion;
  const request = { id: '1', headers: {}, ip: '127.0.0.1', origin: 'http://localhost' };
  const context = new ActionContext(new Caller(service.runtime, { request, version, language: 'en' }), {
    user: { id: 1 },
  });
  const resource = version.resources.get('users');
  const events = { resource, action: resource.actions.get('events'), raw: {} };
  await expect(checkCredentialsAgain(context, events)).rejects.toMatchObject({ status: 401 });
  expect(context.hookContext.user).toEqual({ id: 1 });
});
