import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../metadata.js';

/** `path` is that of a database that is a file, and `schema` the one that the URL chooses. */
interface Addresses {
  readonly sqlite: { readonly path: string; readonly schema?: undefined };
  readonly postgresql: { readonly url: string; readonly schema?: string; readonly path?: undefined };
  readonly mysql: { readonly url: string; readonly schema?: undefined; readonly path?: undefined };
}

export type DatabaseLocation<Of extends Provider = Provider> = {
  [P in Of]: { readonly provider: P } & Addresses[P];
}[Of];

/** Calls the case for the location's database. Every database must have one. */
export function byProvider<T, P extends Provider = Provider>(
  location: DatabaseLocation<P>,
  cases: { readonly [Each in Provider]: (location: DatabaseLocation<Each>) => T },
): T {
  return cases[location.provider](location);
}

export const providerNames: Record<Provider, string> = { postgresql: 'PostgreSQL', sqlite: 'SQLite', mysql: 'MySQL' };

function sqlitePath(url: string): string {
  const [bare = ''] = url.split('?');
  return bare.startsWith('file://') ? fileURLToPath(bare) : resolve(decodeURIComponent(bare.slice('file:'.length)));
}

const urlFormats: { readonly [P in Provider]: { pattern: RegExp; parse(url: string): DatabaseLocation<P> } } = {
  sqlite: { pattern: /^file:[^?]/, parse: (url) => ({ provider: 'sqlite', path: sqlitePath(url) }) },
  postgresql: {
    pattern: /^postgres(?:ql)?:\/\//,
    parse(url) {
      const schema = new URL(url.replace('@/', '@localhost/')).searchParams.get('schema') ?? undefined;
      return { provider: 'postgresql', url, schema };
    },
  },
  mysql: { pattern: /^(?:mysql|mariadb):\/\//, parse: (url) => ({ provider: 'mysql', url: new URL(url).href }) },
};

export const namesProvider = (url: string, provider: Provider): boolean => urlFormats[provider].pattern.test(url);

export function locate(url: string): DatabaseLocation {
  // The URL may hold a password, so no message repeats it.
  const expected =
    'The database URL must look like file:data/app.db, postgresql://user:password@host:5432/name or mysql://user:password@host:3306/name.';
  try {
    for (const { pattern, parse } of Object.values(urlFormats)) if (pattern.test(url)) return parse(url);
  } catch {
    throw new StartupError(`${expected} Write special characters with percent escapes.`);
  }
  throw new StartupError(expected);
}

/** Sets or removes one parameter, and leaves the rest of the URL as it is spelt. */
export function withParameter(url: string, name: string, value: string | undefined): string {
  const [, base, query = ''] = /^([^?]*)(?:\?(.*))?$/s.exec(url) as RegExpExecArray;
  const kept = query.split('&').filter((pair) => pair && !pair.startsWith(`${name}=`));
  const pairs = value === undefined ? kept : [...kept, `${name}=${encodeURIComponent(value)}`];
  return pairs.length > 0 ? `${base}?${pairs.join('&')}` : (base as string);
}
