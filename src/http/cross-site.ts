// What a browser tells of the page that made it send a request.
import type { RequestInfo } from '../access/context.js';

/** Browsers send `Sec-Fetch-Site` to secure origins and localhost only. Elsewhere `Origin` tells. */
export function isCrossSite({ headers, origin }: Pick<RequestInfo, 'headers' | 'origin'>): boolean {
  const site = headers['sec-fetch-site'];
  if (site) return site !== 'same-origin' && site !== 'none';
  // A proxy that ends TLS hides the scheme.
  const hostOf = (url: unknown): string => String(url).replace(/^https?:\/\//, '');
  return headers.origin !== undefined && hostOf(headers.origin) !== hostOf(origin);
}

/** Whether it came from another site than ours and those that the settings name. */
export function isUntrusted(request: RequestInfo, namedOrigins: readonly string[]): boolean {
  return isCrossSite(request) && !namedOrigins.includes(request.headers.origin as string);
}
