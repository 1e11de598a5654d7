import { NON_FIELD_ERRORS } from '../../errors/client.js';
import { compact, type JsonObject, UniqueNames } from '../../json-schema/keywords.js';
import { Schemas } from '../../json-schema/schemas.js';
import type { Json } from '../../models/values.js';
import type { Registry, Version } from '../../registry/compiled.js';
import type { RestOptions, Route, ViewRoute } from '../contracts.js';
import { prefixOf } from '../prefix.js';
import { routesOf, viewOptionsOf } from '../routes.js';
import { settingsFor } from '../settings.js';
import { ErrorResponses } from './error-responses.js';
import { actionOperation, type DocumentContext, viewOperation } from './operations.js';
import { SecuritySchemes } from './security.js';

function fullPath({ registry, version, options }: DocumentContext, { resource, view, path }: Route): string {
  const { versioning } = settingsFor(options, resource ? viewOptionsOf(resource) : view);
  const inPath = versioning.place === 'path' && version !== registry.defaultVersion;
  return `${prefixOf(options)}${inPath ? `/${version.name}` : ''}${path}`;
}

function pathItem(context: DocumentContext, route: Route): JsonObject {
  const { resource, view } = route;
  const operations = route.methods.map((method) => {
    const action = route.actions.get(method);
    const operation = resource && action && actionOperation(context, route, resource, action);
    return [method.toLowerCase(), view ? viewOperation(context, route, view, method) : operation];
  });
  return compact(Object.fromEntries(operations));
}

function tagsOf(routes: readonly Route[]): Json[] {
  const descriptions = new Map(routes.map(({ resource, name }) => [resource?.name ?? name, resource?.description]));
  return [...descriptions].map(([name, description]) => compact({ name, description }));
}

/** The OpenAPI 3.1 document of one version. It needs no database, and the same declarations give the same text. */
export function openApiDocument(
  registry: Registry,
  version: Version,
  options: RestOptions,
  views: readonly ViewRoute[] = [],
): Record<string, Json> {
  const schemas = new Schemas(version);
  const failures = new ErrorResponses(schemas, registry.spell(NON_FIELD_ERRORS));
  const security = new SecuritySchemes();
  const context: DocumentContext = {
    registry,
    version,
    options,
    schemas,
    failures,
    security,
    operationIds: new UniqueNames(),
  };
  const routes = routesOf(version, options, views);
  const paths = Object.fromEntries(routes.map((route) => [fullPath(context, route), pathItem(context, route)]));
  const { title = 'API', description } = options.openApi || {};
  return {
    openapi: '3.1.0',
    info: compact({ title, description, version: version.name }),
    servers: [{ url: '/' }],
    tags: tagsOf(routes),
    paths,
    components: { schemas: schemas.all(), responses: failures.all(), securitySchemes: security.all() },
  };
}
