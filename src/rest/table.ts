import { own } from '../models/values.js';
import type { Version } from '../registry/compiled.js';
import type { RestOptions, Route, RouteParams, ViewRoute } from './contracts.js';
import { endpointOf, type RouteEndpoint } from './endpoint.js';
import { encodeKey } from './keys.js';
import { routesOf } from './routes.js';

export const PARAMETER = /\{([^}]*)\}/g;

/** One version's routes, by name. */
export class RouteTable {
  readonly routes: readonly Route[];
  readonly endpoints: ReadonlyMap<string, RouteEndpoint>;
  private readonly paths: ReadonlySet<string>;

  constructor(version: Version, options: RestOptions, views: readonly ViewRoute[]) {
    this.routes = routesOf(version, options, views);
    this.endpoints = new Map(this.routes.map((route) => [route.name, endpointOf(route, options)]));
    this.paths = new Set(this.routes.map(({ path }) => path));
  }

  endpoint(name: string): RouteEndpoint {
    const endpoint = this.endpoints.get(name);
    if (!endpoint)
      throw new Error(`No route is called "${name}". There are: ${[...this.endpoints.keys()].join(', ')}.`);
    return endpoint;
  }

  /** The path of a route, below the prefix and the version. */
  path(name: string, params: RouteParams = {}): string {
    const template = this.endpoint(name).route?.path ?? '';
    const fill = (spell: (key: string) => string): string =>
      encodePlainParts(template).replace(PARAMETER, (_whole, parameter: string) => {
        const value = own(params, parameter);
        if (value === undefined)
          throw new Error(`The route "${name}" (${template}) needs the parameter "${parameter}".`);
        return spell(encodeKey(value));
      });
    const path = fill((key) => key);
    // A row whose key is `events` must not be taken for the list's action of that name.
    return path !== template && this.paths.has(path) ? fill(escapeFirstLetter) : path;
  }
}

function escapeFirstLetter(key: string): string {
  return key.replace(/^\w/, (letter) => `%${letter.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Spells a template's fixed segments as they travel, and leaves its parameters. */
export function encodePlainParts(template: string): string {
  return template.replace(/\{[^}]*\}|[^{]+/g, (part) => (part.startsWith('{') ? part : encodeURI(part)));
}
