// Copies the packages that cannot be bundled, with what they depend on.
import { cpSync, existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { manifestIn } from '../manifest.js';

/** A node_modules folder of the copy, with the source of each package in it. */
interface Level {
  readonly folder: string;
  readonly sources: Map<string, string>;
}

/** The folder of the package that code in `from` would load. */
export function findPackage(name: string, from: string): string | undefined {
  const folders = createRequire(join(from, 'package.json')).resolve.paths(`${name}/`) ?? [];
  const found = folders.map((folder) => join(folder, name)).find((path) => existsSync(join(path, 'package.json')));
  return found && realpathSync(found);
}

/** Those that are installed: most optional ones are for other platforms. */
function dependenciesOf(source: string): Map<string, string> {
  const { dependencies, optionalDependencies, peerDependencies } = manifestIn(source) ?? {};
  const names = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
  return new Map(
    names.flatMap((name) => {
      const found = findPackage(name, source);
      return found ? [[name, found] as const] : [];
    }),
  );
}

/** `levels` are where the dependant looks, nearest first. A package goes to the top unless its name is taken. */
function copyInto(levels: readonly Level[], wanted: ReadonlyMap<string, string>): void {
  const placed = [...wanted].flatMap(([name, source]) => {
    const visible = levels.find(({ sources }) => sources.has(name))?.sources.get(name);
    if (visible === source) return [];
    const above = visible === undefined ? levels.slice(-1) : levels;
    const level = above[0] as Level;
    level.sources.set(name, source);
    return [{ source, target: join(level.folder, name), above }];
  });
  for (const { source, target, above } of placed) {
    cpSync(source, target, {
      recursive: true,
      dereference: true,
      filter: (path) => path !== join(source, 'node_modules'),
    });
    copyInto([{ folder: join(target, 'node_modules'), sources: new Map() }, ...above], dependenciesOf(source));
  }
}

/** `packages` gives each one's folder by its name. */
export function copyPackages(packages: ReadonlyMap<string, string>, nodeModules: string): void {
  copyInto([{ folder: nodeModules, sources: new Map() }], packages);
}
