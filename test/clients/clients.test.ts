// Runs the examples of docs/clients.md, and the programs beside this file, with the real generators and clients.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { transformAsync } from '@babel/core';
import { build, type Plugin } from 'esbuild';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { contractsOf } from '../../src/cli/contracts.js';
import { describeModels } from '../../src/models/generator/describe.js';
import { renderModels } from '../../src/models/generator/render.js';
import { shopWith } from '../graphql/shop.js';
import { Application } from '../support/application.js';
import { adminPassword, type Bookstore, openBookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';
import { png } from '../support/images.js';
import { codeBlocks } from '../support/markdown.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { projectRoot } from '../support/services.js';

const here = import.meta.dirname;
const front = new Application();
const stores: Bookstore[] = [];
let store: Bookstore;
let relay: OpenApi;

const post = (app: Bookstore, path: string, json: unknown) =>
  app.rest('POST', `/api/${path}`, { token: app.adminToken, json });

async function stockedStore(): Promise<Bookstore> {
  const app = await openBookstore('sqlite');
  stores.push(app);
  await post(app, 'publishers/', { name: 'Penguin' });
  const detail = { address: 'Bath', telephone: '555-0101' };
  await post(app, 'authors/bulk/', [{ name: 'Ann', age: 41, detail }, { name: 'Bob' }]);
  const books = Object.entries({ Emma: '5', Persuasion: '9', Sanditon: '12' });
  await post(
    app,
    'books/bulk/',
    books.map(([name, price]) => ({ name, price, publisher: 1, authors: [1] })),
  );
  return app;
}

const tool = (name: string, ...args: string[]) => front.must(join(here, 'node_modules', '.bin', name), args);

const relayTags: Plugin = {
  name: 'relay',
  setup(bundler) {
    bundler.onLoad({ filter: /relay[\\/]\w+\.ts$/ }, async ({ path }) => {
      const options = { cwd: here, filename: path, plugins: ['relay'], parserOpts: { plugins: ['typescript'] } };
      return { contents: (await transformAsync(readFileSync(path, 'utf8'), options)).code, loader: 'ts' };
    });
  },
};

/** Gives a program what a browser has, and makes what it logs one line of JSON each. */
const PRELUDE = `
  import { createRequire as makeRequire } from 'node:module';
  const require = makeRequire(import.meta.url);
  globalThis.WebSocket ??= require('ws');
  console.log = (value) => process.stdout.write(JSON.stringify(value ?? null) + '\\n');`;

async function start(name: string, token = store.adminToken) {
  const outfile = front.path(`built/${name}.mjs`);
  const entryPoints = [front.path(`${name}.ts`)];
  await build({
    entryPoints,
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: PRELUDE },
    plugins: [relayTags],
  });
  const env = { TOKEN: token, PASSWORD: adminPassword, COVER: Buffer.from(png).toString('base64') };
  const child = spawn(process.execPath, [outfile], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  onTestFinished(() => void child.kill());
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].on('data', (text) => {
      output[stream] += text;
    });
  function logged(): Parsed[] {
    // Both Relay and Apollo Client warn here of a response that they cannot use.
    expect(output.stderr).toBe('');
    return output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }
  return { logged, ended: once(child, 'close') };
}

async function run(name: string, token?: string): Promise<Parsed[]> {
  const { ended, logged } = await start(name, token);
  await ended;
  return logged();
}

/** Writes until the program hears of it, as a subscriber is not told when it is listening. */
async function firstHeard(name: string, write: () => Promise<unknown>): Promise<Parsed> {
  const { logged } = await start(name);
  await vi.waitUntil(() => write().then(() => logged().length > 0), { timeout: 30_000, interval: 100 });
  return logged()[0];
}

