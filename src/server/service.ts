import { randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import Koa from 'koa';
import type { CallInput, CallName, CallResult, CallTarget } from '../access/calls.js';
import { type AnyUser, type CallOptions, callOptionKeys } from '../access/context.js';
import { type BoundSerializer, bindSerializer, Caller } from '../actions/index.js';
import { checkOptions } from '../errors/options.js';
import type { GraphqlSurface } from '../graphql/index.js';
import type { SchemaShape } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { SerializerDeclaration } from '../registry/declarations.js';
import type { RestSurface } from '../rest/index.js';
import { createFetchHandler, type FetchHandler, type FetchOptions } from './fetch-handler.js';
import { createHttpServer, listenOn } from './http-server.js';
import { createMiddleware, type MountOptions, routeAll } from './middleware.js';
import { createNodeHandler, type NodeHandler } from './node-handler.js';
import { RequestTracker } from './request-tracker.js';
import type { ServerResources } from './runtime.js';
import type { Settings } from './settings.js';
import { checkSocketOrigin, declineUpgrade, serveUpgrade, socketPath } from './upgrades.js';

/** Whom a script acts as. Without a user it is an anonymous caller. */
export interface ScriptCaller<User = AnyUser> {
  readonly user?: User | null;
  readonly version?: string;
  readonly language?: string;
  /** What the `state` function and the hooks find in `request.headers`, such as a tenant's. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** What Koa reports when a client leaves or sends half a request. */
const CLIENT_ERROR = /^(ECONNRESET|EPIPE|ERR_STREAM_PREMATURE_CLOSE|ERR_HTTP_REQUEST_TIMEOUT|HPE_)/;

const MIN_DISPOSE_MS = 1000;
const callerOptionKeys = ['user', 'version', 'language', 'headers'];

/** A running API, made by `api.open()`. */
export class Service<Shape extends SchemaShape = SchemaShape, User = AnyUser> {
  /** The raw Prisma client. It applies no policy. */
  readonly db: Shape['client'];
  /** The settings in force, from the options and the environment. */
  readonly settings: Settings;
  /** One viewset or view as ordinary Koa middleware. */
  readonly asView: RestSurface['asView'];
  /** The path of a named route. */
  readonly reverse: RestSurface['reverse'];
  /** @internal */
  readonly runtime: ServerResources['runtime'];
  readonly #resources: ServerResources;
  readonly #routes: Koa.Middleware;
  readonly #graphql: GraphqlSurface;
  readonly #tracker: RequestTracker;
  readonly #scriptRuntime: ServerResources['runtime'];
  readonly #servers: Server[] = [];
  #fetch: FetchHandler | undefined;
  #handshake: RequestListener | undefined;
  #closed: Promise<void> | undefined;

  /** @internal */
  constructor(resources: ServerResources, rest: RestSurface, graphql: GraphqlSurface, mcp: Koa.Middleware) {
    const { runtime, settings, metrics } = resources;
    this.db = runtime.database.prisma;
    this.settings = settings;
    this.asView = (...view) => this.#framed(rest.asView(...view), { mountPath: '', alone: false });
    this.reverse = (...route) => settings.mountPath + rest.reverse(...route);
    this.runtime = runtime;
    this.#resources = resources;
    this.#tracker = new RequestTracker(runtime.logger, metrics);
    this.#routes = routeAll(resources, this.#tracker, rest.middleware, graphql.middleware, mcp);
    this.#graphql = graphql;
    this.#scriptRuntime = { ...runtime, counters: null };
  }

  /** The whole API, for an existing Koa application. Requests that are not its own go on to the next middleware. */
  middleware(): Koa.Middleware {
    return this.#whole(false);
  }

  /**
   * The whole API as a handler for Node's HTTP server, or as middleware for Express, Fastify and NestJS. Its links keep
   * the path that it is mounted at, and requests that are not its own go on to `next`.
   */
  callback(): NodeHandler {
    return createNodeHandler(
      () => this.#koa(),
      (alone) => this.#whole(alone),
      this.settings.mountPath,
    );
  }

  /**
   * Responds to a web `Request`, for Next.js's route handlers and Hono on Node. Both bodies are streamed.
   *
   * @example
   * ```ts
   * const response = await service.fetch(new Request('http://localhost/api/books/'), { ip: '127.0.0.1' });
   * ```
   */
  async fetch(request: Request, options: FetchOptions = {}): Promise<Response> {
    checkOptions('service.fetch()', options, ['ip']);
    this.#fetch ??= createFetchHandler(this.#listener());
    return this.#fetch(request, options);
  }

  /**
   * Takes a request for GraphQL over a WebSocket from a server's `upgrade` event. It returns false for any other,
   * which it leaves untouched. `listen` does this itself.
   */
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
    const { mountPath } = this.settings;
    const path = socketPath(request, mountPath);
    if (path === undefined || !this.#graphql.hasSocketAt(path)) return false;
    const open: Koa.Middleware = (ctx) => {
      checkSocketOrigin(ctx, this.runtime, this.settings);
      return this.#graphql.openSocket(ctx);
    };
    this.#handshake ??= this.#koa()
      .use(this.#framed(open, { mountPath, alone: true }))
      .callback();
    serveUpgrade(this.#handshake, request, socket, head);
    return true;
  }

  /** Listens on the settings' port and host unless given others, and returns the URL of the API's mount point. */
  async listen(port: number = this.settings.port, host: string = this.settings.host): Promise<string> {
    const server = createHttpServer(this.#listener(), this.runtime);
    server.on('upgrade', (...event) => this.upgrade(...event) || declineUpgrade(server, ...event));
    const origin = await listenOn(server, port, host);
    server.on('error', (error) => this.runtime.logger.error({ err: error }, 'A connection could not be accepted'));
    this.#servers.push(server);
    return origin + this.settings.mountPath;
  }

  /**
   * Calls an action from a script, under its permissions and policies but no throttle. Refusals are `ApiError`s.
   *
   * @example
   * ```ts
   * await service.call('books', 'list', { search: 'emma', fields: 'id,name' });
   * ```
   */
  call<Calls, Name extends CallName<Calls>, Fields extends string | undefined = never>(
    viewSet: CallTarget<Calls>,
    action: Name,
    options?: CallOptions<CallInput<Calls, Name>, Fields> & ScriptCaller<User>,
  ): Promise<CallResult<Calls, Name, NoInfer<Fields>>>;
  async call(resource: CallTarget, action: string, options: CallOptions & ScriptCaller<User> = {}): Promise<unknown> {
    checkOptions('service.call()', options, [...callOptionKeys, ...callerOptionKeys]);
    const caller = this.#caller(options);
    this.#tracker.hold();
    try {
      return await caller.call(resource, action, options);
    } finally {
      this.#tracker.release();
    }
  }

  /** A serializer for a script: validate, save and represent, under the policies but no viewset's permissions. */
  serializer<Data = Row, Stored = Row>(
    declaration: SerializerDeclaration & { readonly types?: { readonly value: Data; readonly row?: Stored } },
    caller: ScriptCaller<User> = {},
  ): BoundSerializer<Stored, Data> {
    checkOptions('service.serializer()', caller, callerOptionKeys);
    return bindSerializer(this.#caller(caller), declaration) as BoundSerializer<Stored, Data>;
  }

  /** Stops listening, ends event streams, lets running requests finish, and closes every connection. */
  close(): Promise<void> {
    this.#closed ??= this.#shutDown();
    return this.#closed;
  }

  async #shutDown(): Promise<void> {
    for (const server of this.#servers) server.close();
    this.#graphql.closeSockets();
    this.#resources.bus.close();
    await this.#tracker.drain(this.settings.shutdownMs);
    for (const server of this.#servers) server.closeAllConnections();
    await this.#disposePlugins();
    await this.#resources.close();
  }

  /** Before the database closes, as a plugin may flush to it. */
  async #disposePlugins(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<'late'>((resolve) => {
      timer = setTimeout(resolve, Math.max(this.settings.shutdownMs, MIN_DISPOSE_MS), 'late');
    });
    if ((await Promise.race([this.#graphql.dispose(), late])) === 'late') {
      this.runtime.logger.warn(
        {},
        "A Yoga plugin's onDispose did not finish in time. Raise SHUTDOWN_MS to wait longer",
      );
    }
    clearTimeout(timer);
  }

  #koa(): Koa {
    const { trustProxy } = this.settings;
    const app = new Koa({ proxy: trustProxy > 0, maxIpsCount: trustProxy });
    return app.on('error', (error: NodeJS.ErrnoException, ctx?: Koa.Context) => {
      if (CLIENT_ERROR.test(error.code ?? '')) return;
      this.runtime.logger.error({ err: error, requestId: ctx?.state.requestId }, 'A response could not be sent');
    });
  }

  #listener(): RequestListener {
    return this.#koa().use(this.#whole(true)).callback();
  }

  #whole(alone: boolean): Koa.Middleware {
    return this.#framed(this.#routes, { mountPath: this.settings.mountPath, alone });
  }

  #framed(inner: Koa.Middleware, placement: MountOptions): Koa.Middleware {
    return createMiddleware(this.#resources, this.#tracker, inner, placement);
  }

  #caller({ user = null, version: name, language = 'en', headers: given = {} }: ScriptCaller<User>): Caller {
    const { versions, defaultVersion } = this.runtime.registry;
    const version = name === undefined ? defaultVersion : versions.get(name);
    if (!version) throw new Error(`There is no version "${name}". Use one of: ${[...versions.keys()].join(', ')}.`);
    const headers = Object.fromEntries(Object.entries(given).map(([header, value]) => [header.toLowerCase(), value]));
    const request = { id: randomUUID(), headers, ip: '', origin: '' };
    const caller = new Caller(this.#scriptRuntime, { request, version, language });
    caller.assume(user as AnyUser | null);
    return caller;
  }
}
