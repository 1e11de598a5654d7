import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import {
  type Authenticator,
  action,
  field,
  isAuthenticated,
  listView,
  type McpSettings,
  mixins,
  modelViewSet,
  plainSerializer,
  scopedThrottle,
  viewSet,
} from 'diptych';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { folderSerializer, notebookApi, noteSerializer, serializer, serve, slotSerializer } from '../rest/notebook.js';
import { clientOf, type Parsed, type RestRequest } from '../support/client.js';
import { connectAgent, postCall, type ToolResponse } from '../support/mcp.js';
import { openApi } from '../support/open-api.js';

const byKey: Authenticator = {
  challenge: 'Bearer realm="notes"',
  authenticate: ({ headers }) => (headers.authorization === 'Bearer key' ? { user: { id: 1 } } : null),
};
const byCookie: Authenticator = { authenticate: ({ headers }) => (headers.cookie ? { user: { id: 1 } } : null) };
const big = plainSerializer('Big', { fields: { value: field.bigInteger() } });

function apiWith(mcp: boolean | McpSettings | undefined): ReturnType<typeof notebookApi> {
  const tools = viewSet({
    actions: {
      mine: action({ method: 'GET', authenticators: [byKey], permissions: [isAuthenticated], run: () => 'mine' }),
      session: action({ method: 'GET', authenticators: [byCookie], permissions: [isAuthenticated], run: () => 'ok' }),
      rare: action({ method: 'GET', throttles: [scopedThrottle('rare', '1/min')], run: () => 'once' }),
      echo: action({ method: 'GET', input: big, output: big, run: ({ input }) => input }),
      broken: action({ method: 'GET', run: () => Promise.reject(new Error('the password is swordfish')) }),
      key: action({ method: 'GET', secret: true, run: () => 'key' }),
      login: action({ secret: true, run: () => 'token' }),
      ring: action({ run: () => 'rung' }),
    },
  });
  return notebookApi({ mcp, openApi: { title: 'Notebook', description: 'Notes in folders.' } })
    .register(
      'notes',
      modelViewSet(noteSerializer, { mixins: [mixins.bulk, mixins.events, mixins.export], filters: { rank: true } }),
    )
    .register('folders', modelViewSet(folderSerializer))
    .register('slots', modelViewSet(slotSerializer))
    .register('tools', tools);
}

const settings = {
  mountPath: '/backend',
  throttle: true,
  corsOrigins: ['https://app.example'],
  limits: { bodyBytes: 2000, filterSize: 3 },
};
const app = serve(apiWith({ writes: { notes: true, slots: ['create'], tools: true } }), 'sqlite', settings);

function post(args: object | string, request?: RestRequest, tool = 'read'): Promise<ToolResponse> {
  return postCall(clientOf(app.url), tool, args, request);
}

async function opened(api: ReturnType<typeof notebookApi>, corsOrigins?: string[]): ReturnType<typeof openApi> {
  const other = await openApi(api, app.service.settings.databaseUrl, { corsOrigins });
  onTestFinished(other.close);
  return other;
}

