import type { Parser } from '../../http/index.js';
import type { Action, Resource, Serializer } from '../../registry/compiled.js';
import { pascalCase } from '../../registry/names.js';
import type { Pagination, Route } from '../contracts.js';
import { arrayOf, type JsonObject, objectOf, orNull } from './json-schema.js';
import type { Schemas, WriteMode } from './schemas.js';

export const JSON_TYPE = 'application/json';

function modeOf({ kind }: Action): WriteMode {
  if (kind === 'partialUpdate' || kind === 'bulkUpdate') return 'patch';
  return kind === 'update' ? 'update' : 'create';
}

function inputSchema(route: Route, resource: Resource, action: Action, schemas: Schemas): JsonObject | undefined {
  if (action.kind === 'bulkDestroy') return arrayOf(schemas.key(resource.lookup));
  if (!action.input || action.method === 'GET' || action.kind === 'destroy' || action.kind === 'restore') return;
  const parent = resource.parents.find((each) => each.resource === route.parent?.resource.name);
  const creates = action.kind === 'create' || action.kind === 'bulkCreate';
  const one = schemas.write(action.input, modeOf(action), creates ? parent?.field : undefined);
  if (action.kind === 'bulkUpdate') return arrayOf({ allOf: [schemas.keyObject(resource.lookup), one] });
  return action.kind === 'bulkCreate' ? arrayOf(one) : one;
}

export function requestBody(
  route: Route,
  resource: Resource,
  action: Action,
  parsers: readonly Parser[],
  schemas: Schemas,
): JsonObject | undefined {
  const schema = inputSchema(route, resource, action, schemas);
  if (!schema) return undefined;
  // A form cannot hold a list of objects.
  const types = parsers.filter(({ form }) => !form || schema.type !== 'array').map(({ mediaType }) => mediaType);
  return { required: true, content: Object.fromEntries(types.map((type) => [type, { schema }])) };
}

function eventSchema(resource: Resource, output: Serializer, schemas: Schemas): JsonObject {
  const properties = (): JsonObject => ({
    action: { type: 'string', enum: ['created', 'updated', 'deleted', 'restored'] },
    id: schemas.key(resource.lookup),
    node: orNull(schemas.read(output)),
  });
  return schemas.named(`event ${resource.name}`, `${pascalCase(resource.singular)}Event`, () => ({
    description: 'The `data` of one server-sent event. `node` is null after a delete.',
    ...objectOf(properties(), ['action', 'id', 'node']),
  }));
}

/** The `content` of a success. */
export function responseContent(
  resource: Resource,
  action: Action,
  pagination: Pagination,
  schemas: Schemas,
): JsonObject | undefined {
  const { output, kind } = action;
  if (action.status === 204) return undefined;
  if (!output) return { [JSON_TYPE]: { schema: {} } };
  if (kind === 'events') return { 'text/event-stream': { schema: eventSchema(resource, output, schemas) } };
  const one = schemas.read(output);
  const many = action.many || kind === 'bulkCreate' || kind === 'bulkUpdate';
  if (kind !== 'list') return { [JSON_TYPE]: { schema: many ? arrayOf(one) : one } };
  const page = (): JsonObject => pagination.schema(arrayOf(one)) as JsonObject;
  return {
    [JSON_TYPE]: { schema: schemas.named(`page ${resource.name}`, `${pascalCase(resource.singular)}Page`, page) },
  };
}
