import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { allowAny, define, field, modelViewSet } from 'diptych';
import { onTestFinished, vi } from 'vitest';
import { models } from '../fixtures/cabinet/generated/models.js';
import { freshDatabase } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { temporaryFolder } from '../support/services.js';

export const { serializer, policy, createApi } = define(models, {
  user: 'User',
  state: ({ request }) => ({ tenant: Number(request.headers['x-tenant'] ?? 0) }),
});

/** `Authorization: Token 2` is user 2. */
const byId = {
  challenge: 'Token',
  async authenticate({ headers }, { find }) {
    const user = headers.authorization && (await find('User', { id: Number(headers.authorization.split(' ')[1]) }));
    return user ? { user } : null;
  },
};

export const isOwner = ({ user }) => user !== null && { owner_id: user.id };

export const documentSerializer = (options = { private: true }) =>
  serializer('Document', { fields: { id: true, title: true, file: field.file(options), preview: field.file() } });

export const documents = ({ serializer: shown = documentSerializer(), ...options } = {}) =>
  modelViewSet(shown, options);

export function cabinet(viewSets, options = {}) {
  const api = createApi({ authenticators: [byId], permissions: [allowAny], ...options });
  for (const [name, viewSet] of Object.entries(viewSets)) api.register(name, viewSet);
  return api;
}

export function form(name = 'file', content = 'secret', fileName = 'a.txt') {
  const body = new FormData();
  body.set(name, new Blob([content]), fileName);
  return body;
}

export const unsigned = (url) => url.split('?')[0];

/** Moves the clock on, until the test ends. */
export function wait(seconds) {
  const now = Date.now() + seconds * 1000;
  vi.useFakeTimers({ toFake: ['Date'], now });
  onTestFinished(() => vi.useRealTimers());
}

/** Serves the viewsets until the test ends, to users 1 and 2. New rows belong to user 1. */
export async function openCabinet(provider, viewSets, options = {}) {
  const database = await freshDatabase(provider, 'cabinet');
  const root = temporaryFolder();
  const app = await openApi(cabinet(viewSets, options), database.url, { mediaRoot: root });
  onTestFinished(() => app.close().finally(database.drop));
  await app.db.user.createMany({ data: [{}, {}] });
  return {
    ...app,
    root,
    upload: async (body = form()) => (await app.rest('POST', '/api/documents/', { body, token: '1' })).body,
    /** The status that user 1, user 2 and an anonymous caller get. */
    statuses: (url) =>
      Promise.all(['1', '2', undefined].map(async (token) => (await app.rest('GET', url, { token })).status)),
    put(...names) {
      for (const name of names) {
        mkdirSync(dirname(join(root, name)), { recursive: true });
        writeFileSync(join(root, name), 'old');
      }
    },
    kept: (...names) => names.filter((name) => existsSync(join(root, name))),
  };
}
