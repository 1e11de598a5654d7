import { createHash } from 'node:crypto';
import { onTestFinished } from 'vitest';
import type { Provider } from '../../src/models/metadata.js';
import type { ServerOptions } from '../../src/server/settings.js';
import { freshDatabase } from './databases.js';
import { openApi } from './open-api.js';

/** The memberships of the caller, as a part of a rule. */
export const member = ({ user }, role?: string) => ({
  memberships: { some: { userId: user?.id ?? 0, ...(role && { role }) } },
});

/**
 * Serves an API until the test ends. Organisation 1 has the owner ann (user 1), the guest bob (2) and project 1;
 * organisation 2 has the owner cy (3) and project 2. A user's token is their name.
 */
export async function openTenants(provider: Provider, api, settings: ServerOptions = {}) {
  const database = await freshDatabase(provider, 'tenants');
  const app = await openApi(api, database.url, settings);
  onTestFinished(() => app.close().finally(database.drop));
  for (const name of ['Red', 'Blue'])
    await app.db.organisation.create({ data: { name, projects: { create: { name } } } });
  for (const [username, organisationId, role] of [
    ['ann', 1, 'owner'],
    ['bob', 1, 'guest'],
    ['cy', 2, 'owner'],
  ] as const) {
    const tokens = { create: { digest: createHash('sha256').update(username).digest('hex') } };
    await app.db.user.create({ data: { username, tokens, memberships: { create: { organisationId, role } } } });
  }
  return app;
}
