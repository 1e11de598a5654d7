// Finds a project's schema as Prisma's CLI does.
import { existsSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import { manifestIn } from '../manifest.js';
import { type PrismaConfig, readPrismaConfig } from './prisma-config.js';

export interface PrismaProject {
  /** The folder that Prisma's CLI is run in. */
  readonly root: string;
  /** A file, or a folder of them. */
  readonly schemaPath: string;
  readonly config: PrismaConfig | undefined;
}

const usualPlaces = ['schema.prisma', join('prisma', 'schema.prisma'), join('prisma', 'schema')];

export const relativeToCwd = (...parts: string[]): string => relative('.', resolve(...parts)) || '.';

function existing(schemaPath: string, namedBy: string): string {
  if (existsSync(schemaPath)) return schemaPath;
  throw new StartupError(`${namedBy} names the Prisma schema ${schemaPath}, which is missing.`);
}

export function findPrismaProject(root: string): PrismaProject | undefined {
  const config = readPrismaConfig(root);
  const inManifest = manifestIn(root)?.prisma?.schema;
  const schemaPath = config?.schema
    ? existing(relativeToCwd(dirname(config.path), config.schema), config.path)
    : inManifest
      ? existing(relativeToCwd(root, inManifest), join(root, 'package.json'))
      : usualPlaces.map((place) => relativeToCwd(root, place)).find((path) => existsSync(path));
  return schemaPath === undefined ? undefined : { root, schemaPath, config };
}

/** The nearest folder, from `path` upwards, that has a package.json. */
export function packageOf(path: string): string | undefined {
  for (let folder = resolve(path); folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return relativeToCwd(folder);
  }
  return undefined;
}

/** `path` is a schema, or a package that has one. */
export function prismaProjectAt(path: string, namedBy: string): PrismaProject {
  const isFolder = statSync(existing(path, namedBy)).isDirectory();
  const root = packageOf(path) ?? '.';
  const found = isFolder && root === relativeToCwd(path) ? findPrismaProject(root) : undefined;
  return found ?? { root, schemaPath: relativeToCwd(path), config: readPrismaConfig(root) };
}
