import type * as McpSdk from '@modelcontextprotocol/server';
import type { Context as KoaContext } from 'koa';
import { admit, Caller } from '../actions/index.js';
import type { Runtime } from '../context/runtime.js';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import { clientErrorOf, describeError, negotiateLanguage, requestInfo } from '../http/index.js';
import type { Json, Row } from '../models/values.js';
import type { Version } from '../registry/compiled.js';
import { checkArguments } from './arguments.js';
import { callTool } from './call.js';
import { describeResource, listResources } from './describe.js';
import { checkOrigin, readMessage, sendResponse, webRequest } from './exchange.js';
import type { ServingOptions } from './options.js';
import { findResource, servedResources } from './served.js';
import type { ToolName } from './tool-names.js';
import { listTools } from './tools.js';

export interface EndpointOptions extends ServingOptions {
  readonly title?: string;
  readonly description?: string;
  /** The origins whose pages may call it. */
  readonly origins: readonly string[];
}

const DESCRIBING = { resource: '', action: 'describe', writes: false };

/** JSON-RPC's codes for a body that is no JSON, and for a request that cannot be served. */
const [PARSE_ERROR, INVALID_REQUEST] = [-32700, -32600];

function refuse(ctx: KoaContext, error: ApiError, { runtime, language }: Caller): void {
  const data = describeError(error, runtime, language);
  const code = error.code === 'parse_error' ? PARSE_ERROR : INVALID_REQUEST;
  ctx.status = error.status;
  ctx.set(error.headers);
  ctx.body = { jsonrpc: '2.0', error: { code, message: Object(data.detail).detail ?? error.code, data } };
}

const asText = (data: Json): McpSdk.CallToolResult['content'] => [{ type: 'text', text: JSON.stringify(data) }];

/** Serves one version. Each request has a server of its own, so nothing is kept between two. */
export function createEndpoint(
  sdk: typeof McpSdk,
  shared: Runtime,
  version: Version,
  options: EndpointOptions,
): (ctx: KoaContext) => Promise<void> {
  // An agent would take the result of a misspelt ordering for what it asked.
  const runtime: Runtime = { ...shared, strictParameters: true };
  const served = servedResources(version, options);
  const tools = listTools(served);
  const info = { name: options.title ?? 'API', version: version.name };

  /** As public as the OpenAPI document, and throttled as it is. */
  async function describe(caller: Caller, sent: Row): Promise<Json> {
    const { authenticators, throttles } = runtime.registry;
    await admit(caller, DESCRIBING, { authenticators, permissions: [], throttles });
    const { resource, search } = checkArguments(sent, ['resource', 'search'], []);
    return resource ? describeResource(version, served, findResource(served, resource)) : listResources(served, search);
  }

  function serverFor(caller: Caller, onFailure: (error: ApiError) => void): McpSdk.Server {
    const server = new sdk.Server(info, { capabilities: { tools: {} }, instructions: options.description });
    server.setRequestHandler('tools/list', () => ({ tools }));
    server.setRequestHandler('tools/call', async ({ params: { name, arguments: sent = {} } }) => {
      const names = tools.map((tool) => tool.name);
      if (!names.includes(name)) {
        const refusal = message('mcpNoTool', { names: names.join(', ') });
        throw new sdk.ProtocolError(sdk.INVALID_PARAMS, runtime.messages.text(refusal, caller.language));
      }
      try {
        const result = name === 'describe' ? describe(caller, sent) : callTool(caller, served, name as ToolName, sent);
        return { content: asText(await result) };
      } catch (thrown) {
        const error = clientErrorOf(thrown, runtime, caller.request.id);
        onFailure(error);
        return { content: asText(describeError(error, runtime, caller.language)), isError: true };
      }
    });
    return server;
  }

  return async (ctx) => {
    ctx.state.route = 'mcp';
    ctx.set('Cache-Control', 'no-store');
    const language = negotiateLanguage(ctx.get('accept-language'), runtime.messages);
    const caller = new Caller(runtime, { request: requestInfo(ctx), version, language });
    let parsedBody: object;
    try {
      checkOrigin(ctx, options.origins);
      parsedBody = await readMessage(ctx, runtime);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return refuse(ctx, error, caller);
    }
    let headers: ApiError['headers'] = {};
    const newServer = (): McpSdk.Server =>
      serverFor(caller, (error) => {
        headers = error.headers;
      });
    // The tools never change, so there is nothing to subscribe to.
    const handler = sdk.createMcpHandler(newServer, { maxSubscriptions: 0, keepAliveMs: 0 });
    await sendResponse(ctx, await handler.fetch(webRequest(ctx), { parsedBody }));
    ctx.set(headers);
    // Logging in is the client's to do and not the agent's, and a client starts on it at a 401.
    if ('WWW-Authenticate' in headers) ctx.status = 401;
  };
}
