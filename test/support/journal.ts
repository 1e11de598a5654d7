import { define } from 'diptych';
import { afterAll, beforeAll } from 'vitest';
import type { Provider } from '../../src/models/metadata.js';
import type { ServerOptions } from '../../src/server/settings.js';
import { models } from '../fixtures/journal/generated/models.js';
import { freshDatabase, type TestDatabase } from './databases.js';
import { type OpenApi, openApi } from './open-api.js';

export const journal = define(models, { user: 'User' });

type Journal = ReturnType<typeof journal.createApi>;
type OpenJournal = OpenApi<Awaited<ReturnType<Journal['open']>>>;

/** Serves an API to the tests of one `describe`. The result is filled in before the first of them. */
export function servedJournal(provider: Provider, api: Journal, settings?: ServerOptions): OpenJournal {
  const app = {} as OpenJournal;
  let database: TestDatabase;
  beforeAll(async () => {
    database = await freshDatabase(provider, 'journal');
    Object.assign(app, await openApi(api, database.url, settings));
  });
  afterAll(() => app.close().finally(database.drop));
  return app;
}
