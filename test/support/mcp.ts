import {
  Client as SdkClient,
  StreamableHTTPClientTransport,
  type StreamableHTTPClientTransportOptions,
} from '@modelcontextprotocol/client';
import { onTestFinished } from 'vitest';
import type { Client, ClientResponse, Parsed, RestRequest } from './client.js';

export interface Agent {
  readonly client: SdkClient;
  /** The tool's JSON. A tool error is under `error`. */
  call(tool: string, args?: Record<string, unknown>): Promise<Parsed>;
}

interface AgentOptions extends Pick<StreamableHTTPClientTransportOptions, 'fetch'> {
  readonly headers?: Record<string, string>;
  /** The protocol with an `initialize` handshake, or the later one without. */
  readonly era?: 'legacy' | 'modern';
}

/** Connects the SDK's client, for the running test. */
export async function connectAgent(url: string, { headers, fetch, era = 'modern' }: AgentOptions = {}): Promise<Agent> {
  const mode = era === 'legacy' ? era : { pin: '2026-07-28' };
  const client = new SdkClient({ name: 'test', version: '1' }, { versionNegotiation: { mode } });
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { fetch, requestInit: { headers } }));
  onTestFinished(() => client.close());
  return {
    client,
    async call(name, args = {}): Promise<Parsed> {
      const { content, isError } = await client.callTool({ name, arguments: args });
      const data = JSON.parse((content[0] as { text: string }).text);
      return isError ? { error: data } : data;
    },
  };
}

export interface ToolResponse extends ClientResponse {
  /** Both are undefined unless a tool gave a result. */
  readonly data: Parsed;
  readonly isError: boolean | undefined;
}

/** Posts one call without the SDK, to see the HTTP response. `args` may be JSON text. */
export async function postCall(
  client: Client,
  name: string,
  args: object | string,
  request: RestRequest = {},
): Promise<ToolResponse> {
  const text = typeof args === 'string' ? args : JSON.stringify(args);
  const body = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"${name}","arguments":${text}}}`;
  const headers = {
    accept: 'application/json, text/event-stream',
    'content-type': 'application/json',
    ...request.headers,
  };
  const response = await client.rest('POST', '/mcp', { body, ...request, headers });
  const { result } = response.body ?? JSON.parse(/^data: (.*)$/m.exec(response.text)?.[1] ?? '{}');
  return { ...response, data: result && JSON.parse(result.content[0].text), isError: result?.isError };
}
