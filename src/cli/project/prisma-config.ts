import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { StartupError } from '../../errors/startup.js';
import { readEnvironmentFile } from '../environment.js';

export interface PrismaConfig {
  /** Its paths are relative to this file. */
  readonly path: string;
  readonly schema?: string;
  readonly urls: readonly string[];
}

/** In the order in which Prisma looks for them. */
const configFiles = [
  'prisma7.config',
  '.config/prisma7',
  'prisma.config',
  '.config/prisma',
  '.config/prisma.config',
].flatMap((name) => ['js', 'ts', 'mjs', 'cjs', 'mts', 'cts'].map((extension) => `${name}.${extension}`));

export function findConfigFile(root: string): string | undefined {
  return configFiles.map((name) => join(root, name)).find((path) => existsSync(path));
}

/** Another process runs the file, in its package's folder as Prisma would, so that a server keeps none of its imports. */
export function readPrismaConfig(root: string): PrismaConfig | undefined {
  const path = findConfigFile(root);
  if (path === undefined) return undefined;
  const program = fileURLToPath(new URL('print-config.js', import.meta.url));
  const { status, output } = spawnSync(process.execPath, [program, resolve(path)], {
    cwd: root,
    env: { ...readEnvironmentFile(root), ...process.env },
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  if (status === 0 && output[3]) return { path, ...JSON.parse(output[3]) };
  throw new StartupError(`${path} says where the schema and the database are, and it failed: ${output?.[2]?.trim()}`);
}
