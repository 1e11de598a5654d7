import type Koa from 'koa';
import type { AnyUser, Context } from '../access/context.js';
import type { Authenticator, Permission, Throttle } from '../access/contracts.js';
import type { Page, PageRange, RequestBody } from '../actions/contracts.js';
import type { Caller } from '../actions/index.js';
import type { ApiError } from '../errors/client.js';
import type { Parser } from '../http/index.js';
import type { Awaitable, Json, Row } from '../models/values.js';
import type { Action, Method, Resource } from '../registry/compiled.js';
import type { BodyOptions } from './body-options.js';
import type { PageLinks, RestResponse } from './rest-response.js';

/** The query string: every value of each name. */
export type QueryParams = Readonly<Record<string, readonly string[]>>;

/** Path parameters by name. A list stands for the parts of a composite key. */
export type RouteParams = Readonly<Record<string, string | number | bigint | readonly (string | number | bigint)[]>>;

/** One request to the REST surface, once its format and version are settled. */
export interface RestRequest {
  /** Koa's context. */
  readonly ctx: Koa.Context;
  /** @private Internal to Diptych. */
  readonly caller: Caller;
  /** @private Internal to Diptych. */
  readonly options: RestOptions;
  /**
   * The route table of the request's version.
   * @private Internal to Diptych.
   */
  readonly routes: readonly Route[];
  /**
   * Absent for an unknown URL.
   * @private Internal to Diptych.
   */
  readonly route: Route | undefined;
  /** The registered viewset. Absent on a view that is no viewset. */
  readonly resource: Resource | undefined;
  /** The action of the request's method, if the route has one. */
  readonly action: Action | undefined;
  /** Decoded path parameters. */
  readonly params: Readonly<Record<string, string>>;
  /**
   * On a row's route, one text for each part of the resource's lookup.
   * @private Internal to Diptych.
   */
  readonly lookup: readonly string[] | undefined;
  /** @private Internal to Diptych. */
  readonly parent: { readonly resource: string; readonly lookup: readonly string[] } | undefined;
  /** The query string, with a list of values for each name. */
  readonly query: QueryParams;
  /** As in the `Allow` header, with HEAD and OPTIONS. */
  readonly allowed: readonly string[];
  /** The renderers that this route offers. */
  readonly renderers: readonly Renderer[];
  /** The parsers that this route takes. */
  readonly parsers: readonly Parser[];
  readonly pagination: Pagination;
  /**
   * The query parameters that REST reads itself, which are therefore no filters.
   * @private Internal to Diptych.
   */
  readonly ownParameters: ReadonlySet<string>;
  /** The path that every route starts with, as the client sees it: `/api/v2/`. */
  readonly root: string;
  /** Reads the body, once. */
  body(): Promise<RequestBody>;
  /** The body as plain values. A form gives one value for a name, or a list where the name is repeated. */
  data(): Promise<unknown>;
  /** The absolute URL of a named route, in the request's version. */
  reverse(name: string, params?: RouteParams): string;
  /** The request's own absolute URL with some query parameters set, or removed by null. */
  link(changes: Readonly<Record<string, string | number | null>>): string;
}

export type { PageLinks, RestResponse };

/**
 * The former name of `RestResponse`.
 * @deprecated Use `RestResponse`.
 */
export type Answer = RestResponse;

export interface Rendered {
  readonly body: string | Uint8Array;
  /** In place of the response's status. */
  readonly status?: number;
  /** In place of the renderer's media type. */
  readonly contentType?: string;
}

/**
 * Gives a REST response its format.
 *
 * @example
 * ```ts
 * const linesRenderer: Renderer = {
 *   format: 'ndjson',
 *   mediaType: 'application/x-ndjson',
 *   render: ({ rows, data }) => (rows ?? [data]).map((row) => `${JSON.stringify(row)}\n`).join(''),
 * };
 * ```
 */
export interface Renderer {
  /** Its name in `?format=` and in a suffix. */
  readonly format: string;
  readonly mediaType: string;
  /** Whether it is offered only where a list is read. */
  readonly listsOnly?: boolean;
  /** Whether its output depends on more than the response, as a page with forms does. It then gets no ETag. */
  readonly volatile?: boolean;
  /** It is called for failures too. */
  render(response: RestResponse, request: RestRequest): Awaitable<string | Uint8Array | Rendered>;
}

/** A query parameter, as OpenAPI describes it. */
export interface QueryParameter {
  readonly name: string;
  readonly description: string;
  readonly schema: Json;
}

/** What a pagination is told of the request. */
export interface PageRequest extends Pick<RestRequest, 'query' | 'link'> {
  readonly sizes: { readonly pageSize: number; readonly maxPageSize: number; readonly maxCount?: number };
}

export interface Paginated {
  readonly data: Json;
  readonly rows: readonly Json[];
  readonly links?: PageLinks;
}

/**
 * Cuts a REST list into pages.
 *
 * @example
 * ```ts
 * const firstRows: Pagination = {
 *   parameters: [],
 *   window: ({ sizes }) => ({ first: sizes.pageSize }),
 *   wrap: (rows, page) => ({ data: { items: rows, more: page.hasNext }, rows }),
 *   schema: (rows) => ({ type: 'object', properties: { items: rows, more: { type: 'boolean' } } }),
 * };
 * ```
 */
