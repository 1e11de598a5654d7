import type { Parser } from '../../http/index.js';
import { groupSchema } from '../../json-schema/aggregates.js';
import { inputSchema } from '../../json-schema/inputs.js';
import { arrayOf, type JsonObject, objectOf, orNull } from '../../json-schema/keywords.js';
import type { Schemas } from '../../json-schema/schemas.js';
import type { Action, Resource, Serializer } from '../../registry/compiled.js';
import { pascalCase } from '../../registry/names.js';
import { returnsList } from '../../store/default-selection.js';
import type { Pagination, Route } from '../contracts.js';
import { type Envelope, isEnvelopedType, wrapPageSchema, wrapSchema } from '../envelope.js';
import { exportFormats } from '../spreadsheets/export-formats.js';

export const JSON_TYPE = 'application/json';

const SHEET_CONTENT = {
  'text/csv': { schema: { type: 'string', description: 'A row of field names, and a row for each item.' } },
  'multipart/form-data': {
    schema: objectOf({ file: { type: 'string', format: 'binary', description: 'In CSV.' } }, ['file']),
  },
};

export function requestBody(
  route: Route,
  resource: Resource,
  action: Action,
  parsers: readonly Parser[],
  schemas: Schemas,
  envelope: Envelope | undefined,
  sheetTypes: readonly string[],
): JsonObject | undefined {
  const schema = action.method !== 'GET' && inputSchema(resource, action, schemas, route.parent?.resource.name);
  if (!schema) return undefined;
  // A form cannot hold a list of objects.
  const types = parsers.filter(({ form }) => !form || schema.type !== 'array').map(({ mediaType }) => mediaType);
  const sheets = Object.entries(SHEET_CONTENT).filter(([type]) => sheetTypes.includes(type));
  const schemaOf = (type: string): JsonObject =>
    envelope?.request && isEnvelopedType(type) ? wrapSchema(schema, envelope.request) : schema;
  return {
    required: true,
    content: Object.fromEntries([...types.map((type) => [type, { schema: schemaOf(type) }]), ...sheets]),
  };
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
  envelope: Envelope | undefined,
): JsonObject | undefined {
  const { output, kind } = action;
  if (action.status === 204) return undefined;
  const content = (schema: JsonObject): JsonObject => ({
    [JSON_TYPE]: { schema: envelope ? wrapSchema(schema, envelope.response) : schema },
  });
  const pageOf = (one: JsonObject, name: string): JsonObject => {
    const page = (): JsonObject => pagination.schema(arrayOf(one), resource.listing) as JsonObject;
    // An `action.list` may show its rows with another serializer than the list does.
    const isApart = kind === 'list' && action.name !== kind && output !== resource.actions.get(kind)?.output;
    const own = isApart ? pascalCase(action.name) + name : name;
    const key = `${own} ${resource.name}`;
    const schema = envelope
      ? wrapPageSchema(page(), envelope)
      : schemas.named(key, pascalCase(resource.singular) + own, page);
    return { [JSON_TYPE]: { schema } };
  };
  if (action.aggregates) return pageOf(groupSchema(resource, action.aggregates, schemas), 'GroupPage');
  if (!output) return content({});
  if (kind === 'events') return { 'text/event-stream': { schema: eventSchema(resource, output, schemas) } };
  if (kind === 'export')
    return Object.fromEntries(exportFormats.map(({ mediaType }) => [mediaType, { schema: { type: 'string' } }]));
  const one = schemas.read(output, returnsList(action));
  const many = action.many || kind === 'bulkCreate' || kind === 'bulkUpdate';
  return kind === 'list' ? pageOf(one, 'Page') : content(many ? arrayOf(one) : one);
}
