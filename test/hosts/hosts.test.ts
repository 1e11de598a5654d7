import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import type { RestRequest } from '../support/client.js';
import { openStream, subscribe } from '../support/events.js';
import { png } from '../support/images.js';
import { codeBlocks } from '../support/markdown.js';
import { connectAgent } from '../support/mcp.js';
import { projectRoot, providers, temporaryFolder } from '../support/services.js';
import { examples, type Host, site, startHost, writeSite } from './site.js';

const cookie = 'user=admin';
const asAdmin = { headers: { cookie } };
const server = providers.at(-1) ?? 'sqlite';
const next = join(projectRoot, 'test', 'hosts', 'node_modules', 'next', 'dist', 'bin', 'next');

const run = (file: string) => (): Promise<Host> => startHost(['--import', 'tsx', file], 'sqlite');

async function nestOnFastify(): Promise<Host> {
  const adapted = site.read('nest.ts').replace('create(AppModule', '$&, new FastifyAdapter()');
  site.write('nest-fastify.ts', `import { FastifyAdapter } from '@nestjs/platform-fastify';\n${adapted}`);
  return run('nest-fastify.ts')();
}

async function nextBuild(): Promise<Host> {
  await site.must(process.execPath, [next, 'build'], { NEXT_TELEMETRY_DISABLED: '1' });
  return startHost([next, 'start', '--hostname', '127.0.0.1'], 'sqlite');
}

/** By the command in the docs. It then runs far from every package but the native one. */
async function bundle(format: 'esm' | 'cjs'): Promise<Host> {
  const file = format === 'esm' ? 'server.mjs' : 'server.cjs';
  let command = examples.find(({ code }) => code.startsWith('npx esbuild'))?.code as string;
  if (format === 'cjs') {
    site.write('wrapped.ts', `${site.read('express.ts').replace('const service', 'void (async () => { $&')}})();`);
    command = command.replace('express.ts', 'wrapped.ts').replace('=esm', '=cjs').replace('server.mjs', file);
    command = command.replace(/\\\n.*/, '');
  }
  await site.must('sh', ['-c', command.replace('npx ', `${projectRoot}/node_modules/.bin/`)]);
  const folder = temporaryFolder();
  cpSync(site.path(file), join(folder, file));
  for (const name of ['libsql', '@libsql', '@neon-rs', 'detect-libc'])
    cpSync(join(projectRoot, 'node_modules', name), join(folder, 'node_modules', name), { recursive: true });
  return startHost([file], format === 'esm' ? 'sqlite' : server, folder);
}

async function addBook(host: Host): Promise<number> {
  const add = async (name: string, json: object): Promise<number> =>
    (await host.rest('POST', `/api/${name}/`, { ...asAdmin, json })).body.id;
  const [publisher, author] = [await add('publishers', { name: 'Own' }), await add('authors', { name: 'Ann' })];
  return add('books', { name: 'Emma', price: '1.00', publisher, authors: [author] });
}

function cover(bytes: Buffer): RestRequest {
  const body = new FormData();
  body.set('img', new Blob([new Uint8Array(bytes)]), 'cover.png');
  return { ...asAdmin, body };
}

beforeAll(writeSite);

it('type-checks the examples', async () => {
  expect(await site.typeCheck()).toEqual({ code: 0, output: '' });
});

