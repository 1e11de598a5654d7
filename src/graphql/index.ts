import type { Middleware } from 'koa';
import type { Runtime } from '../context/runtime.js';
import type { GraphqlOptions } from './options.js';
import type { GraphqlEndpoint } from './transport/endpoint.js';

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
  /** Lets Yoga's plugins finish. It never fails: a plugin's failure is logged. */
  dispose(): Promise<void>;
}

/** Serves the default version at `/graphql`, and each version under its name, as `/v2/graphql`. */
export async function createGraphql(runtime: Runtime, { graphql = {} }: GraphqlOptions): Promise<GraphqlSurface> {
  const { registry, logger } = runtime;
  const endpoints = new Map<string, GraphqlEndpoint>();
  async function dispose(): Promise<void> {
    const report = (error: unknown): void => logger.error({ err: error }, "A Yoga plugin's onDispose failed");
    await Promise.all([...new Set(endpoints.values())].map((endpoint) => endpoint.dispose().catch(report)));
  }

  if (graphql !== false) {
    // Commands that serve nothing are spared loading Yoga.
    const { createEndpoint } = await import('./transport/endpoint.js');
    try {
      for (const version of registry.versions.values()) {
        const endpoint = createEndpoint(runtime, version, graphql);
        const prefixes = version === registry.defaultVersion ? ['', `/${version.name}`] : [`/${version.name}`];
        for (const prefix of prefixes) endpoints.set(`${prefix}/graphql`, endpoint).set(`${prefix}/graphql/`, endpoint);
      }
    } catch (error) {
      await dispose();
      throw error;
    }
  }
  return { middleware: (ctx, next) => endpoints.get(ctx.path)?.handle(ctx) ?? next(), dispose };
}
