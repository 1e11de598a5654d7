import type { Middleware } from 'koa';
import type { Runtime } from '../context/runtime.js';
import { StartupError } from '../errors/startup.js';
import { versionedPaths } from '../http/index.js';
import type { McpOptions } from './options.js';

export { checkMcpOptions, type McpOptions, type McpSettings, mcpOptionKeys } from './options.js';

interface Options extends McpOptions {
  /** Its title and description introduce the API to agents too. */
  readonly openApi?: false | { readonly title?: string; readonly description?: string };
  readonly graphql?: false | object;
}

async function loadSdk(): Promise<typeof import('@modelcontextprotocol/server')> {
  // Inside `try`, so that a bundler goes on without it too.
  try {
    return await import('@modelcontextprotocol/server');
  } catch (error) {
    if (!/MODULE_NOT_FOUND$/.test(String((error as NodeJS.ErrnoException).code))) throw error;
    throw new StartupError('The option "mcp" needs the MCP SDK. Run: npm install @modelcontextprotocol/server@2');
  }
}

/** Serves the default version at `/mcp`, and each version under its name. `origins` are those that CORS allows. */
export async function createMcp(
  runtime: Runtime,
  { mcp, openApi, graphql }: Options,
  origins: readonly string[],
): Promise<Middleware> {
  if (!mcp) return (_ctx, next) => next();
  const sdk = await loadSdk();
  const { createEndpoint } = await import('./endpoint.js');
  const options = { ...(mcp === true ? {} : mcp), ...openApi, origins, hasGraphql: graphql !== false };
  const endpoints = new Map<string, ReturnType<typeof createEndpoint>>();
  for (const version of runtime.registry.versions.values()) {
    const endpoint = createEndpoint(sdk, runtime, version, options);
    for (const path of versionedPaths(runtime.registry, version, '/mcp')) endpoints.set(path, endpoint);
  }
  return (ctx, next) => endpoints.get(ctx.path)?.(ctx) ?? next();
}
