import type { Field, KeyPart, Serializer } from '../../registry/compiled.js';
import {
  type Draft,
  type FieldDraft,
  type FieldDrafts,
  type InputDrafts,
  optional,
  required,
  type Typing,
} from './draft.js';
import { orderingArgument, whereArgument } from './lists.js';
import { checkFieldName } from './names.js';
import { keyType, valueType } from './values.js';

function itemType(draft: Draft, owner: Serializer, field: Field): string | Typing {
  if (field.kind !== 'value' && field.target) return outputType(draft, field.target);
  if (field.kind === 'relation') return keyType(draft, field.key, 'read', field.steps.at(-1)?.to.name ?? owner.name);
  const type = field.kind === 'object' ? undefined : field.type;
  return type ? valueType(draft, type, 'read', owner.name, field.name) : 'JSON';
}

function nestedListArguments(draft: Draft, field: Field): InputDrafts | undefined {
  if (field.kind !== 'relation' || !field.many || !field.target?.model) return undefined;
  const listing = draft.version.listings.get(field.target);
  return {
    ...whereArgument(draft, listing),
    ...orderingArgument(draft, listing),
    first: { type: optional('Int'), description: 'At most this many rows for each parent.' },
  };
}

function describeField(draft: Draft, owner: Serializer, field: Field): FieldDraft {
  const item = itemType(draft, owner, field);
  const many = field.kind !== 'value' && field.many;
  // A JSON column that is not null can still hold JSON's null.
  const nullable = field.nullable || (item === 'JSON' && !many);
  return {
    role: { kind: 'field', field },
    type: { of: many ? { of: item, required: item !== 'JSON' } : item, required: !nullable },
    args: nestedListArguments(draft, field),
    description: field.description,
    deprecated: field.deprecated,
  };
}

/** GraphQL has no type without fields. */
export function orPlaceholder(draft: Draft, fields: FieldDrafts): FieldDrafts {
  if (Object.keys(fields).length > 0) return fields;
  const role = { kind: 'constant', value: draft.version.name } as const;
  return { _version: { role, type: required('String'), description: 'The version of the API.' } };
}

export function outputType(draft: Draft, serializer: Serializer): string {
  return draft.once(`output ${serializer.id}`, serializer, (name) => {
    const fields: FieldDrafts = {};
    for (const field of serializer.fields.values()) {
      if (field.readable) fields[checkFieldName(field.name, serializer.name)] = describeField(draft, serializer, field);
    }
    if (serializer.model) {
      fields._etag ??= {
        role: { kind: 'etag' },
        type: required('String'),
        description: 'Changes when the row does. Give it to a mutation as `ifMatch`.',
      };
    }
    draft.addObject(name, orPlaceholder(draft, fields), serializer);
  });
}

function partsType(draft: Draft, key: string, wanted: string, parts: () => Record<string, Typing>): string {
  return draft.once(key, wanted, (name) => {
    const fields = Object.entries(parts()).map(([part, type]) => [part, { role: { kind: 'part' }, type }]);
    draft.addObject(name, Object.fromEntries(fields));
  });
}

export function connectionType(draft: Draft, serializer: Serializer): string {
  const node = required(outputType(draft, serializer));
  const edge = partsType(draft, `edge ${serializer.id}`, `${serializer.name}Edge`, () => ({
    cursor: required('String'),
    node,
  }));
  const pageInfo = partsType(draft, 'pageInfo', 'PageInfo', () => ({
    hasNextPage: required('Boolean'),
    hasPreviousPage: required('Boolean'),
    startCursor: optional('String'),
    endCursor: optional('String'),
  }));
  return partsType(draft, `connection ${serializer.id}`, `${serializer.name}Connection`, () => ({
    totalCount: required('Int'),
    nodes: required(node),
    edges: required(required(edge)),
    pageInfo: required(pageInfo),
  }));
}

export function eventType(draft: Draft, serializer: Serializer, key: readonly KeyPart[]): string {
  const action = draft.once('changeAction', 'ChangeAction', (name) => {
    const values = ['created', 'updated', 'deleted', 'restored'].map((value) => [value, { value }]);
    draft.addEnum(name, Object.fromEntries(values));
  });
  return partsType(draft, `event ${serializer.id} ${key.map((part) => part.name)}`, `${serializer.name}Change`, () => ({
    action: required(action),
    id: required(keyType(draft, key, 'read', serializer.name)),
    node: optional(outputType(draft, serializer)),
  }));
}
