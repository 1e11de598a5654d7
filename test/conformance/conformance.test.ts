import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freshDatabase } from '../support/databases.js';
import { startServer } from '../support/process.js';
import { hasShared, providers, sharedPath } from '../support/services.js';

const ADMIN_PASSWORD = 'conformance-admin';

/** The runner's report, whether or not it passes. */
function replay(url: string): Promise<string> {
  const runner = join(sharedPath, 'conformance', 'run.mjs');
  return new Promise((resolve) => {
    execFile(process.execPath, [runner, url], { env: { ADMIN_PASSWORD } }, (_error, out, err) => resolve(out + err));
  });
}

describe.skipIf(!hasShared)('the answers recorded from Django REST framework', () => {
  it.each(providers)('are all given on %s', { timeout: 180_000 }, async (provider) => {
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
    expect(await replay(server.url)).toBe('353 passed, 0 failed\n');
  });
});
