import type Koa from 'koa';
import type { Runtime } from '../actions/contracts.js';
import { checkOptions } from '../errors/options.js';
import type { Method, Registry } from '../registry/compiled.js';
import { type MethodMap, mountedMatcher } from './as-view.js';
import type { RestOptions, RouteParams, View, ViewRoute } from './contracts.js';
import { dispatch } from './dispatch.js';
import { pageLogin } from './pages/index.js';
import { PathMatcher } from './router.js';
import { Site } from './site.js';

export interface Rest {
  readonly middleware: Koa.Middleware;
  /** A view, or some actions of a registered viewset, as ordinary Koa middleware. */
  asView(target: string | View, methods?: MethodMap): Koa.Middleware;
  /** The path of a named route. */
  reverse(name: string, params?: RouteParams, options?: { readonly version?: string }): string;
}

export interface RouteSummary {
  readonly version: string;
  readonly name: string;
  readonly path: string;
  readonly methods: readonly Method[];
}

function isUnanswered(ctx: Koa.Context): boolean {
  return ctx.status === 404 && ctx.body === undefined && ctx.respond !== false;
}

export function createRest(runtime: Runtime, options: RestOptions, views: readonly ViewRoute[] = []): Rest {
  const { registry } = runtime;
  const site = new Site(registry, options, views);
  const matcher = new PathMatcher(site);
  const withPageLogin = pageLogin(runtime, site.prefix);
  const { prefix } = site;

  async function route(ctx: Koa.Context, next: Koa.Next): Promise<void> {
    const match = matcher.match(ctx.path.slice(prefix.length));
    if (match.endpoints.size === 0) {
      // The application may have routes of its own under the prefix.
      await next();
      if (!isUnanswered(ctx)) return;
    }
    await dispatch(ctx, runtime, site, match);
  }

  return {
    middleware(ctx, next) {
      const { path } = ctx;
      const within = path.startsWith(prefix) && (path.length === prefix.length || path[prefix.length] === '/');
      return within ? withPageLogin(ctx, () => route(ctx, next)) : next();
    },

    asView(target, methods) {
      const match = mountedMatcher(site, target, methods);
      return (ctx) => withPageLogin(ctx, () => dispatch(ctx, runtime, site, match(ctx)));
    },

    reverse(name, params, reverseOptions = {}) {
      checkOptions('reverse()', reverseOptions, ['version']);
      const named = reverseOptions.version;
      const version = named === undefined ? registry.defaultVersion : registry.versions.get(named);
      if (!version)
        throw new Error(`There is no version "${named}". Use: ${[...registry.versions.keys()].join(', ')}.`);
      return site.reverse(name, params, version, named !== undefined);
    },
  };
}

/** Every route of every version. It needs no database, and throws the `StartupError` that serving would. */
export function listRoutes(registry: Registry, options: RestOptions, views: readonly ViewRoute[] = []): RouteSummary[] {
  const { tables, prefix } = new Site(registry, options, views);
  return [...tables].flatMap(([version, table]) =>
    table.routes.map(({ name, path, methods }) => {
      const inPath = version !== registry.defaultVersion.name && table.endpoint(name).versioning.place === 'path';
      return { version, name, path: `${prefix}${inPath ? `/${version}` : ''}${path}`, methods };
    }),
  );
}
