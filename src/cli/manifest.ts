import { createRequire } from 'node:module';

export interface Manifest {
  version?: string;
  type?: string;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

const load = createRequire(import.meta.url);

export function ownManifest(): Manifest {
  return load('../../package.json');
}

/** The version of a dependency as it is installed beside this package. */
export function installedVersion(name: string): string {
  return load(`${name}/package.json`).version;
}
