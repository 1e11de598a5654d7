import type { Field, KeyPart, Serializer } from '../../registry/compiled.js';
import type { IdConversion } from '../field-meta.js';
import {
  type FieldConfig,
  type FieldConfigs,
  type InputConfigs,
  optional,
  required,
  type SchemaBuilder,
  type TypeRef,
} from './builder.js';
import { globalIdField } from './global-ids.js';
import { orderingArgument, whereArgument } from './lists.js';
import { byKey, checkFieldName } from './names.js';
import { keyType, valueType } from './values.js';

function itemType(builder: SchemaBuilder, owner: Serializer, field: Field): string | TypeRef {
  if (field.kind !== 'value' && field.target) return outputType(builder, field.target);
  if (field.kind === 'relation') return keyType(builder, field.key, 'read', field.steps.at(-1)?.to.name ?? owner.name);
  const type = field.kind === 'object' ? undefined : field.type;
  return type ? valueType(builder, type, 'read', owner.name, field.name) : 'JSON';
}

function nestedListArguments(builder: SchemaBuilder, field: Field): InputConfigs | undefined {
  if (field.kind !== 'relation' || !field.many || !field.target?.model) return undefined;
  const listing = builder.version.listings.get(field.target);
  return {
    ...whereArgument(builder, listing),
    ...orderingArgument(builder, listing),
    first: { type: optional('Int'), description: 'At most this many rows for each parent.' },
  };
}

function describeField(builder: SchemaBuilder, owner: Serializer, field: Field): FieldConfig {
  const item = itemType(builder, owner, field);
  const many = field.kind !== 'value' && field.many;
  // A JSON column that is not null can still hold JSON's null.
  const nullable = field.nullable || (item === 'JSON' && !many);
  return {
    meta: { kind: 'field', field, takesGlobalIds: builder.globalIds !== undefined },
    type: { of: many ? { of: item, required: item !== 'JSON' } : item, required: !nullable },
    args: nestedListArguments(builder, field),
    description: field.description,
    deprecated: field.deprecated,
  };
}

/** GraphQL has no type without fields. */
export function orPlaceholder(builder: SchemaBuilder, fields: FieldConfigs): FieldConfigs {
  if (Object.keys(fields).length > 0) return fields;
  const meta = { kind: 'constant', value: builder.version.name } as const;
  return { _version: { meta, type: required('String'), description: 'The version of the API.' } };
}

export function outputType(builder: SchemaBuilder, serializer: Serializer): string {
  return builder.once(`output ${serializer.id}`, serializer, (name) => {
    const fields: FieldConfigs = {};
    for (const field of serializer.fields.values()) {
      if (field.readable)
        fields[checkFieldName(field.name, serializer.name)] = describeField(builder, serializer, field);
    }
    const identified = builder.globalIds?.typeOf(serializer);
    if (identified) {
      if (fields.id) fields.databaseId ??= fields.id;
      const meta = { kind: 'field', field: globalIdField(identified) } as const;
      fields.id = { meta, type: required('ID'), description: 'The global id.' };
    }
    if (serializer.model) {
      fields._etag ??= {
        meta: { kind: 'etag' },
        type: required('String'),
        description: 'Changes when the row does. Give it to a mutation as `ifMatch`.',
      };
    }
    builder.addObject(name, orPlaceholder(builder, fields), serializer);
  });
}

function partsType(
  builder: SchemaBuilder,
  key: string,
  wanted: string,
  parts: () => Record<string, TypeRef>,
  convertId?: IdConversion,
): string {
  return builder.once(key, wanted, (name) => {
    const fields = Object.entries(parts()).map(([part, type]) => [
      part,
      { meta: { kind: 'part' }, type, convertId: part === 'id' ? convertId : undefined },
    ]);
    builder.addObject(name, Object.fromEntries(fields));
  });
}

/** Every list of a serializer has the same connection type, so one with `maxCount` is enough. */
function capsCount({ version }: SchemaBuilder, serializer: Serializer): boolean {
  return [...version.resources.values()].some(
    ({ listing, actions }) => listing?.maxCount && [...actions.values()].some(({ output }) => output === serializer),
  );
}

export function connectionType(builder: SchemaBuilder, serializer: Serializer): string {
  const node = outputType(builder, serializer);
  return connectionOf(builder, serializer.id, serializer.name, node, capsCount(builder, serializer));
}

export function connectionOf(
  builder: SchemaBuilder,
  key: number | string,
  name: string,
  item: string,
  isCapped = false,
): string {
  const node = required(item);
  const edge = partsType(builder, `edge ${key}`, `${name}Edge`, () => ({
    cursor: required('String'),
    node,
  }));
  const pageInfo = partsType(builder, 'pageInfo', 'PageInfo', () => ({
    hasNextPage: required('Boolean'),
    hasPreviousPage: required('Boolean'),
    startCursor: optional('String'),
    endCursor: optional('String'),
  }));
  return partsType(builder, `connection ${key}`, `${name}Connection`, () => ({
    totalCount: required('Int'),
    ...(isCapped && { totalCountCapped: required('Boolean') }),
    nodes: required(node),
    edges: required(required(edge)),
    pageInfo: required(pageInfo),
  }));
}

export function eventType(builder: SchemaBuilder, serializer: Serializer, key: readonly KeyPart[]): string {
  const action = builder.once('changeAction', 'ChangeAction', (name) => {
    const values = ['created', 'updated', 'deleted', 'restored'].map((value) => [value, { value }]);
    builder.addEnum(name, Object.fromEntries(values));
  });
  const encode = builder.globalIds?.encoder(serializer, key);
  return partsType(
    builder,
    `event ${serializer.id} ${key.map((part) => part.name)}`,
    builder.helperName(`${serializer.name}Change`, `${serializer.name}${byKey(key)}Change`),
    () => ({
      action: required(action),
      id: required(encode ? 'ID' : keyType(builder, key, 'read', serializer.name)),
      node: optional(outputType(builder, serializer)),
    }),
    encode,
  );
}
