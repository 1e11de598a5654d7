import type { AnyUser, Context } from '../access/context.js';
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { asJson } from '../fields/as-json.js';
import type { Method } from '../registry/compiled.js';
import { ErrorLocation } from '../registry/error-location.js';
import type { RestRequest, RestResponse, View, ViewHandler, ViewOptions } from './contracts.js';
import { sharedOptionKeys } from './option-keys.js';
import { METHODS } from './routes.js';

export type ApiViewOptions<User = AnyUser, Client = object, Added = unknown> = ViewOptions<User, Client, Added> & {
  readonly [M in Method as Lowercase<M>]?: ViewHandler<User, Client, Added>;
};

/** The two makers of views, with an application's user and client in the context. */
export interface ViewMakers<User, Client, Added = unknown> {
  /** A REST view with a handler for each method. */
  apiView(options: ApiViewOptions<User, Client, Added>): View;
  /** A REST view with one handler for the given methods. */
  functionView(
    methods: readonly Method[],
    handler: ViewHandler<User, Client, Added>,
    options?: ViewOptions<User, Client, Added>,
  ): View;
}

export interface ReplyOptions {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
}

class Reply {
  constructor(
    readonly data: unknown,
    readonly options: ReplyOptions,
  ) {}
}

/**
 * What a view's handler returns to choose its status or headers.
 *
 * @example
 * ```ts
 * functionView(['POST'], () => reply({ queued: true }, { status: 202 }));
 * ```
 */
export function reply(data: unknown, options: ReplyOptions = {}): object {
  checkOptions('reply()', options, ['status', 'headers']);
  return new Reply(data, options);
}

const VIEW_KEYS: readonly string[] = [
  ...METHODS.map((method) => method.toLowerCase()),
  ...['name', 'description', 'authenticators', 'permissions', 'throttles'],
  ...sharedOptionKeys,
];

/**
 * A REST view with a handler for each method.
 *
 * @example
 * ```ts
 * const profile = apiView({ permissions: [isAuthenticated], get: (_request, { user }) => ({ id: user?.id }) });
 * api.route('/profile/', profile);
 * ```
 */
export function apiView(options: ApiViewOptions): View {
  new ErrorLocation('A view').checkOptions(options, VIEW_KEYS);
  const { get: GET, post: POST, put: PUT, patch: PATCH, delete: DELETE, ...settings } = options;
  const handlers = Object.entries({ GET, POST, PUT, PATCH, DELETE }).filter(([, handler]) => handler);
  if (handlers.length === 0) throw new StartupError('A view has no handler. Give it get, post, put, patch or delete.');
  return { ...settings, handlers: Object.fromEntries(handlers) };
}

/**
 * A REST view with one handler for the given methods.
 *
 * @example
 * ```ts
 * api.route('/hello/:name/', functionView(['GET'], ({ params }) => ({ hello: params.name })));
 * ```
 */
export function functionView(methods: readonly Method[], handler: ViewHandler, options: ViewOptions = {}): View {
  return apiView({ ...options, ...Object.fromEntries(methods.map((method) => [method.toLowerCase(), handler])) });
}

/** Undefined when the handler has responded through Koa's `ctx` itself. */
export async function runHandler(
  handler: ViewHandler,
  request: RestRequest,
  context: Context,
): Promise<RestResponse | undefined> {
  const result = await handler(request, context);
  const { ctx } = request;
  if (ctx.body !== undefined || ctx.respond === false) return undefined;
  const { data, options } = result instanceof Reply ? result : new Reply(result, {});
  return { status: options.status ?? (data === undefined ? 204 : 200), data: asJson(data), headers: options.headers };
}
