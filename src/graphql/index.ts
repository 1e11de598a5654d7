import type { Context, Middleware } from 'koa';
import type { Runtime } from '../context/runtime.js';
import { versionedPaths } from '../http/index.js';
import type { GraphqlOptions } from './options.js';
import type { GraphqlEndpoint } from './transport/endpoint.js';
import type { SocketServer } from './transport/socket-server.js';

export {
  checkGraphqlOptions,
  type GraphqlOptions,
  type GraphqlSettings,
  type GraphqlTools,
  graphqlOptionKeys,
} from './options.js';
export { buildSchema } from './schema/build.js';

export interface GraphqlSurface {
  readonly middleware: Middleware;
  /** Whether a WebSocket may be opened at this path. */
  hasSocketAt(path: string): boolean;
  /** Takes over the connection of a request for such a path. */
  openSocket(ctx: Context): Promise<void>;
  /** Closes each WebSocket once its queries and mutations have finished. */
  closeSockets(): void;
  /** Drops the WebSockets that are left, and lets Yoga's plugins finish. A plugin's failure is only logged. */
  dispose(): Promise<void>;
}

/** Serves the default version at `/graphql`, and each version under its name, as `/v2/graphql`. */
export async function createGraphql(runtime: Runtime, { graphql = {} }: GraphqlOptions): Promise<GraphqlSurface> {
  const { registry, logger } = runtime;
  const endpoints = new Map<string, GraphqlEndpoint>();
  let sockets: SocketServer | undefined;
  async function dispose(): Promise<void> {
    sockets?.terminate();
    const report = (error: unknown): void => logger.error({ err: error }, "A Yoga plugin's onDispose failed");
    await Promise.all([...new Set(endpoints.values())].map((endpoint) => endpoint.dispose().catch(report)));
  }

  if (graphql !== false) {
    // Commands that serve nothing are spared loading Yoga.
    const { createEndpoint } = await import('./transport/endpoint.js');
    const { SocketServer } = await import('./transport/socket-server.js');
    if (graphql.webSocket !== false) sockets = new SocketServer(runtime, graphql.webSocket?.headers);
    try {
      for (const version of registry.versions.values()) {
        const endpoint = createEndpoint(runtime, version, graphql);
        for (const path of versionedPaths(registry, version, '/graphql')) endpoints.set(path, endpoint);
      }
    } catch (error) {
      await dispose();
      throw error;
    }
  }
  return {
    middleware: (ctx, next) => endpoints.get(ctx.path)?.handle(ctx) ?? next(),
    hasSocketAt: (path) => sockets !== undefined && endpoints.has(path),
    async openSocket(ctx) {
      const endpoint = endpoints.get(ctx.path);
      if (endpoint) await sockets?.accept(ctx, endpoint);
    },
    closeSockets: () => sockets?.close(),
    dispose,
  };
}
