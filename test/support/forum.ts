import { allowAny, define } from 'diptych';
import { onTestFinished } from 'vitest';
import { models } from '../fixtures/forum/generated/models.js';
import { freshDatabase, rewindIds, runSql } from './databases.js';
import { openApi } from './open-api.js';

export const { serializer, policy, createApi } = define(models, { user: 'User' });

/** The tokens of users 1 to 3. */
export const [ann, bob, cy] = ['1', '2', '3'].map((token) => ({ token }));

const byId = {
  challenge: 'Token',
  authenticate: ({ headers }) =>
    headers.authorization ? { user: { id: Number(headers.authorization.split(' ')[1]) } } : null,
};

export function forumApi(viewSets, options = {}) {
  const api = createApi({ authenticators: [byId], permissions: [allowAny], ...options });
  for (const [name, viewSet] of Object.entries(viewSets)) api.register(name, viewSet);
  return api;
}

const tables = ['Reply', 'Bookmark', 'Like', 'Tag', 'Post', 'User'];
const databases = new Map();

/** Serves the viewsets until the test ends. Ann wrote "one" and the draft "two", and Bob wrote "three". */
export async function openForum(provider, viewSets, options = {}) {
  if (!databases.has(provider)) databases.set(provider, await freshDatabase(provider, 'forum'));
  const { url } = databases.get(provider);
  const rewind = rewindIds[provider];
  const emptied = tables.map((table) => `delete from "${table}"; ${rewind(table)};`);
  await runSql(url, `delete from "_Follows"; delete from "_PostToTag"; ${emptied.join('')}`);
  const app = await openApi(forumApi(viewSets, options), url);
  onTestFinished(app.close);
  await app.db.user.createMany({ data: ['ann', 'bob', 'cy'].map((name) => ({ name, email: `${name}@example.com` })) });
  await app.db.post.createMany({
    data: [
      { slug: 'one', author_id: 1 },
      { slug: 'two', author_id: 1, draft: true },
      { slug: 'three', author_id: 2 },
    ],
  });
  return app;
}
