// The filters and the ordering of a list.
import type { Filter, Listing, Lookup } from '../registry/compiled.js';
import { arrayOf, type JsonObject } from './keywords.js';
import type { Schemas } from './schemas.js';

const MEANINGS: Readonly<Record<Lookup, string>> = {
  exact: 'Equals this.',
  iexact: 'Equals this, in any letter case.',
  in: 'Is one of these.',
  gt: 'Is greater than this.',
  gte: 'Is at least this.',
  lt: 'Is less than this.',
  lte: 'Is at most this.',
  range: 'Lies between these two, both included.',
  contains: 'Contains this.',
  icontains: 'Contains this, in any letter case.',
  startswith: 'Starts with this.',
  istartswith: 'Starts with this, in any letter case.',
  endswith: 'Ends with this.',
  iendswith: 'Ends with this, in any letter case.',
  isnull: 'Has no value, or has one.',
};

function matchesAnyKey(filter: Filter, lookup: Lookup): boolean {
  return filter.kind === 'relation' && filter.field.many && lookup === 'exact';
}

export function filterDescription(filter: Filter, lookup: Lookup): string {
  return matchesAnyKey(filter, lookup) ? MEANINGS.in : (filter.description ?? MEANINGS[lookup]);
}

export function filterSchema(filter: Filter, lookup: Lookup, schemas: Schemas): JsonObject {
  const value = schemas.value(filter.type, 'read');
  if (lookup === 'isnull') return { type: 'boolean' };
  if (lookup === 'in' || matchesAnyKey(filter, lookup)) return arrayOf(value);
  if (lookup === 'range') return arrayOf(value, { minItems: 2, maxItems: 2 });
  return /contains|with$/.test(lookup) ? { type: 'string' } : value;
}

export function orderingSchema(ordering: Listing['ordering']): JsonObject {
  return arrayOf({ type: 'string', enum: [...ordering.keys()].flatMap((name) => [name, `-${name}`]) });
}
