// The query parameters that REST reads itself. A filter that has the name of one is reached as `NAME__exact`.
import { type FilterParameter, filterParameters } from '../actions/index.js';
import type { Action, Listing, Version } from '../registry/compiled.js';
import type { Pagination, QueryParams, Versioning } from './contracts.js';

const EXACT = '__exact';

/** Whether a name is REST's own, and so no filter's. */
export type IsTaken = (name: string) => boolean;

export function ownParameters({
  pagination,
  versioning,
}: {
  pagination: Pagination;
  versioning: Versioning;
}): ReadonlySet<string> {
  return new Set([
    ...['format', 'fields', 'expand', 'search', 'ordering'],
    ...pagination.parameters.map(({ name }) => name),
    ...(versioning.place === 'query' && versioning.parameter ? [versioning.parameter] : []),
  ]);
}

/** An action that is called by GET takes its input from the query too. */
export function reservedParameterTest(own: ReadonlySet<string>, action: Action | undefined): IsTaken {
  const inputs = action?.method === 'GET' ? action.input?.fields : undefined;
  const ofAggregate = action?.aggregates && Object.values(action.aggregates.parameters);
  return (name) => own.has(name) || ofAggregate?.includes(name) || inputs?.has(name) === true;
}

/** The rest of a query, under the names that the filters know. */
export function filterValues(query: QueryParams, isTaken: IsTaken): Record<string, readonly string[]> {
  const parameters: Record<string, readonly string[]> = Object.create(null);
  for (const [name, values] of Object.entries(query)) {
    if (isTaken(name)) continue;
    const bare = name.endsWith(EXACT) ? name.slice(0, -EXACT.length) : name;
    parameters[isTaken(bare) ? bare : name] = values;
  }
  return parameters;
}

/** A listing's filter parameters, under the names that a client sends. */
export function offeredFilters(version: Version, listing: Listing, isTaken: IsTaken): FilterParameter[] {
  return filterParameters(version, listing).map((parameter) =>
    isTaken(parameter.name) ? { ...parameter, name: parameter.name + EXACT } : parameter,
  );
}
