import { deepStrictEqual } from 'node:assert';
import { restBook } from './rows.js';
import { parseResponse, type Request } from './wrk.js';

const PROTOCOL = '2026-07-28';
const PAGE = 20;

interface ToolResponse {
  readonly result: { readonly content: readonly { readonly text: string }[] };
}

function read(args: object): Request {
  const _meta = {
    'io.modelcontextprotocol/protocolVersion': PROTOCOL,
    'io.modelcontextprotocol/clientCapabilities': {},
  };
  const params = { name: 'read', arguments: { resource: 'books', ...args }, _meta };
  return {
    path: '/mcp',
    headers: {
      Accept: 'application/json, text/event-stream',
      'MCP-Protocol-Version': PROTOCOL,
      'Mcp-Method': 'tools/call',
      'Mcp-Name': 'read',
    },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params }),
  };
}

function dataOf({ result }: ToolResponse): ReturnType<typeof JSON.parse> {
  return parseResponse(result.content[0]?.text ?? '');
}

export const mcpWorkloads = [
  {
    name: 'mcp-list',
    title: 'MCP, 20 nested books and the count',
    requests: (): Request[] => [read({ count: true })],
    check(response: ToolResponse, _server: unknown, books: number): void {
      const { count, results } = dataOf(response);
      deepStrictEqual([count, results], [books, Array.from({ length: PAGE }, (_, index) => restBook(index + 1))]);
    },
  },
  {
    name: 'mcp-one',
    title: 'MCP, one nested book',
    requests: (_server: unknown, books: number): Request[] =>
      Array.from({ length: Math.min(books, 2000) }, (_, index) => read({ id: index + 1 })),
    check: (response: ToolResponse): void => deepStrictEqual(dataOf(response), restBook(1)),
  },
];
