// The wider search of `init`, which must never start a new application beside a schema.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { holdsClient, readSchema } from '../../models/generator/schema-files.js';
import { datasourceSetting } from '../../models/generator/schema-text.js';
import { manifestIn } from '../manifest.js';
import { findConfigFile } from './prisma-config.js';
import { packageOf, relativeToCwd } from './prisma-project.js';

const skippedFolder = /^(\.|(node_modules|generated|dist|build)$)/;
const MAX_DEPTH = 6;

/** The `.prisma` files that have a datasource, of which a schema has one. */
function mainFiles(folder: string, depth = 0): string[] {
  if (depth > MAX_DEPTH) return [];
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    if (holdsClient(entries.map(({ name }) => name))) return [];
    return entries.flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return skippedFolder.test(entry.name) ? [] : mainFiles(path, depth + 1);
      return entry.name.endsWith('.prisma') && datasourceSetting(readSchema(path), 'provider') ? path : [];
    });
  } catch (error) {
    // Such as the volume of a database's container.
    if ((error as NodeJS.ErrnoException).code === 'EACCES') return [];
    throw error;
  }
}

/** What leads to a schema: its package if that says where it is, and otherwise the file. */
function placeOf(file: string): string {
  const root = packageOf(file);
  if (root === undefined || root === '.') return relativeToCwd(file);
  const isUsual = ['.', 'prisma', 'prisma/schema'].some((folder) => resolve(root, folder) === resolve(dirname(file)));
  return isUsual || findConfigFile(root) || manifestIn(root)?.prisma?.schema ? root : relativeToCwd(file);
}

export function schemasBelow(folder: string): string[] {
  return [...new Set(mainFiles(folder).map(placeOf))].sort();
}

/** The root of the monorepo that this folder is a package of. */
export function workspaceRoot(): string | undefined {
  for (let root = packageOf('..'); root !== undefined; root = packageOf(join(root, '..'))) {
    if (manifestIn(root)?.workspaces || existsSync(join(root, 'pnpm-workspace.yaml'))) return root;
  }
  return undefined;
}