describe.each([
  ['node:http', run('http.ts')],
  ['Express', run('express.ts')],
  ['Express behind its parsers', run('express-parsers.ts')],
  ['Fastify', run('fastify.ts')],
  ['NestJS on Express', run('nest.ts')],
  ['NestJS on Fastify', nestOnFastify],
  ['Hono', run('hono.ts')],
  ['a Next.js production build', nextBuild],
  ['an ES module bundle', () => bundle('esm')],
  ['a CommonJS bundle', () => bundle('cjs')],
])('in %s', (_name, start) => {
  let host: Host;
  beforeAll(async () => {
    host = await start();
  });
  afterAll(() => host?.stop());

  it('reads and writes on both surfaces, with links below the mount path', async () => {
    const made = await host.rest('POST', '/api/publishers/', { ...asAdmin, json: { name: 'Première' } });
    expect([made.status, made.headers.get('location')]).toEqual([201, `${host.url}/api/publishers/1/`]);
    const mutation = 'mutation { createPublisher(input: { name: "Second" }) { id } }';
    expect((await host.graphql(mutation, {}, asAdmin)).data).toEqual({ createPublisher: { id: 2 } });
    expect((await host.rest('GET', '/api/publishers/?page_size=1&ordering=id')).body).toMatchObject({
      next: expect.stringContaining(`${host.url}/api/publishers/?`),
      results: [{ name: 'Première' }],
    });
    expect((await host.rest('GET', '/api/')).body.books).toBe(`${host.url}/api/books/`);
    expect((await host.rest('GET', '/api/openapi.json')).body.servers).toEqual([{ url: '/backend' }]);
    expect(await host.rest('HEAD', '/api/publishers/1/')).toMatchObject({ status: 200, text: '' });
    expect((await host.rest('DELETE', '/api/publishers/2/', asAdmin)).status).toBe(204);
    expect((await host.rest('GET', '/api/publishers/2/')).body).toHaveProperty('detail');
  });

  it('serves MCP', async () => {
    const { call } = await connectAgent(`${host.url}/mcp`, asAdmin);
    const { id } = await call('create', { resource: 'authors', input: { name: 'Agent' } });
    expect(await call('read', { resource: 'authors', id, fields: ['name'] })).toEqual({ name: 'Agent' });
  });

  it("leaves the host's route to it", async () => {
    const { status, text, headers } = await host.rest('GET', '/status');
    expect([status, text, headers.has('x-request-id')]).toEqual([200, 'the host', false]);
  });

  it('takes an upload, serves it whole and in part, and refuses one that is too large', async () => {
    const path = `/api/books/${await addBook(host)}/`;
    const bytes = Buffer.concat([png, Buffer.alloc(500_000, 7)]);
    const { img } = (await host.rest('PATCH', path, cover(bytes))).body;
    expect(img).toContain(`${host.url}/media/books/`);
    expect(Buffer.from(await (await fetch(img)).arrayBuffer()).equals(bytes)).toBe(true);
    expect(await host.rest('GET', img, { headers: { range: 'bytes=1-3' } })).toMatchObject({
      status: 206,
      text: 'PNG',
    });
    expect((await host.rest('PATCH', path, cover(Buffer.alloc(8_000_000)))).status).toBe(413);
  });

  it('streams events on both surfaces', async () => {
    const streams = [
      await openStream(`${host.url}/api/authors/events/`),
      await subscribe(host.url, 'subscription { authorChanged { action } }'),
    ];
    await host.rest('POST', '/api/authors/', { ...asAdmin, json: { name: 'Heard' } });
    await expect.poll(() => streams.map(({ events }) => events.length), { timeout: 10_000 }).toEqual([1, 1]);
    for (const stream of streams) stream.close();
  });

  it('serves whole pages and GraphiQL', async () => {
    const page = async (path: string): Promise<string> =>
      (await host.rest('GET', path, { headers: { accept: 'text/html' } })).text;
    for (const path of ['/api/publishers/', '/api/docs']) {
      const html = await page(path);
      expect([/<style>[^<]{500}/.test(html), /<script type="module">.{500}/s.test(html)]).toEqual([true, true]);
      expect(html).toContain('href="/backend/api/"');
    }
    expect((await page('/graphql')).slice(-1000)).toMatch(/renderYogaGraphiQL.*books\(first: 5\)/s);
  });

  it('takes the cookie from a named origin, and from no other', async () => {
    const post = (origin: string) =>
      host.rest('POST', '/api/authors/', { headers: { cookie, origin }, body: new URLSearchParams({ name: origin }) });
    expect((await post('https://other.example')).status).toBe(403);
    expect((await post(new URL(host.url).origin)).status).toBe(201);
    const named = await post('https://app.example');
    expect([named.status, named.headers.get('access-control-allow-credentials')]).toEqual([201, 'true']);
    const headers = { origin: 'https://app.example', 'access-control-request-method': 'PATCH' };
    const preflight = await host.rest('OPTIONS', '/api/authors/1/', { headers });
    expect([preflight.status, preflight.headers.get('access-control-allow-credentials')]).toEqual([204, 'true']);
  });

  it('has logged no error', () => {
    expect(host.output()).not.toMatch(/error|"warn"/i);
  });
});

