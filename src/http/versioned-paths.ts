import type { Registry, Version } from '../registry/compiled.js';

/** Where a version has an endpoint: under its name, and for the default version at `path` itself too. */
export function versionedPaths({ defaultVersion }: Registry, version: Version, path: string): string[] {
  const prefixes = version === defaultVersion ? ['', `/${version.name}`] : [`/${version.name}`];
  return prefixes.flatMap((prefix) => [prefix + path, `${prefix + path}/`]);
}
