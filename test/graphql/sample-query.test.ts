import { action, field, isAuthenticated, modelViewSet, readOnlyModelViewSet } from 'diptych';
import { expect, it } from 'vitest';
import { buildSchema } from '../../src/graphql/index.js';
import { sampleQuery } from '../../src/graphql/transport/sample-query.js';
import { openForum, policy, serializer } from '../support/forum.js';

const user = serializer('User', { fields: { id: true, email: { canRead: false }, name: true } });
const post = serializer('Post', {
  fields: { id: true, draft: true, slug: true, author: true, answers: field.count('replies') },
});
const reply = serializer('Reply', { fields: { id: true, text: true, post: field.nested(() => post) } });

it.each([false, true])('opens GraphiQL on a query that an anonymous caller can run, with Relay %s', async (relay) => {
  const viewSets = {
    users: readOnlyModelViewSet(user, { permissions: [isAuthenticated] }),
    posts: modelViewSet(post, {
      pageSize: 2,
      maxPageSize: 2,
      actions: { feed: action.list({ scope: ({ user }) => user !== null }) },
    }),
    replies: modelViewSet(reply, { parents: { posts: 'post' }, topLevel: false }),
  };
  const policies = ['User', 'Post', 'Reply'].map((model) => policy(model, { scope: true }));
  const app = await openForum('sqlite', viewSets, { policies, graphql: { relay } });
  const { registry } = app.service.runtime;
  const query = sampleQuery(buildSchema(registry, registry.defaultVersion, { graphql: { relay } }));
  const { data, errors } = await app.graphql(query);
  expect(errors).toBeUndefined();
  expect(data.posts.nodes[0]).toEqual({ slug: 'one', draft: false, answers: 0, author: { name: 'ann' } });
});
