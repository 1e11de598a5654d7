import { describe, expect, it, onTestFinished } from 'vitest';
import { freshDatabase } from '../support/databases.js';
import { startServer } from '../support/process.js';
import { allProviders } from '../support/services.js';
import { replay } from './replay.js';

const ADMIN_PASSWORD = 'conformance-admin';

describe('the responses recorded from Django REST framework', () => {
  it.each(allProviders)('are all given on %s', { timeout: 180_000 }, async (provider) => {
    const database = await freshDatabase(provider);
    const server = await startServer({
      DATABASE_URL: database.url,
      ADMIN_PASSWORD,
      SAMPLE_DATA: 'off',
      THROTTLE: 'off',
    });
    onTestFinished(async () => {
      await server.stop();
      await database.drop();
    });
    expect(await replay(server.url, ADMIN_PASSWORD)).toEqual({ passed: 353, failures: [] });
  });
});
