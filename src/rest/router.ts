import Router from '@koa/router';
import type { RestApp } from './app.js';
import type { RouteEndpoint } from './endpoint.js';
import { encodePlainParts, PARAMETER } from './table.js';

/** Where a request goes, before its version is known. */
export interface RouteMatch {
  /** The route in each version that has it. Empty for an unknown URL. */
  readonly endpoints: ReadonlyMap<string, RouteEndpoint>;
  /** Path parameters, still percent-encoded. */
  readonly params: Readonly<Record<string, string>>;
  /** The version in the path. */
  readonly segment?: string | undefined;
  /** The format in the path. */
  readonly suffix?: string | undefined;
}

interface RouteNode {
  readonly endpoints: Map<string, RouteEndpoint>;
  readonly parameters: readonly string[];
}

const NO_ROUTE: ReadonlyMap<string, RouteEndpoint> = new Map();
const ANY_FIRST_SEGMENT = '{}';

function firstSegment(path: string): string {
  const end = path.indexOf('/', 1);
  return path.slice(1, end < 0 ? undefined : end);
}

/** A template in @koa/router's syntax. */
function patternOf(template: string): string {
  let count = 0;
  return template.replace(/\{[^}]*\}|[()[\]+?!:*\\]/g, (part) => (part.length > 1 ? `:p${count++}` : `\\${part}`));
}

/** Sorts a fixed segment before a parameter in the same place: `/books/stats` before `/books/{id}`. */
function rank(template: string): string {
  return template
    .split('/')
    .map((segment) => (segment.startsWith('{') ? '1' : '0'))
    .join('');
}

/**
 * Finds the route of a path. @koa/router tries its patterns one by one, so the version, the suffix and the trailing
 * slash are taken off first, and each first segment has a small router of its own.
 */
export class PathMatcher {
  private readonly routers = new Map<string, Router>();
  private readonly targets = new Map<string, RouteNode>();
  private readonly formats = new Set<string>();
  private readonly versions: ReadonlyMap<string, string>;

  constructor(app: RestApp) {
    this.versions = new Map([...app.tables.keys()].map((name) => [encodeURIComponent(name), name]));
    for (const [version, { endpoints }] of app.tables) {
      for (const endpoint of endpoints.values()) this.add(version, endpoint, app.options.formatSuffixes !== false);
    }
    for (const template of [...this.targets.keys()].sort((one, other) => rank(one).localeCompare(rank(other)))) {
      const first = firstSegment(template).replace(PARAMETER, ANY_FIRST_SEGMENT);
      const router = this.routers.get(first) ?? new Router({ sensitive: true, strict: true });
      router.register(patternOf(template), ['GET'], [], { name: template });
      this.routers.set(first, router);
    }
  }

  private add(version: string, endpoint: RouteEndpoint, suffixes: boolean): void {
    const template = encodePlainParts(endpoint.route?.path ?? '').replace(/(?<=.)\/$/, '');
    const parameters = [...template.matchAll(PARAMETER)].map(([, name = '']) => name);
    const target = this.targets.get(template) ?? { endpoints: new Map<string, RouteEndpoint>(), parameters };
    target.endpoints.set(version, endpoint);
    this.targets.set(template, target);
    if (suffixes) for (const { format } of endpoint.renderers) this.formats.add(format);
  }

  /** `below` is the path below the prefix. */
  match(below: string): RouteMatch {
    const first = firstSegment(below);
    const segment = this.versions.get(first);
    const rest = segment === undefined ? below : below.slice(first.length + 1);
    const path = (rest.endsWith('/') ? rest.slice(0, -1) : rest) || '/';
    const dot = path.lastIndexOf('.');
    const suffix = dot > 0 && this.formats.has(path.slice(dot + 1)) ? path.slice(dot + 1) : undefined;
    const suffixed = suffix && !this.targets.has(path) ? this.find(path.slice(0, dot), segment, suffix) : undefined;
    return suffixed ?? this.find(path, segment) ?? { endpoints: NO_ROUTE, params: {}, segment, suffix };
  }

  private find(path: string, segment: string | undefined, suffix?: string): RouteMatch | undefined {
    const layer =
      this.routers.get(firstSegment(path))?.match(path, 'GET').path[0] ??
      this.routers.get(ANY_FIRST_SEGMENT)?.match(path, 'GET').path[0];
    const target = layer?.name === undefined ? undefined : this.targets.get(layer.name);
    if (!layer || !target) return undefined;
    const params: Record<string, string> = {};
    if (target.parameters.length > 0) {
      const captures = layer.captures(path);
      for (const [index, name] of target.parameters.entries()) params[name] = captures[index] ?? '';
    }
    return { endpoints: target.endpoints, params, segment, suffix };
  }
}
