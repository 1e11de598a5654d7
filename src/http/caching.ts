import type { ServerResponse } from 'node:http';

/** The directives that say who may store a response. */
const STATES_AUDIENCE = /(^|,)\s*(public|s-maxage=\d+|private|no-store)\s*(,|$)/i;

/**
 * An authenticator or a policy may read any header, a cookie or the address, so `Vary` cannot tell callers apart. An
 * anonymous response is marked too, or a cache would give it to a user who should see more.
 */
export function keepFromSharedCaches(res: ServerResponse): void {
  if (res.headersSent) return;
  const stated = res.getHeader('cache-control');
  if (stated === undefined) res.setHeader('Cache-Control', 'private');
  else if (!STATES_AUDIENCE.test(String(stated))) res.setHeader('Cache-Control', `private, ${stated}`);
}
