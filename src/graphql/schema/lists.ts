// The arguments of a list: `where`, `search` and `ordering`.
import type { Filter, Listing, Lookup } from '../../registry/compiled.js';
import { type Draft, type InputDrafts, optional, required, type Typing } from './draft.js';
import { checkFieldName, pascalCase } from './names.js';
import { valueType } from './values.js';

function lookupType(lookup: Lookup, value: string | Typing): Typing {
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

function relationSteps(draft: Draft, filter: Filter): InputDrafts {
  if (filter.kind !== 'relation') return {};
  const target = filter.field.target && draft.version.listings.get(filter.field.target);
  if (!target?.filters.size) return {};
  const type = optional(whereType(draft, target));
  return filter.field.many ? { some: { type }, every: { type }, none: { type } } : { is: { type } };
}

function filterFields(draft: Draft, owner: string, filter: Filter): InputDrafts {
  const isFile = filter.type.kind === 'file' || filter.type.kind === 'image';
  const value = isFile ? 'String' : valueType(draft, filter.type, 'write', owner, filter.name);
  const fields: InputDrafts = {};
  for (const lookup of filter.lookups) {
    fields[lookup === 'exact' ? 'equals' : lookup] = { type: lookupType(lookup, value) };
  }
  return { ...fields, ...relationSteps(draft, filter) };
}

/** Two viewsets over one serializer may offer different filters, so a listing is known by what it offers. */
function whereKey({ serializer, filters }: Listing): string {
  return `where ${serializer.id} ${[...filters.values()].map(({ name, type, lookups }) => `${name}(${type.kind} ${lookups})`)}`;
}

function whereType(draft: Draft, listing: Listing): string {
  const owner = listing.serializer.name;
  return draft.once(whereKey(listing), `${owner}WhereInput`, (name) => {
    const fields: InputDrafts = {};
    for (const filter of listing.filters.values()) {
      const lookups = filterFields(draft, owner, filter);
      if (Object.keys(lookups).length === 0) continue;
      const type = draft.once(`filter ${name} ${filter.name}`, `${owner}${pascalCase(filter.name)}Filter`, (type) =>
        draft.addInput(type, lookups),
      );
      fields[checkFieldName(filter.name, `the filters of ${owner}`)] = {
        type: optional(type),
        description: filter.description,
      };
    }
    const list = optional(required(name));
    draft.addInput(name, { ...fields, AND: { type: list }, OR: { type: list }, NOT: { type: optional(name) } });
  });
}

function orderingType(draft: Draft, { serializer, ordering }: Listing): string {
  const names = [...ordering.keys()];
  return draft.once(`ordering ${serializer.id} ${names}`, `${serializer.name}Ordering`, (type) => {
    const values = names.flatMap((name) => {
      const spelling = checkFieldName(name.replaceAll('.', '__'), `the ordering of ${serializer.name}`);
      return [
        [`${spelling}_asc`, { value: name }],
        [`${spelling}_desc`, { value: `-${name}` }],
      ];
    });
    draft.addEnum(type, Object.fromEntries(values));
  });
}

export function whereArgument(draft: Draft, listing: Listing | undefined): InputDrafts {
  return listing?.filters.size ? { where: { type: optional(whereType(draft, listing)) } } : {};
}

export function searchArgument(listing: Listing | undefined): InputDrafts {
  return listing?.search ? { search: { type: optional('String') } } : {};
}

export function orderingArgument(draft: Draft, listing: Listing | undefined): InputDrafts {
  return listing?.ordering.size ? { ordering: { type: optional(required(orderingType(draft, listing))) } } : {};
}
