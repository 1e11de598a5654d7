import type { Middleware } from 'koa';
import type { Runtime } from '../actions/contracts.js';
import { StartupError } from '../errors/startup.js';
import type { GraphqlOptions, GraphqlSettings } from './options.js';
import type { Endpoint } from './transport/endpoint.js';

export { type GraphqlOptions, type GraphqlSettings, type GraphqlTools, graphqlOptionKeys } from './options.js';
export { buildSchema } from './schema/build.js';

const settingKeys: readonly string[] = [
  'extend',
  'pothos',
  'yogaPlugins',
  'graphiql',
] satisfies (keyof GraphqlSettings)[];

async function endpointsByPath(runtime: Runtime, settings: GraphqlSettings): Promise<Map<string, Endpoint>> {
  const unknown = Object.keys(settings).find((key) => !settingKeys.includes(key));
  if (unknown) throw new StartupError(`The graphql option has no "${unknown}". It takes: ${settingKeys.join(', ')}.`);
  // Commands that serve nothing are spared loading Yoga.
  const { createEndpoint } = await import('./transport/endpoint.js');
  const endpoints = new Map<string, Endpoint>();
  for (const version of runtime.registry.versions.values()) {
    const endpoint = createEndpoint(runtime, version, settings);
    const prefixes = version === runtime.registry.defaultVersion ? ['', `/${version.name}`] : [`/${version.name}`];
    for (const prefix of prefixes) endpoints.set(`${prefix}/graphql`, endpoint).set(`${prefix}/graphql/`, endpoint);
  }
  return endpoints;
}

/** Serves the default version at `/graphql`, and each version under its name, as `/v2/graphql`. */
export async function createGraphql(runtime: Runtime, options: GraphqlOptions): Promise<{ middleware: Middleware }> {
  const endpoints = options.graphql === false ? undefined : await endpointsByPath(runtime, options.graphql ?? {});
  return {
    middleware: (ctx, next) => {
      const endpoint = endpoints?.get(ctx.path);
      return endpoint ? endpoint(ctx) : next();
    },
  };
}
