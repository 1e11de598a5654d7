import type { JWTVerifyGetKey } from 'jose';
import { Unavailable } from '../errors/client.js';

const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 5;

/** Without the credentials and the query, which do not belong in a log. */
const locationOf = ({ origin, pathname }: URL): string => origin + pathname;

/** The caller is not to blame for an issuer that is down, and a 401 would log everyone out. */
export class KeySetUnavailable extends Unavailable {
  readonly location: string;

  constructor(url: URL, cause: unknown) {
    super(cause);
    this.location = locationOf(url);
  }
}

/** Follows redirects itself, as `fetch` would also follow one from HTTPS to HTTP, where anyone can swap the keys. */
async function fetchKeySet(start: string, init: RequestInit): Promise<Response> {
  let url = new URL(start);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await fetch(url, { ...init, redirect: 'manual' });
    if (response.status === 200) return response;
    await response.body?.cancel();
    const location = REDIRECTS.includes(response.status) ? response.headers.get('location') : null;
    if (location === null) throw new Error(`${locationOf(url)} responded with the status ${response.status}.`);
    const next = new URL(location, url);
    if (next.protocol !== 'https:' && next.protocol !== url.protocol) {
      throw new Error(`${locationOf(url)} redirects to a URL that is not HTTPS, which is not followed.`);
    }
    url = next;
  }
  throw new Error(`"jwksUrl" redirects more than ${MAX_REDIRECTS} times. Give the final URL.`);
}

/** Finds a token's key among those that its issuer publishes at `url`. */
export function remoteKeySet(jose: typeof import('jose'), url: URL): JWTVerifyGetKey {
  const { JWKSNoMatchingKey, JWKSMultipleMatchingKeys, JOSENotSupported } = jose.errors;
  const tokenErrors = [JWKSNoMatchingKey, JWKSMultipleMatchingKeys, JOSENotSupported];
  const published = jose.createRemoteJWKSet(url, { [jose.customFetch]: fetchKeySet });
  return (header, token) =>
    published(header, token).catch((error: unknown) => {
      throw tokenErrors.some((kind) => error instanceof kind) ? error : new KeySetUnavailable(url, error);
    });
}