describe('what MCP serves', () => {
  async function offered(mcp: true | McpSettings): Promise<Parsed> {
    const { client, call } = await connectAgent(`${(await opened(apiWith(mcp))).url}/mcp`);
    const { resources } = await call('describe');
    const actions = Object.fromEntries(resources.map((one: Parsed) => [one.name, one.actions]));
    return { client, call, actions, tools: (await client.listTools()).tools.map(({ name }) => name) };
  }

  it('is nothing until it is declared', async () => {
    expect((await postCall(await opened(apiWith(undefined)), 'describe', {})).status).toBe(404);
  });

  it('is read-only by default, without streams and secrets', async () => {
    const { client, call, tools, actions } = await offered(true);
    expect([tools, actions.notes]).toEqual([
      ['describe', 'read'],
      ['list', 'retrieve'],
    ]);
    await expect(client.callTool({ name: 'create', arguments: { resource: 'notes' } })).rejects.toThrow('no such tool');
    for (const [resource, action] of [
      ['notes', 'create'],
      ['notes', 'events'],
      ['notes', 'export'],
      ['tools', 'key'],
    ])
      expect((await call('read', { resource, action })).error.status).toBe(404);
  });

  it('has the writes that are named, a secret one only by its own name, and nothing that is excluded', async () => {
    const { call, tools, actions } = await offered({
      writes: { notes: ['create'], tools: ['login'], slots: true },
      exclude: { slots: true, folders: ['list'] },
    });
    expect(tools).toEqual(['describe', 'read', 'create', 'run']);
    expect(actions).toEqual({
      notes: ['list', 'create', 'retrieve'],
      folders: ['retrieve'],
      tools: expect.arrayContaining(['login']),
    });
    expect((await call('create', { resource: 'notes', action: 'bulkCreate', input: [] })).error.status).toBe(404);
    expect((await call('read', { resource: 'slots' })).error.status).toBe(404);
    expect((await post({ resource: 'tools', action: 'ring' }, {}, 'run')).data).toBe('rung');
    expect((await post({ resource: 'tools', action: 'login' }, {}, 'run')).data.status).toBe(404);
  });

  it('marks the tools that destroy', async () => {
    const hints = async (url: string): Promise<Parsed> => {
      const { tools } = await (await connectAgent(`${url}/mcp`)).client.listTools();
      return Object.fromEntries(
        tools.map(({ name, annotations: is }) => [name, [is?.readOnlyHint, is?.destructiveHint, is?.idempotentHint]]),
      );
    };
    expect(await hints(app.url)).toEqual({
      describe: [true, false, true],
      read: [true, false, true],
      create: [false, false, false],
      update: [false, true, true],
      delete: [false, true, true],
      run: [false, true, false],
    });
    const notes = field.nested(() => noteSerializer, { write: 'nested' });
    const nesting = notebookApi({ mcp: { writes: { folders: true } } });
    nesting.register('folders', modelViewSet(serializer('Folder', { fields: { code: true, notes } })));
    expect(await hints((await opened(nesting)).url)).toMatchObject({
      create: [false, true, false],
      update: [false, true, false],
    });
  });

  it('stays small with 300 resources', async () => {
    const sizes: number[] = [];
    for (const count of [1, 300]) {
      const api = notebookApi({ mcp: true, graphql: false });
      for (let n = 1; n <= count; n++)
        api.register(`shelf${n}s`, listView(noteSerializer, { description: `Row ${n}.` }));
      const { client, call } = await connectAgent(`${(await opened(api)).url}/mcp`);
      sizes.push(JSON.stringify(await client.listTools()).length);
      if (count === 1) continue;
      expect((await call('describe')).resources.slice(-2)).toEqual(['shelf299s', 'shelf300s']);
      const found = [{ name: 'shelf217s', description: 'Row 217.', actions: ['list'] }];
      expect((await call('describe', { search: 'ROW 217' })).resources).toEqual(found);
    }
    expect(sizes[1]).toBe(sizes[0]);
  });

  it('describes a relation by the name of its resource', async () => {
    const { $defs } = (await post({ resource: 'notes' }, {}, 'describe')).data;
    expect(JSON.stringify($defs.Note.properties.folder)).toContain('A row of the resource \\"folders\\"');
    expect($defs).not.toHaveProperty('Folder');
  });

  it.each([
    [{ write: {} }, /no option "write".*Did you mean "writes"/],
    [{ writes: { note: true } }, /mcp, writes: there is no viewset "note"/],
    [{ writes: { notes: ['craete'] } }, /"craete". Use one of: create, /],
    [{ writes: { notes: ['list'] } }, /"list". Use one of: create, /],
    [{ writes: { notes: 'create' } }, /give true, or a list/],
    [{ writes: true }, /give an object/],
    [{ exclude: { notes: ['lst'] } }, /exclude, "notes": there is no action "lst"/],
    ['on', /give true, or an object/],
  ])('refuses %j at start-up', (mcp, problem) => {
    expect(() => apiWith(mcp as McpSettings).compile()).toThrow(problem);
  });
});

