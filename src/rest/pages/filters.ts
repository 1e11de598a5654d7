import type { Filter, Listing, Lookup } from '../../registry/compiled.js';

export interface FilterParameter {
  readonly name: string;
  readonly filter: Filter;
  readonly lookup: Lookup;
}

/** False for one that is reached through a relation, as `authors__age__gte` is. */
export function isOwnFilter({ filters }: Listing, { name, filter, lookup }: FilterParameter): boolean {
  return filters.get(filter.name) === filter && (name === filter.name || name === `${filter.name}__${lookup}`);
}
