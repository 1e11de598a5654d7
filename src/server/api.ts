import type { AnyUser } from '../access/context.js';
import { checkOptions } from '../errors/options.js';
import { checkGraphqlOptions, createGraphql, type GraphqlOptions, graphqlOptionKeys } from '../graphql/index.js';
import { checkMcpOptions, createMcp, type McpOptions, mcpOptionKeys } from '../mcp/index.js';
import type { Models, Provider, SchemaShape } from '../models/metadata.js';
import type { Registry } from '../registry/compiled.js';
import {
  type CoreOptions,
  compileRegistry,
  coreOptionKeys,
  type DefineOptions,
  type ViewSetDeclaration,
} from '../registry/index.js';
import { createRest, listRoutes, type RestOptions, restOptionKeys, type View, type ViewRoute } from '../rest/index.js';
import { providerOf } from '../store/database/index.js';
import { openRuntime } from './runtime.js';
import { Service } from './service.js';
import { resolveSettings, type ServerOptions, type Settings, serverOptionKeys } from './settings.js';

export type ApiOptions<Shape extends SchemaShape = SchemaShape, User = AnyUser> = CoreOptions<
  User,
  Shape['client'],
  Shape['added']
> &
  ServerOptions &
  RestOptions &
  McpOptions &
  GraphqlOptions<Shape, User>;

const optionKeys = [...coreOptionKeys, ...serverOptionKeys, ...restOptionKeys, ...graphqlOptionKeys, ...mcpOptionKeys];

/** An application's declarations, made by `createApi`. It connects to nothing until it is opened. */
export class Api<Shape extends SchemaShape = SchemaShape, User = AnyUser> {
  /** @internal */
  readonly models: Models<Shape>;
  /** @internal */
  readonly options: ApiOptions;
  /** @internal */
  readonly routes: ViewRoute[] = [];
  readonly #defined: DefineOptions;
  readonly #viewSets: [string, ViewSetDeclaration][] = [];

  /** @internal */
  constructor(
    models: Models<Shape>,
    user: string | undefined,
    options: ApiOptions<Shape, User> = {},
    defined: DefineOptions = {},
  ) {
    checkOptions('createApi', options, optionKeys);
    this.models = models;
    this.options = options as unknown as ApiOptions;
    this.#defined = { ...defined, user };
  }

  /**
   * Gives a viewset its routes, its queries, its mutations and its subscription.
   *
   * @example
   * ```ts
   * api.register('books', modelViewSet(bookSerializer));
   * ```
   */
  register(name: string, viewSet: ViewSetDeclaration): this {
    this.#viewSets.push([name, viewSet]);
    return this;
  }

  /** Serves a function view or an API view at a path below REST's prefix. */
  route(path: string, view: View, name?: string): this {
    this.routes.push({ path, view, name });
    return this;
  }

  /**
   * Checks the declarations and compiles them. It needs no database.
   * @internal
   */
  compile(provider: Provider = this.models.provider): Registry {
    const { models, options, routes } = this;
    checkGraphqlOptions(options);
    const registry = compileRegistry({ ...this.#defined, models, options, viewSets: this.#viewSets }, provider);
    listRoutes(registry, options, routes);
    checkMcpOptions(registry, options);
    return registry;
  }

  /** The settings that `open` would use, checked. */
  settings(given: ServerOptions = {}): Settings {
    return resolveSettings(this.options, given, process.env);
  }

  /**
   * Connects to a database that is already migrated. What `given` leaves out comes from the environment.
   *
   * @example
   * ```ts
   * const service = await api.open({ port: 8000 });
   * console.log(await service.listen());
   * ```
   */
  async open(given: ServerOptions = {}): Promise<Service<Shape, User>> {
    const { options, routes } = this;
    const settings = this.settings(given);
    const registry = this.compile(providerOf(settings.databaseUrl));
    const { storage = options.storage, logger = options.logger, messages = options.messages } = given;
    const resources = await openRuntime(registry, settings, { storage, logger, messages });
    try {
      const rest = createRest(resources.runtime, options, [...routes]);
      const mcp = await createMcp(resources.runtime, options, settings.corsOrigins);
      return new Service(resources, rest, await createGraphql(resources.runtime, options), mcp);
    } catch (error) {
      await resources.close();
      throw error;
    }
  }
}
