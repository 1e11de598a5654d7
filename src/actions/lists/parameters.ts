// REST's filter parameters, read as django-filter reads them.
import { message } from '../../errors/message.js';
import type { Filter, Listing, Lookup, Version } from '../../registry/compiled.js';
import { all, type Condition } from '../../registry/conditions.js';
import { someThrough } from '../../registry/paths.js';
import { type FilterBuilder, parameterName, relatedListing } from './filters.js';

export interface FilterParameter {
  readonly name: string;
  readonly filter: Filter;
  readonly lookup: Lookup;
}

const ownParameters = new WeakMap<Listing, ReadonlyMap<string, FilterParameter>>();

function parametersOf(listing: Listing): ReadonlyMap<string, FilterParameter> {
  let parameters = ownParameters.get(listing);
  if (!parameters) {
    const each = [...listing.filters.values()].flatMap((filter) =>
      filter.lookups.map((lookup) => ({ name: parameterName(filter.name, lookup), filter, lookup })),
    );
    parameters = new Map(each.map((parameter) => [parameter.name, parameter]));
    ownParameters.set(listing, parameters);
  }
  return parameters;
}

/** The parameters that a listing declares. A relation's also lead on to its target's, which are listed there. */
export function filterParameters(_version: Version, listing: Listing): FilterParameter[] {
  return [...parametersOf(listing).values()];
}

const booleans: ReadonlyMap<string, boolean> = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

function test(
  builder: FilterBuilder,
  { filter, lookup }: FilterParameter,
  name: string,
  given: readonly string[],
): Condition | undefined {
  if (filter.kind === 'relation' && filter.field.many && lookup === 'exact')
    return builder.test(filter, 'in', given, name, true);
  const trimmed = (sent: string): string => (filter.type.kind === 'text' ? sent.trim() : sent);
  if (lookup === 'in' || lookup === 'range') {
    // Generated clients repeat the parameter for each value.
    const lists = given.map(trimmed).filter(Boolean);
    const items = lists.flatMap((list) => list.split(',')).filter((item) => item.trim() !== '');
    return lists.length > 0 ? builder.test(filter, lookup, items, name, true) : undefined;
  }
  const text = trimmed(given.at(-1) ?? '');
  if (text === '') return undefined;
  if (lookup !== 'isnull' && filter.type.kind !== 'boolean') return builder.test(filter, lookup, text, name, true);
  const flag = booleans.get(text.toLowerCase());
  if (flag !== undefined) return builder.test(filter, lookup, flag, name, true);
  return builder.context.runtime.strictParameters ? builder.refuse(name, message('badFlag')) : undefined;
}

/** `rest` is what is left of the name once the relations before it are followed. */
function follow(
  builder: FilterBuilder,
  listing: Listing,
  name: string,
  rest: string,
  given: readonly string[],
  depth: number,
): Condition | undefined {
  const parameter = parametersOf(listing).get(rest);
  if (parameter) return test(builder, parameter, name, given);
  for (const filter of listing.filters.values()) {
    const beyond = rest.startsWith(`${filter.name}__`) && relatedListing(builder.context.version, filter);
    if (!beyond || filter.kind !== 'relation') continue;
    builder.count(depth + 1);
    const inner = follow(builder, beyond, name, rest.slice(filter.name.length + 2), given, depth + 1);
    return inner && someThrough(filter.field.steps, inner);
  }
  return builder.context.runtime.strictParameters ? builder.refuse(name, message('unknownParameter')) : undefined;
}

export function parameterConditions(
  builder: FilterBuilder,
  listing: Listing,
  parameters: Readonly<Record<string, readonly string[]>>,
): Condition {
  return all(Object.entries(parameters).map(([name, given]) => follow(builder, listing, name, name, given, 0)));
}
