// The arguments of a list: `where`, `search` and `ordering`.
import type { Filter, KeyPart, Listing, Lookup } from '../../registry/compiled.js';
import { orderingValue, pascalCase } from '../../registry/names.js';
import { type InputConfigs, optional, required, type SchemaBuilder, type TypeRef } from './builder.js';
import { checkFieldName } from './names.js';
import { valueType } from './values.js';

function lookupType(lookup: Lookup, value: string | TypeRef): TypeRef {
  switch (lookup) {
    case 'isnull':
      return optional('Boolean');
    case 'in':
    case 'range':
      return optional(required(value));
    case 'exact':
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte':
      return optional(value);
    default:
      return optional('String');
  }
}

function relationSteps(builder: SchemaBuilder, filter: Filter): InputConfigs {
  if (filter.kind !== 'relation') return {};
  const target = filter.field.target && builder.version.listings.get(filter.field.target);
  if (!target?.filters.size) return {};
  const type = optional(whereType(builder, target));
  return filter.field.many ? { some: { type }, every: { type }, none: { type } } : { is: { type } };
}

/** The key that a filter compares, where a client knows that key by a global id. */
function comparedKey(filter: Filter): readonly Pick<KeyPart, 'name' | 'column'>[] {
  if (filter.kind === 'relation') return filter.field.key;
  const isId = filter.kind === 'value' && /(^|__)id$/.test(filter.name);
  return isId ? [{ name: filter.name, column: filter.operand.column }] : [];
}

function filterFields(builder: SchemaBuilder, owner: string, filter: Filter): InputConfigs {
  const isFile = filter.type.kind === 'file' || filter.type.kind === 'image';
  const value = isFile ? 'String' : valueType(builder, filter.type, 'write', owner, filter.name);
  const decode = builder.globalIds?.decoder(comparedKey(filter));
  const fields: InputConfigs = {};
  for (const lookup of filter.lookups) {
    const convertId = lookup === 'exact' || lookup === 'in' ? decode : undefined;
    fields[lookup === 'exact' ? 'equals' : lookup] = { type: lookupType(lookup, convertId ? 'ID' : value), convertId };
  }
  return { ...fields, ...relationSteps(builder, filter) };
}

/** Two viewsets over one serializer may offer different filters, so a listing is known by what it offers. */
function whereKey({ serializer, filters }: Listing): string {
  return `where ${serializer.id} ${[...filters.values()].map(({ name, type, lookups }) => `${name}(${type.kind} ${lookups})`)}`;
}

/** What a listing's types are called after: its serializer, unless that one's first viewset offers something else. */
function ownerOf(builder: SchemaBuilder, listing: Listing, keyOf: (listing: Listing) => string): string {
  const { serializer } = listing;
  if (!builder.namesFromDeclarations) return serializer.name;
  const resources = [...builder.version.resources.values()].filter((each) => each.serializer === serializer);
  const offering = resources.find((each) => each.listing && keyOf(each.listing) === keyOf(listing));
  if (offering === resources[0]) return serializer.name;
  return offering ? pascalCase(offering.name) : `Nested${serializer.name}`;
}

function whereType(builder: SchemaBuilder, listing: Listing): string {
  const owner = listing.serializer.name;
  const prefix = ownerOf(builder, listing, whereKey);
  return builder.once(whereKey(listing), `${prefix}WhereInput`, (name) => {
    const fields: InputConfigs = {};
    for (const filter of listing.filters.values()) {
      const lookups = filterFields(builder, owner, filter);
      if (Object.keys(lookups).length === 0) continue;
      const field = pascalCase(filter.name);
      const wanted = builder.helperName(`${prefix}${field}Filter`, `${prefix}By${field}Filter`);
      const type = builder.once(`filter ${name} ${filter.name}`, wanted, (type) => builder.addInput(type, lookups));
      fields[checkFieldName(filter.name, `the filters of ${owner}`)] = {
        type: optional(type),
        description: filter.description,
      };
    }
    const list = optional(required(name));
    builder.addInput(name, { ...fields, AND: { type: list }, OR: { type: list }, NOT: { type: optional(name) } });
  });
}

function orderingKey({ serializer, ordering }: Listing): string {
  return `ordering ${serializer.id} ${[...ordering.keys()]}`;
}

function orderingType(builder: SchemaBuilder, listing: Listing): string {
  const { serializer, ordering } = listing;
  const names = [...ordering.keys()];
  return builder.once(orderingKey(listing), `${ownerOf(builder, listing, orderingKey)}Ordering`, (type) => {
    const values = names.flatMap((name) => {
      checkFieldName(name.replaceAll('.', '__'), `the ordering of ${serializer.name}`);
      return [name, `-${name}`].map((value) => [orderingValue(value, builder.registry.spell), { value }]);
    });
    builder.addEnum(type, Object.fromEntries(values));
  });
}

export function whereArgument(builder: SchemaBuilder, listing: Listing | undefined): InputConfigs {
  return listing?.filters.size ? { where: { type: optional(whereType(builder, listing)) } } : {};
}

export function searchArgument(listing: Listing | undefined): InputConfigs {
  return listing?.search ? { search: { type: optional('String') } } : {};
}

export function orderingArgument(builder: SchemaBuilder, listing: Listing | undefined): InputConfigs {
  return listing?.ordering.size ? { ordering: { type: optional(required(orderingType(builder, listing))) } } : {};
}