describe('the MCP endpoint', () => {
  it('introduces the API', async () => {
    const { client } = await connectAgent(`${app.url}/mcp`, { era: 'legacy' });
    expect([client.getServerVersion()?.name, client.getInstructions()]).toEqual(['Notebook', 'Notes in folders.']);
  });

  it('is a 401 with the challenge where credentials would help, and else a tool error', async () => {
    const mine = { resource: 'tools', action: 'mine' };
    const { status, headers } = await post(mine);
    expect([status, headers.get('www-authenticate')]).toEqual([401, 'Bearer realm="notes"']);
    await expect((await connectAgent(`${app.url}/mcp`)).call('read', mine)).rejects.toThrow(/not_authenticated/);
    expect((await post(mine, { headers: { authorization: 'Bearer key' } })).data).toBe('mine');
    expect(await post({ ...mine, action: 'session' })).toMatchObject({
      status: 200,
      isError: true,
      data: { status: 401 },
    });
  });

  it("shares REST's throttles", async () => {
    await app.ask('/api/tools/rare/');
    const { data, headers } = await post({ resource: 'tools', action: 'rare' });
    expect([data.status, Number(headers.get('retry-after')) > 0]).toEqual([429, true]);
  });

  it('holds a call to the limits', async () => {
    const { data } = await post({ resource: 'notes', where: { OR: [{}, {}, {}, {}] } });
    expect([data.status, data.code]).toEqual([400, 'limit_exceeded']);
  });

  it('masks a server error', async () => {
    const { data, text } = await post({ resource: 'tools', action: 'broken' });
    expect([data.status, text.includes('swordfish')]).toEqual([500, false]);
  });

  it('keeps the digits of a big number, and finds a row by a composite key', async () => {
    const echoed = await post('{"resource":"tools","action":"echo","input":{"value":9007199254740993}}');
    expect(echoed.data).toEqual({ value: '9007199254740993' });
    const id = { shelf: 1, place: 'a,b' };
    await post({ resource: 'slots', input: id }, {}, 'create');
    expect((await post({ resource: 'slots', id })).data).toEqual(id);
  });

  it('holds a write to If-Match', async () => {
    const { id } = (await post({ resource: 'notes', input: { text: 'a' } }, {}, 'create')).data;
    expect((await post({ resource: 'notes', id }, { headers: { 'if-match': '"old"' } }, 'delete')).data.status).toBe(
      412,
    );
  });

  it('takes a page only from an origin that CORS allows, and under "*" without cookies', async () => {
    const open = await opened(apiWith(true), ['*']);
    const statusFrom = async (client: { url: string }, headers: Record<string, string>): Promise<number> =>
      (await postCall(clientOf(client.url), 'describe', {}, { headers })).status;
    const [origin, cookie] = ['https://other.example', 'session=1'];
    expect(await statusFrom(app, { origin: 'https://app.example', cookie })).toBe(200);
    expect(await statusFrom(app, { origin })).toBe(403);
    expect(await statusFrom(app, { origin: new URL(app.url).origin, 'sec-fetch-site': 'same-origin' })).toBe(403);
    expect([await statusFrom(open, { origin }), await statusFrom(open, { origin, cookie })]).toEqual([200, 403]);
  });

  it.each([
    ['a form', { headers: { 'content-type': 'text/plain' } }, 415],
    ['broken JSON', { body: '{' }, 400],
    ['no body', { body: '' }, 400],
    ['a batch', { body: '[{"jsonrpc":"2.0","id":1,"method":"ping"}]' }, 400],
    ['JSON that is no message', { body: '{"id":1}' }, 400],
    ['a body over the limit', { body: JSON.stringify('x'.repeat(2000)) }, 413],
  ])('refuses %s', async (_what, request, expected) => {
    const { status, body } = await post({}, request);
    expect([status, body.jsonrpc, typeof body.error.message]).toEqual([expected, '2.0', 'string']);
  });

  it('holds no stream open', async () => {
    const { status, headers } = await app.ask('/mcp');
    expect([status, headers.get('allow')]).toEqual([405, 'POST']);
    const { client } = await connectAgent(`${app.url}/mcp`);
    await expect(client.listen({ toolsListChanged: true })).rejects.toThrow('Subscription limit');
  });

  it.each(['legacy', 'modern'] as const)(
    'lets a Node handler and a fetch handler of two instances serve a %s client in turn',
    async (era) => {
      const handler = app.service.callback();
      const host = createServer((request, response) => handler(request, response)).listen(0, '127.0.0.1');
      await once(host, 'listening');
      onTestFinished(() => host.close().closeAllConnections());
      const { service } = await opened(apiWith(true));
      const inTurn = vi.fn(
        (url: string | URL, init?: RequestInit): Promise<Response> =>
          inTurn.mock.calls.length % 2 ? fetch(url, init) : service.fetch(new Request('http://localhost/mcp', init)),
      );
      const { call } = await connectAgent(`http://127.0.0.1:${(host.address() as AddressInfo).port}/backend/mcp`, {
        era,
        fetch: inTurn,
      });
      for (let turn = 0; turn < 2; turn++)
        expect(await call('read', { resource: 'folders' })).toEqual({ next: null, results: [] });
    },
  );
});
