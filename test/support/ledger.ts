import { allowAny, define } from 'diptych';
import { onTestFinished } from 'vitest';
import { models } from '../fixtures/ledger/generated/models.js';
import { freshDatabase, querySql, runSql, speltFor } from './databases.js';
import { openApi } from './open-api.js';

export const { serializer, policy, createApi } = define(models);

/** Serves the viewsets until the test ends. `script` runs on the empty tables first. */
export async function openLedger(provider, viewSets, script = '') {
  const database = await freshDatabase(provider, 'ledger');
  if (script) await runSql(database.url, speltFor(provider, script));
  const api = createApi({ permissions: [allowAny] });
  for (const [name, viewSet] of Object.entries(viewSets)) api.register(name, viewSet);
  const app = await openApi(api, database.url);
  onTestFinished(() => app.close().finally(database.drop));
  const send = (method) => (path, json, headers) => app.rest(method, `/api/${path}`, { json, headers });
  return {
    ...app,
    get: async (path) => (await send('GET')(path)).body,
    post: send('POST'),
    put: send('PUT'),
    patch: send('PATCH'),
    remove: send('DELETE'),
    /** The rows of a statement that runs past the API, each as a list of its values. */
    rows: async (sql) => (await querySql(database.url, sql)).map(Object.values),
  };
}
