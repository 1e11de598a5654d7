import { compact, type JsonObject, type UniqueNames } from '../../json-schema/keywords.js';
import type { Schemas } from '../../json-schema/schemas.js';
import type { Json } from '../../models/values.js';
import type { Action, ActionKind, Method, Registry, Resource, Version } from '../../registry/compiled.js';
import type { RestOptions, Route, View } from '../contracts.js';
import { envelopeOf } from '../envelope.js';
import { ownParameters, reservedParameterTest } from '../own-parameters.js';
import { viewOptionsOf } from '../routes.js';
import { settingsFor, type ViewSettings } from '../settings.js';
import { importParameters } from '../spreadsheets/options.js';
import { sheetTypes } from '../spreadsheets/sheet-types.js';
import { aggregateQuery } from './aggregate-parameters.js';
import { JSON_TYPE, requestBody, responseContent } from './bodies.js';
import type { ErrorResponses, ErrorStatus } from './error-responses.js';
import {
  filterQuery,
  formatQuery,
  inHeader,
  inputQuery,
  inQuery,
  orderingQuery,
  pathParameters,
  selectionQuery,
} from './parameters.js';
import { isPublic, type OperationAccess, type SecuritySchemes } from './security.js';

/** What the operations of one document share. */
export interface DocumentContext {
  readonly registry: Registry;
  readonly version: Version;
  readonly options: RestOptions;
  readonly schemas: Schemas;
  readonly failures: ErrorResponses;
  readonly security: SecuritySchemes;
  readonly operationIds: UniqueNames;
}

const SUMMARIES: Readonly<Record<Exclude<ActionKind, 'custom'>, string>> = {
  list: 'List {many}',
  retrieve: 'Read one {one}',
  create: 'Create one {one}',
  update: 'Replace one {one}',
  partialUpdate: 'Change one {one}',
  destroy: 'Delete one {one}',
  bulkCreate: 'Create many {many}, all or nothing',
  bulkUpdate: 'Change many {many}, all or nothing',
  bulkDestroy: 'Delete many {many}, all or nothing',
  restore: 'Restore one deleted {one}',
  export: 'Export all the filtered {many} as one file',
  aggregate: 'Count and total {many}, as a whole or in groups',
  events: 'Follow the changes to {many}',
};

function spaced(name: string): string {
  return name.replace(/([a-z0-9])([A-Z])/g, '$1 $2').toLowerCase();
}

function summaryOf(route: Route, { singular, plural }: Resource, { kind, name, partial }: Action): string {
  const builtIn =
    kind === 'custom' || kind !== name ? route.title : SUMMARIES[partial && kind === 'update' ? 'partialUpdate' : kind];
  const summary = builtIn.replace('{one}', spaced(singular)).replace('{many}', spaced(plural));
  return route.parent ? `${summary} (under one ${spaced(route.parent.resource.singular)})` : summary;
}

function takesIfMatch({ detail, writes, kind }: Action, { serializer }: Resource): boolean {
  return detail && writes && kind !== 'restore' && serializer !== undefined;
}

function takesIdempotencyKey({ method, writes, secret }: Action, { models }: Registry): boolean {
  return method === 'POST' && writes && !secret && Object.hasOwn(models.models, 'IdempotencyKey');
}

function versionQuery({ version, registry }: DocumentContext, { versioning }: ViewSettings): JsonObject[] {
  if (versioning.place !== 'query' || version === registry.defaultVersion) return [];
  const schema = { type: 'string', enum: [version.name] };
  return [{ ...inQuery(versioning.parameter ?? 'version', 'This version of the API.', schema), required: true }];
}

function parametersOf(
  context: DocumentContext,
  route: Route,
  resource: Resource,
  action: Action,
  settings: ViewSettings,
): Json[] {
  const { schemas, version, registry } = context;
  const { listing } = resource;
  const paged = action.kind === 'list' || action.aggregates;
  const all = [
    ...pathParameters(route, schemas),
    ...versionQuery(context, settings),
    ...(action.method === 'GET' && action.kind === 'custom' && action.input ? inputQuery(action.input, schemas) : []),
    ...(paged ? settings.pagination.parameters.map((each) => inQuery(each.name, each.description, each.schema)) : []),
    ...((action.kind === 'list' || action.kind === 'export') && listing ? orderingQuery(listing) : []),
    ...(action.aggregates ? aggregateQuery(version, action.aggregates, schemas) : []),
    ...(action.output && action.status !== 204 ? selectionQuery(action.output, schemas) : []),
    ...(action.kind === 'events' ? [] : formatQuery(settings.renderers, action)),
    ...(action.filtered && listing
      ? filterQuery(version, listing, schemas, reservedParameterTest(ownParameters(settings), action))
      : []),
  ];
  if (sheetTypes(context.options, resource, action).length > 0)
    all.push(...importParameters.map((each) => inQuery(registry.spell(each.name), each.description, each.schema)));
  if (takesIfMatch(action, resource)) all.push(inHeader('If-Match', 'The row’s `ETag`, as it was last read.'));
  if (takesIdempotencyKey(action, registry)) {
    all.push(inHeader('Idempotency-Key', 'A repeat with the same key gets the first response. It needs a login.'));
  }
  // An action's input may share a name with one of the surface's own parameters, which then wins.
  return all.filter((one, index) => all.findIndex((other) => other.name === one.name && other.in === one.in) === index);
}

