import { StartupError } from '../errors/startup.js';
import type { RestOptions } from './contracts.js';

/** With a slash before it and none after it; empty when the routes are at the top. */
export function prefixOf({ prefix = '/api' }: RestOptions): string {
  if (!/^(\/?[\w.~-]+)?(\/[\w.~-]+)*\/?$/.test(prefix)) {
    throw new StartupError(`The option prefix is "${prefix}". Give a plain path, such as "/api".`);
  }
  return `/${prefix}`.replace(/^\/+/, '/').replace(/\/$/, '');
}