beforeAll(async () => {
  store = await stockedStore();
  const relayApi = shopWith({ graphql: { relay: true } });
  relay = await openApi(relayApi, (await stockedStore()).databaseUrl);
  symlinkSync(join(here, 'node_modules'), front.path('node_modules'), 'junction');
  front.write('package.json', '{ "type": "module" }');
  front.write('schema.graphql', new Map(contractsOf(relayApi)).get('schema.graphql') as string);

  const programs = readdirSync(join(here, 'programs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.includes('.'))
    .map((name) => [name, readFileSync(join(here, 'programs', name), 'utf8')]);
  const examples = codeBlocks('docs/clients.md').map(({ code }) => [
    /^\/\/ (\S+)/.exec(code)?.[1] ?? 'relay.config.json',
    code,
  ]);
  for (const [name, code] of [...programs, ...examples]) {
    const { host } = new URL(name.startsWith('relay') ? relay.url : store.url);
    front.write(name, code.replaceAll('localhost:4000', host));
  }
  await Promise.all([
    front.must(process.execPath, ['generate-api.js']),
    tool('graphql-codegen'),
    tool('relay-compiler', '--noWatchman'),
  ]);
});
afterAll(() => Promise.all([relay, ...stores].map((app) => app?.close())));

it('types every example, and refuses the mistakes', async () => {
  expect(await tool('tsc')).toBe('');
});

it('reads, fails and uploads with openapi-fetch', async () => {
  const authors = [{ name: 'Ann' }];
  expect(await run('rest-upload')).toEqual([
    [
      { name: 'Persuasion', authors },
      { name: 'Emma', authors },
    ],
    [expect.stringContaining('0')],
    expect.stringMatching(/\/media\/books\/.*\.png$/),
  ]);
});

it('makes a round trip with openapi-fetch', async () => {
  const error = { name: ['name contains a banned word'] };
  expect(await run('round-trip')).toEqual([
    { error, price: '44.40', day: '1610-01-01', telephone: '555-0101', deleted: 204 },
  ]);
});

it('reads, uploads and fails with Apollo Client', async () => {
  expect(await run('apollo-upload')).toEqual([
    ['Persuasion: 9.00', 'Emma: 5.00'],
    expect.stringMatching(/\/media\/books\/.*\.png$/),
    400,
  ]);
});

it('subscribes with Apollo Client', async () => {
  let price = 20;
  const write = () => store.rest('PATCH', '/api/books/3/', { token: store.adminToken, json: { price: price++ } });
  expect(await firstHeard('apollo-subscription', write)).toBe('Sanditon');
});

it('subscribes with graphql-ws', async () => {
  const heard = await firstHeard('socket', () => post(store, 'accounts/', { name: 'Savings' }));
  expect(heard).toEqual({ accountChanged: { node: { name: 'Savings' } } });
});

it('refetches, pages and mutates with Relay', async () => {
  expect(await run('relay/shelf', stores[1]?.adminToken)).toEqual([
    { name: 'Emma', price: '5.00', authors: [{ name: 'Ann' }] },
    ['Emma', 'Persuasion'],
    41,
    ['Renamed', null],
  ]);
});

it("takes WebSockets in a host's server", async () => {
  const server = new Application();
  const api = JSON.stringify(join(projectRoot, 'schema', 'index.ts'));
  server.write('host.ts', front.read('schema/host.ts').replace("'./index.js'", api));
  vi.stubEnv('DATABASE_URL', store.databaseUrl).stubEnv('LOG_LEVEL', 'error');
  const host = await import(server.path('host.ts'));
  onTestFinished(() => host.service.close().finally(() => host.server.close()));
  await once(host.server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${(host.server.address() as AddressInfo).port}/backend`;
  front.write('hosted.ts', front.read('socket.ts').replace(new URL(store.url).host, address));
  const user = await store.db.user.findFirst();
  const write = () => host.service.call('accounts', 'create', { user, input: { name: 'Hosted' } });
  expect(await firstHeard('hosted', write)).toEqual({ accountChanged: { node: { name: 'Hosted' } } });
});

it("compiles, with TypeScript 5, models whose columns are named as every object's members", async () => {
  const app = new Application();
  const schema = `datasource db {\n provider = "sqlite"\n}\nmodel Car {\n id Int @id\n constructor String\n valueOf Int\n}\n`;
  const paths = { diptych: [join(projectRoot, 'src', 'models', 'metadata.ts')] };
  app.write(
    'tsconfig.json',
    JSON.stringify({ compilerOptions: { module: 'preserve', strict: true, noEmit: true, paths } }),
  );
  app.write(
    'sqlite/client.ts',
    'export class PrismaClient {}\nexport namespace Prisma { export type CarWhereInput = object }',
  );
  app.write('models.ts', renderModels(describeModels(schema), ['sqlite'], true));
  expect(await app.run(join(here, 'node_modules', '.bin', 'tsc'), [])).toEqual({ code: 0, output: '' });
});
