import { StartupError } from '../errors/startup.js';
import type { Registry, Version } from '../registry/compiled.js';
import type { RestOptions, RouteParams, ViewRoute } from './contracts.js';
import { endpointOf, type RouteEndpoint } from './endpoint.js';
import { prefixOf } from './prefix.js';
import { checkSettings } from './settings.js';
import { standardViews } from './standard-views.js';
import { RouteTable } from './table.js';

/** The whole REST surface, checked. It needs no database. */
export class RestApp {
  readonly prefix: string;
  /** For a URL that no route matches. */
  readonly nowhere: RouteEndpoint;
  readonly tables: ReadonlyMap<string, RouteTable>;

  constructor(
    readonly registry: Registry,
    readonly options: RestOptions,
    views: readonly ViewRoute[],
  ) {
    checkSettings('createApi', options);
    this.prefix = prefixOf(options);
    this.nowhere = endpointOf(undefined, options);
    const allViews = [...standardViews(registry, options, views), ...views];
    this.tables = new Map(
      [...registry.versions].map(([name, version]) => [name, new RouteTable(version, options, allViews)]),
    );
    const shadowed = this.table(registry.defaultVersion).routes.find(({ path }) =>
      registry.versions.has(path.split('/')[1] ?? ''),
    );
    if (shadowed) {
      throw new StartupError(`The route at ${shadowed.path} starts with the name of a version. Rename one of the two.`);
    }
  }

  table({ name }: Version): RouteTable {
    return this.tables.get(name) as RouteTable;
  }

  /** The path of a route with the prefix. `named` is the version to spell out, where its versioning puts it. */
  reverse(name: string, params: RouteParams | undefined, version: Version, named: boolean): string {
    const table = this.table(version);
    const path = table.path(name, params);
    const { place, parameter = 'version' } = table.endpoint(name).versioning;
    if (!named || place === 'header') return this.prefix + path;
    if (place === 'path') return `${this.prefix}/${encodeURIComponent(version.name)}${path}`;
    return `${this.prefix}${path}?${new URLSearchParams({ [parameter]: version.name })}`;
  }
}
