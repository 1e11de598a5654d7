import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { StartupError } from '../errors/startup.js';
import { readText } from './environment.js';

/** The `diptych` key, which marks a project that has a Prisma of its own. */
export interface GuestSettings {
  declarations?: string;
  /** A schema, or a package that has one. */
  schema?: string;
}

export interface Manifest {
  version?: string;
  type?: string;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  workspaces?: unknown;
  prisma?: { schema?: string };
  diptych?: GuestSettings;
}

export function manifestIn(folder: string): Manifest | undefined {
  const path = join(folder, 'package.json');
  try {
    return existsSync(path) ? JSON.parse(readText(path)) : undefined;
  } catch (error) {
    throw new StartupError(`${path} is not valid JSON: ${(error as Error).message}`);
  }
}

const load = createRequire(import.meta.url);

export function ownManifest(): Manifest {
  return load('../../package.json');
}

/** The version of a dependency as it is installed beside this package. */
export function installedVersion(name: string): string {
  return load(`${name}/package.json`).version;
}
