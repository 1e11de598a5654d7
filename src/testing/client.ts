import { deepStrictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { GraphQLSchema } from 'graphql';
import { layout } from '../cli/layout.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { buildSchema } from '../graphql/index.js';
import type { SchemaShape } from '../models/metadata.js';
import { applyMigrations } from '../models/migrations/apply.js';
import { readMigrations } from '../models/migrations/history.js';
import { isPlainObject, type Json } from '../models/values.js';
import type { Action, Resource } from '../registry/compiled.js';
import { routesOf } from '../rest/routes.js';
import type { Api } from '../server/api.js';
import type { Service } from '../server/service.js';
import { type ServerOptions, serverOptionKeys } from '../server/settings.js';
import { standardResult, tokenKeyword } from './conventions.js';
import { graphqlQuery, type ParityQuery, type ParityResult, restQuery } from './parity.js';

interface SendOptions {
  readonly token?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

const sendKeys: readonly (keyof SendOptions)[] = ['token', 'headers'];
const sendOptions = ({ token, headers }: SendOptions): SendOptions => ({ token, headers });

interface TestResponse<Body = Json> {
  readonly status: number;
  readonly headers: Headers;
  /** Parsed when it is JSON, and else the text. */
  readonly body: Body;
}

interface GraphqlResponse {
  readonly data?: { readonly [field: string]: Json } | null;
  readonly errors?: readonly {
    readonly message: string;
    readonly extensions?: {
      readonly status?: number;
      readonly code?: string;
      readonly detail?: Json;
      readonly codes?: Json;
    };
  }[];
}

/** An application, running in this process without a port. */
export class TestClient<Shape extends SchemaShape = SchemaShape, User = unknown> {
  /** The raw Prisma client, to arrange rows with. */
  readonly db: Shape['client'];
  /** The running API. */
  readonly service: Service<Shape, User>;
  readonly #api: Api<Shape, User>;
  readonly #folder: string;
  #schema: GraphQLSchema | undefined;

  /** @internal */
  constructor(api: Api<Shape, User>, service: Service<Shape, User>, folder: string) {
    this.db = service.db;
    this.service = service;
    this.#api = api;
    this.#folder = folder;
  }

  /** As the global `fetch`, for uploads, streams and whatever else the other methods do not cover. */
  fetch(path: string, init?: RequestInit): Promise<Response> {
    return this.service.fetch(new Request(new URL(path, 'http://localhost'), init), { ip: '127.0.0.1' });
  }

  /** Sends a request, with `json` as its body, and reads the whole response. */
  async rest<Body = Json>(
    method: string,
    path: string,
    options: SendOptions & { readonly json?: unknown } = {},
  ): Promise<TestResponse<NoInfer<Body>>> {
    checkOptions('client.rest()', options, [...sendKeys, 'json']);
    const { token, json } = options;
    const response = await this.fetch(path, {
      method,
      body: JSON.stringify(json),
      headers: {
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...(token && { authorization: `${tokenKeyword(this.service.runtime.registry.authenticators)} ${token}` }),
        ...options.headers,
      },
    });
    const { status, headers } = response;
    const text = await response.text();
    return { status, headers, body: text && headers.get('content-type')?.includes('json') ? JSON.parse(text) : text };
  }

  /** Sends a query or a mutation to the default version. */
  async graphql(query: string, variables: object = {}, options: SendOptions = {}): Promise<GraphqlResponse> {
    checkOptions('client.graphql()', options, sendKeys);
    const path = `${this.service.settings.mountPath}/graphql`;
    return (await this.rest('POST', path, { ...options, json: { query, variables } })).body as GraphqlResponse;
  }

  /** Asks REST and GraphQL the same of a resource. Throws an `AssertionError` unless they agree. */
  async ask(name: string, read: ParityQuery & SendOptions): Promise<ParityResult> {
    checkOptions('client.ask()', read, [...sendKeys, 'fields', 'id', 'search', 'ordering']);
    const { resources } = this.service.runtime.registry.defaultVersion;
    const resource = resources.get(name);
    if (!resource) throw new Error(`There is no resource "${name}". Use one of: ${[...resources.keys()].join(', ')}.`);
    const result = await this.#askRest(resource, read);
    deepStrictEqual(await this.#askGraphql(resource, read), result);
    return result;
  }

  /** Closes the service, and removes the database and the uploads that the client made. */
  async close(): Promise<void> {
    await this.service.close();
    await rm(this.#folder, { recursive: true, force: true });
  }

  async #askRest(resource: Resource, read: ParityQuery & SendOptions): Promise<ParityResult> {
    const { id } = read;
    const kind = id === undefined ? 'list' : 'retrieve';
    const route = routesOf(this.service.runtime.registry.defaultVersion, this.#api.options).find(
      (each) => each.resource === resource && !each.parent && each.actions.get('GET')?.kind === kind,
    );
    if (!route) throw new Error(`The resource "${resource.name}" has no ${kind} route. Add that action.`);
    const path = this.service.reverse(route.name, route.parameter && id !== undefined ? { [route.parameter]: id } : {});
    const response = await this.rest('GET', `${path}?${restQuery(read)}`, sendOptions(read));
    return standardResult(this.#api.options, resource, route.actions.get('GET') as Action, response);
  }

  async #askGraphql(resource: Resource, read: ParityQuery & SendOptions): Promise<ParityResult> {
    const { registry } = this.service.runtime;
    this.#schema ??= buildSchema(registry, registry.defaultVersion, this.#api.options);
    const action = resource.actions.get(read.id === undefined ? 'list' : 'retrieve');
    const field = this.#schema.getQueryType()?.getFields()[action?.operation ?? ''];
    if (!field) throw new Error(`"${resource.name}" has no GraphQL query for this read. Use rest().`);
    const { query, variables } = graphqlQuery(resource, field, read, registry.spell);
    const { data, errors: [error] = [] } = await this.graphql(query, variables, sendOptions(read));
    if (error) return { status: error.extensions?.status ?? 400, data: error.extensions?.detail ?? error.message };
    const result = data?.result;
    if (!isPlainObject(result)) return { status: 404, data: null };
    return { status: 200, data: (read.id === undefined ? result.nodes : result) as Json };
  }
}

async function migratedDatabase(folder: string): Promise<string> {
  const migrations = readMigrations(layout.migrations('sqlite'));
  if (migrations.length === 0) {
    throw new StartupError(
      `${layout.migrations('sqlite')} has no migrations to make a database from. Give a databaseUrl.`,
    );
  }
  const url = `file:${join(folder, 'test.db')}`;
  await applyMigrations(url, migrations);
  return url;
}

/**
 * Opens an API for a test: without a `databaseUrl` on a new SQLite database, and never on `DATABASE_URL`.
 *
 * @example
 * ```ts
 * const client = await testClient(api);
 * const { status, body } = await client.rest('GET', '/api/books/');
 * await client.close();
 * ```
 */
export async function testClient<Shape extends SchemaShape, User>(
  api: Api<Shape, User>,
  options: ServerOptions = {},
): Promise<TestClient<Shape, User>> {
  checkOptions('testClient()', options, serverOptionKeys);
  const folder = await mkdtemp(join(tmpdir(), 'diptych-'));
  try {
    const databaseUrl = options.databaseUrl ?? (await migratedDatabase(folder));
    const quiet = {
      throttle: false,
      logLevel: 'error',
      mediaRoot: join(folder, 'media'),
      mediaSecret: randomUUID(),
      redisPrefix: basename(folder),
    } as const;
    return new TestClient(api, await api.open({ ...quiet, ...options, databaseUrl }), folder);
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
}
