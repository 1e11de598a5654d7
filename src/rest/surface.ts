import type Koa from 'koa';
import type { Runtime } from '../context/runtime.js';
import { checkOptions } from '../errors/options.js';
import { isUnhandled } from '../http/index.js';
import type { Method, Registry } from '../registry/compiled.js';
import { RestApp } from './app.js';
import { type MethodMap, mountedMatcher } from './as-view.js';
import type { RestOptions, RouteParams, View, ViewRoute } from './contracts.js';
import { dispatch } from './dispatch.js';
import { pageLogin } from './pages/index.js';
import { PathMatcher } from './router.js';

export interface RestSurface {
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

export function createRest(runtime: Runtime, options: RestOptions, views: readonly ViewRoute[] = []): RestSurface {
  const { registry } = runtime;
  const app = new RestApp(registry, options, views);
  const matcher = new PathMatcher(app);
  const withPageLogin = pageLogin(runtime, app.prefix);
  const { prefix } = app;

  async function route(ctx: Koa.Context, next: Koa.Next): Promise<void> {
    const match = matcher.match(ctx.path.slice(prefix.length));
    if (match.endpoints.size === 0) {
      // The application may have routes of its own under the prefix.
      await next();
      if (!isUnhandled(ctx)) return;
    }
    await dispatch(ctx, runtime, app, match);
  }

  return {
    middleware(ctx, next) {
      const { path } = ctx;
      const within = path.startsWith(prefix) && (path.length === prefix.length || path[prefix.length] === '/');
      return within ? withPageLogin(ctx, () => route(ctx, next)) : next();
    },

    asView(target, methods) {
      const match = mountedMatcher(app, target, methods);
      return (ctx) => withPageLogin(ctx, () => dispatch(ctx, runtime, app, match(ctx)));
    },

    reverse(name, params, reverseOptions = {}) {
      checkOptions('reverse()', reverseOptions, ['version']);
      const named = reverseOptions.version;
      const version = named === undefined ? registry.defaultVersion : registry.versions.get(named);
      if (!version)
        throw new Error(`There is no version "${named}". Use: ${[...registry.versions.keys()].join(', ')}.`);
      return app.reverse(name, params, version, named !== undefined);
    },
  };
}

/** Every route of every version. It needs no database, and throws the `StartupError` that serving would. */
export function listRoutes(registry: Registry, options: RestOptions, views: readonly ViewRoute[] = []): RouteSummary[] {
  const { tables, prefix } = new RestApp(registry, options, views);
  return [...tables].flatMap(([version, table]) =>
    table.routes.map(({ name, path, methods }) => {
      const inPath = version !== registry.defaultVersion.name && table.endpoint(name).versioning.place === 'path';
      return { version, name, path: `${prefix}${inPath ? `/${version}` : ''}${path}`, methods };
    }),
  );
}
