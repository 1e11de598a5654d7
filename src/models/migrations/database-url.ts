import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../metadata.js';

export type DatabaseLocation =
  | { readonly provider: 'sqlite'; readonly path: string }
  | { readonly provider: 'postgresql'; readonly url: string; readonly schema?: string };

export const providerNames: Record<Provider, string> = { postgresql: 'PostgreSQL', sqlite: 'SQLite' };

function sqlitePath(url: string): string {
  const [bare = ''] = url.split('?');
  return bare.startsWith('file://') ? fileURLToPath(bare) : resolve(decodeURIComponent(bare.slice('file:'.length)));
}

export function locate(url: string): DatabaseLocation {
  // The URL may hold a password, so no message repeats it.
  const expected = 'The database URL must look like file:data/app.db or postgresql://user:password@host:5432/name.';
  try {
    if (/^file:[^?]/.test(url)) return { provider: 'sqlite', path: sqlitePath(url) };
    if (/^postgres(?:ql)?:\/\//.test(url)) {
      const schema = new URL(url.replace('@/', '@localhost/')).searchParams.get('schema') ?? undefined;
      return { provider: 'postgresql', url, schema };
    }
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