function commonFailures(access: OperationAccess, throttled: boolean): ErrorStatus[] {
  const statuses: ErrorStatus[] = [400, 'default'];
  if (access.authenticators.length > 0) statuses.push(401);
  if (!isPublic(access)) statuses.push(403);
  if (throttled) statuses.push(429);
  return statuses;
}

function failuresOf({ registry }: DocumentContext, route: Route, resource: Resource, action: Action): ErrorStatus[] {
  const statuses = commonFailures(action, action.throttles.length > 0);
  if (action.detail || route.parent || action.kind === 'list' || action.aggregates) statuses.push(404);
  if (action.writes && action.atomic) statuses.push(409);
  if (action.input && action.method !== 'GET') statuses.push(413, 415);
  if (takesIfMatch(action, resource)) statuses.push(412);
  if (takesIdempotencyKey(action, registry)) statuses.push(422);
  return statuses;
}

function successHeaders({ kind, secret }: Action, resource: Resource): JsonObject | undefined {
  const schema = { type: 'string' };
  if (secret && kind !== 'create') return undefined;
  if (kind === 'retrieve') return { ETag: { description: 'For `If-None-Match` and `If-Match`.', schema } };
  if (kind === 'list' || kind === 'aggregate') return { ETag: { description: 'For `If-None-Match`.', schema } };
  if (kind !== 'create' || !resource.actions.has('retrieve')) return undefined;
  return { Location: { description: 'The URL of the new row.', schema } };
}

/** Under Accept-header versioning, the media type carries the version. */
function versioned(
  content: JsonObject | undefined,
  { version, registry }: DocumentContext,
  { versioning }: ViewSettings,
): JsonObject | undefined {
  if (!content || versioning.place !== 'header' || version === registry.defaultVersion) return content;
  const suffix = `; ${versioning.parameter ?? 'version'}=${version.name}`;
  return Object.fromEntries(Object.entries(content).map(([type, media]) => [type + suffix, media]));
}

export function actionOperation(
  context: DocumentContext,
  route: Route,
  resource: Resource,
  action: Action,
): JsonObject {
  const { schemas, failures, security, operationIds } = context;
  const settings = settingsFor(context.options, viewOptionsOf(resource));
  const envelope = envelopeOf(context.options, resource, action);
  const success = compact({
    description: action.status === 204 ? 'Done.' : 'Success.',
    headers: successHeaders(action, resource),
    content: versioned(responseContent(resource, action, settings.pagination, schemas, envelope), context, settings),
  });
  const notes = [action.description, action.deprecated && `Deprecated: ${action.deprecated}`].filter(Boolean);
  return compact({
    operationId: operationIds.take([route.parent?.resource.name, resource.name, action.name].filter(Boolean).join('_')),
    tags: [resource.name],
    summary: summaryOf(route, resource, action),
    description: notes.join('\n\n') || undefined,
    deprecated: action.deprecated ? true : undefined,
    security: security.requirements(action),
    parameters: parametersOf(context, route, resource, action, settings),
    requestBody: requestBody(
      route,
      resource,
      action,
      settings.parsers,
      schemas,
      envelope,
      sheetTypes(context.options, resource, action),
    ),
    responses: {
      [action.status]: success,
      ...failures.responses(failuresOf(context, route, resource, action), settings.errors),
    },
  });
}

/** A view declares no serializers, so its bodies are any JSON. */
export function viewOperation(context: DocumentContext, route: Route, view: View, method: Method): JsonObject {
  const { registry, schemas, failures, security, operationIds } = context;
  const settings = settingsFor(context.options, view);
  const { authenticators = registry.authenticators, permissions = registry.permissions } = view;
  const access = { authenticators, permissions, writes: method !== 'GET' };
  const anyJson = { [JSON_TYPE]: { schema: {} } };
  return compact({
    operationId: operationIds.take(`${route.name}_${method.toLowerCase()}`),
    tags: [route.name],
    summary: route.title,
    description: view.description,
    security: security.requirements(access),
    parameters: [...pathParameters(route, schemas), ...versionQuery(context, settings)],
    requestBody: method === 'GET' || method === 'DELETE' ? undefined : { content: anyJson },
    responses: {
      '2XX': compact({ description: 'Success.', content: versioned(anyJson, context, settings) }),
      ...failures.responses(commonFailures(access, (view.throttles ?? registry.throttles).length > 0), settings.errors),
    },
  });
}