export interface Pagination {
  /** The query parameters that it reads, which are therefore no filters. */
  readonly parameters: readonly QueryParameter[];
  /** Which rows to read. */
  window(request: PageRequest): PageRange;
  /** Wraps the rows that were read. */
  wrap(rows: readonly Json[], page: Page, request: PageRequest): Paginated;
  /** The JSON Schema of the wrapper, given that of the list of rows. */
  schema(rows: Json, sizes?: PageRequest['sizes']): Json;
}

/**
 * Finds the version that a REST request names.
 *
 * @example
 * ```ts
 * const headerVersioning: Versioning = {
 *   place: 'header',
 *   requested(ctx) {
 *     ctx.vary('X-Api-Version');
 *     return ctx.get('X-Api-Version') || undefined;
 *   },
 * };
 * ```
 */
export interface Versioning {
  /** Where the version travels. In the path it is the first segment after the prefix. */
  readonly place: 'path' | 'query' | 'header';
  /** The query or media type parameter that carries it. */
  readonly parameter?: string;
  /** The version that the request names, or undefined for the default. `segment` is that of the path. */
  requested(ctx: Koa.Context, query: QueryParams, segment: string | undefined): string | undefined;
  /** The refusal of a version that does not exist. A 404 unless stated. */
  refuse?(): ApiError;
}

/**
 * Makes the REST response for whatever a request threw. `standard` makes the usual one, and logs an unexpected error.
 * It is also used if the handler returns nothing.
 *
 * @example
 * ```ts
 * const exceptionHandler: ExceptionHandler = (_error, standard) => {
 *   const response = standard();
 *   return { ...response, data: { errors: response.data ?? null } };
 * };
 * ```
 */
export type ExceptionHandler = (
  error: unknown,
  standard: () => RestResponse,
  request: RestRequest,
) => Awaitable<RestResponse | undefined>;

/** Picks a renderer. `format` is that of the suffix or of `?format=`. Undefined is a 406. */
export type Negotiation = (
  renderers: readonly Renderer[],
  ctx: Koa.Context,
  format: string | undefined,
) => Renderer | undefined;

/** Makes the body of an OPTIONS response, given the standard one. */
export type Metadata = (standard: Json, request: RestRequest) => Awaitable<Json>;

/** What can be set for the whole API and again for one view. */
export interface RestSettings extends BodyOptions {
  readonly parsers?: readonly Parser[];
  /** The first is the default. */
  readonly renderers?: readonly Renderer[];
  readonly negotiation?: Negotiation;
  /** `false` returns a list whole. */
  readonly pagination?: Pagination | false;
  readonly versioning?: Versioning;
  readonly metadata?: Metadata;
  readonly exceptionHandler?: ExceptionHandler;
}

export interface RestOptions extends RestSettings {
  /** Where the routes are: `/api` unless stated. */
  readonly prefix?: string;
  /** Whether links end in a slash. On unless stated; both spellings are always served. */
  readonly trailingSlash?: boolean;
  /** Whether `/books/1.json` names a format. On unless stated. */
  readonly formatSuffixes?: boolean;
  /** Whether the prefix itself lists the resources. On unless stated. */
  readonly apiRoot?: boolean;
  /** Serves `openapi.json` and `docs` unless it is `false`. */
  readonly openApi?: false | { readonly title?: string; readonly description?: string };
}

export interface RestViewOptions extends RestSettings {
  /** `false` makes no REST routes: the viewset is then reached by `asView`, GraphQL and `call`. */
  readonly routes?: boolean;
}

export type ViewHandler<User = AnyUser, Client = object, Added = unknown> = (
  request: RestRequest,
  context: Context<User, Client> & Added,
) => unknown;

export interface ViewOptions<User = AnyUser, Client = object, Added = unknown>
  extends Omit<RestSettings, 'pagination' | 'envelope'> {
  readonly name?: string;
  readonly description?: string;
  readonly authenticators?: readonly Authenticator<User, Client>[];
  readonly permissions?: readonly Permission<Row, User, Client, Added>[];
  readonly throttles?: readonly Throttle<User, Client, Added>[];
}

/** A function view or an API view: REST's alone. */
export interface View extends ViewOptions {
  readonly handlers: Readonly<Partial<Record<Method, ViewHandler>>>;
}

/** What `api.route(path, view, name)` declares. The path is below the prefix, with parameters as `:name`. */
export interface ViewRoute {
  readonly path: string;
  readonly view: View;
  readonly name?: string;
}

/** One line of a version's route table. */
export interface Route {
  /** `book-list`, `book-detail`, `book-discount`, `publisher-book-list`, `api-root`. */
  readonly name: string;
  /** Below the prefix and the version, as OpenAPI writes it: `/books/{id}/`. */
  readonly path: string;
  /** Its name for people: `Book List`. */
  readonly title: string;
  readonly methods: readonly Method[];
  readonly resource?: Resource;
  /** Empty on a view that is no viewset. */
  readonly actions: ReadonlyMap<Method, Action>;
  /** On a row's route, the path parameter that holds the lookup. */
  readonly parameter?: string;
  /** On a nested route, the parent and the path parameter that holds its lookup. */
  readonly parent?: { readonly resource: Resource; readonly parameter: string };
  readonly view?: View;
}
