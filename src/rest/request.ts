import type Koa from 'koa';
import type { RequestBody } from '../actions/contracts.js';
import type { Caller } from '../actions/index.js';
import { type Parser, readBody } from '../http/index.js';
import type { Action, Method, Resource } from '../registry/compiled.js';
import type { RestApp } from './app.js';
import type { Pagination, QueryParams, Renderer, RestOptions, RestRequest, Route, RouteParams } from './contracts.js';
import type { RouteEndpoint } from './endpoint.js';
import { unwrapBody } from './envelope.js';
import { decodeKey, decodeSegment } from './keys.js';
import { changedQuery } from './query.js';
import type { RouteMatch } from './router.js';

export interface RequestParts {
  readonly ctx: Koa.Context;
  readonly app: RestApp;
  readonly caller: Caller;
  readonly endpoint: RouteEndpoint;
  readonly match: RouteMatch;
  readonly query: QueryParams;
  /** Whether the client named its version, which links then name too. */
  readonly namesVersion: boolean;
}

export class IncomingRequest implements RestRequest {
  readonly ctx: Koa.Context;
  readonly caller: Caller;
  readonly query: QueryParams;
  readonly endpoint: RouteEndpoint;
  readonly route: Route | undefined;
  readonly resource: Resource | undefined;
  readonly action: Action | undefined;
  readonly lookup: readonly string[] | undefined;
  readonly parent: RestRequest['parent'];
  /** The method whose handler runs: GET for HEAD. */
  readonly method: string;
  private reading: Promise<RequestBody> | undefined;

  constructor(private readonly parts: RequestParts) {
    const { ctx, endpoint, match } = parts;
    const { route } = endpoint;
    this.ctx = ctx;
    this.caller = parts.caller;
    this.query = parts.query;
    this.endpoint = endpoint;
    this.route = route;
    this.resource = route?.resource;
    this.method = ctx.method === 'HEAD' ? 'GET' : ctx.method;
    this.action = route?.actions.get(this.method as Method);
    if (route?.resource && route.parameter)
      this.lookup = decodeKey(match.params[route.parameter] ?? '', route.resource);
    else if (route?.resource?.singleton) this.lookup = [];
    if (route?.parent) {
      const { resource, parameter } = route.parent;
      const lookup = resource.singleton ? [] : decodeKey(match.params[parameter] ?? '', resource);
      this.parent = lookup && { resource: resource.name, lookup };
    }
  }

  /** False when no route matched, or a parameter of the path cannot be read. */
  get found(): boolean {
    const { route } = this;
    if (!route?.resource) return !!route && Object.values(this.parts.match.params).every(decodeSegment);
    return (!route.parameter || !!this.lookup) && (!route.parent || !!this.parent);
  }

  get params(): Readonly<Record<string, string>> {
    const raw = Object.entries(this.parts.match.params);
    return Object.fromEntries(raw.map(([name, value]) => [name, decodeSegment(value) ?? value]));
  }

  get options(): RestOptions {
    return this.parts.app.options;
  }

  get routes(): readonly Route[] {
    return this.parts.app.table(this.caller.version).routes;
  }

  get allowed(): readonly string[] {
    return this.endpoint.allowed;
  }

  get renderers(): readonly Renderer[] {
    return this.endpoint.renderers;
  }

  get parsers(): readonly Parser[] {
    return this.endpoint.parsers;
  }

  get ownParameters(): ReadonlySet<string> {
    return this.endpoint.ownParameters;
  }

  get pagination(): Pagination {
    return this.endpoint.pagination;
  }

  get root(): string {
    const inPath = this.parts.namesVersion && this.endpoint.versioning.place === 'path';
    const version = inPath ? `/${encodeURIComponent(this.caller.version.name)}` : '';
    return `${this.mountPath}${this.parts.app.prefix}${version}/`;
  }

  private get mountPath(): string {
    return this.ctx.state.mountPath ?? '';
  }

  body(): Promise<RequestBody> {
    const { req } = this.ctx;
    const name = this.endpoint.envelopes.get(this.action)?.request;
    this.reading ??= readBody(req, this.endpoint.parsers, this.caller.runtime.limits).then((body) =>
      name === undefined ? body : unwrapBody(body, name, req.headers['content-type']),
    );
    return this.reading;
  }

  async data(): Promise<unknown> {
    const { data, form } = await this.body();
    if (!form) return data;
    const fields = Object.entries((data ?? {}) as Record<string, unknown[]>);
    return Object.fromEntries(fields.map(([name, values]) => [name, values.length === 1 ? values[0] : values]));
  }

  routeCalled(name: string): Route | undefined {
    return this.parts.app.table(this.caller.version).endpoints.get(name)?.route;
  }

  reverse(name: string, params?: RouteParams): string {
    const { app, namesVersion } = this.parts;
    return this.caller.request.origin + this.mountPath + app.reverse(name, params, this.caller.version, namesVersion);
  }

  link(changes: Readonly<Record<string, string | number | null>>): string {
    // The URL as the client sent it still has whatever prefix a mount took off.
    const path = this.ctx.originalUrl.replace(/^https?:\/\/[^/]*|[?#].*$/gs, '');
    return this.caller.request.origin + path + changedQuery(this.query, changes);
  }
}
