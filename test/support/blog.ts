import { allowAny, define } from 'diptych';
import { onTestFinished } from 'vitest';
import { models } from '../fixtures/blog/generated/models.js';
import { byId } from './board.js';
import { freshDatabase, runSql } from './databases.js';
import { openApi } from './open-api.js';
import { actionsOf } from './surfaces.js';

export const { serializer, policy, createApi } = define(models, { user: 'User' });

export const [ANN, BOB, CAT] = [1, 2, 3];

export const post = serializer('Post', {
  fields: {
    id: true,
    title: true,
    body: true,
    slug: { set: (_context, { title }) => title.toLowerCase().replaceAll(' ', '-'), setOnUpdate: ['title'] },
    author: { set: ({ user }) => user },
  },
});

export function blogApi(viewSets, options = {}) {
  const api = createApi({ authenticators: [byId], permissions: [allowAny], ...options });
  for (const [name, viewSet] of Object.entries(viewSets)) api.register(name, viewSet);
  return api;
}

const databases = new Map();
const emptying = {
  sqlite: `${['Note', 'Label', 'Shelf', 'Post', 'Tag', 'User'].map((table) => `delete from "${table}";`).join('')}
    delete from "_tags"; delete from "_PostToShelf"; delete from "_liked"; delete from "_follows"; delete from "Mark"; delete from sqlite_sequence;`,
  postgresql: `${['Note', 'Post', 'Tag', 'User'].map((table) => `delete from "${table}"; select setval('"${table}_id_seq"', 1, false);`).join('')}
    delete from "Label"; delete from "Shelf";`,
  mysql: `set foreign_key_checks = 0; ${['Note', 'Label', 'Shelf', 'Post', 'Tag', 'User', 'Mark', '_tags', '_PostToShelf', '_liked', '_follows'].map((table) => `delete from "${table}";`).join('')}
    ${['Note', 'Post', 'Tag', 'User'].map((table) => `alter table "${table}" auto_increment = 1`).join(';')}`,
};

/** Serves the viewsets, over three users and nothing else, until the test ends. */
export async function openBlog({ provider, surface = 'REST' }, viewSets, options = {}) {
  if (!databases.has(provider)) databases.set(provider, await freshDatabase(provider, 'blog'));
  const { url } = databases.get(provider);
  await runSql(url, emptying[provider]);
  const app = await openApi(blogApi(viewSets, options), url);
  onTestFinished(app.close);
  await app.db.user.createMany({ data: ['ann', 'bob', 'cat'].map((name) => ({ name })) });
  const send = (user, method, path, json?) => app.rest(method, `/api/${path}`, { token: user && String(user), json });
  return { ...app, ...actionsOf(app, surface), send };
}