describe("behind Express's own middleware", () => {
  let host: Host;
  beforeAll(async () => {
    host = await run('express-parsers.ts')();
  });
  afterAll(() => host?.stop());

  const post = (path: string, body: BodyInit, headers: object = {}) =>
    host.rest('POST', path, { body, headers: { cookie, 'content-type': 'application/json', ...headers } });

  it("authenticates by express-session's cookie, but not for another site", async () => {
    const [session = ''] = (await host.rest('POST', '/login')).headers.getSetCookie()[0]?.split(';') ?? [];
    const write = async (headers: object): Promise<number> =>
      (await post('/api/authors/', '{"name":"Session"}', { cookie: session, ...headers })).status;
    expect(await write({ origin: 'https://other.example' })).toBe(403);
    expect(await write({ cookie: 'connect.sid=unknown' })).toBe(401);
    expect(await write({})).toBe(201);
  });

  it.each(['', '/raw', '/text', '/kept'])('takes a body that was inflated and read at "%s"', async (path) => {
    const body = new Uint8Array(gzipSync(JSON.stringify({ name: `Zoë${path}` })));
    expect((await post(`${path}/api/authors/`, body, { 'content-encoding': 'gzip' })).body.name).toBe(`Zoë${path}`);
  });

  it('takes a form with a list, in its own charset', async () => {
    await addBook(host);
    const type = { 'content-type': 'application/x-www-form-urlencoded; charset=iso-8859-1' };
    for (const [name, authors] of [
      ['a', 'authors=1&authors=2'],
      ['b', 'authors[0]=1&authors[1]=2'],
    ]) {
      const { body } = await post('/api/books/', `name=%E9${name}&price=2&publisher=1&${authors}`, type);
      expect(body).toMatchObject({ name: `é${name}`, authors: [{ id: 1 }, { id: 2 }] });
    }
  });

  it('refuses a number that the host has rounded, unless it kept the bytes', async () => {
    const body = '{"name":9007199254740993}';
    expect(await post('/api/authors/', body)).toMatchObject({ status: 400, text: expect.stringContaining('a string') });
    expect((await post('/kept/api/authors/', body)).body.name).toBe('9007199254740993');
  });
});

it('takes a WebSocket inside Express, by the line in the docs', async () => {
  const upgrade = codeBlocks('docs/clients.md').flatMap(({ code }) => code.match(/^server\.on\('upgrade'.*/m) ?? []);
  const program = site.read('express.ts').replace('open()', "open({ mountPath: '/backend' })");
  site.write('express-socket.ts', program.replace('app.listen', 'const server = $&') + upgrade);
  const host = await run('express-socket.ts')();
  onTestFinished(host.stop);
  const create = async (origin: string): Promise<unknown> => {
    class WithCookie extends WebSocket {
      constructor(url: string, protocol: string) {
        super(url, protocol, { headers: { cookie, origin } });
      }
    }
    const url = `${host.url.replace('http', 'ws')}/graphql`;
    const client = createClient({ url, webSocketImpl: WithCookie, retryAttempts: 0 });
    onTestFinished(() => client.terminate());
    return (await client.iterate({ query: 'mutation { createAuthor(input: { name: "Ann" }) { name } }' }).next()).value;
  };
  expect(await create('https://app.example')).toEqual({ data: { createAuthor: { name: 'Ann' } } });
  await expect(create('https://other.example')).rejects.toMatchObject({ message: expect.stringContaining('403') });
  expect((await host.rest('GET', '/status')).text).toBe('the host');
});
