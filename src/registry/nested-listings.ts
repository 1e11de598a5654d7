// What a relation lets a caller ask of its rows. Their viewset's permissions do not apply on this path.
import type { Field, Filter, Listing, Serializer } from './compiled.js';
import type { Operand } from './conditions.js';

/** The field in which `serializer` shows what the listing's own serializer calls `name`. */
function counterpart(listing: Listing, serializer: Serializer, name: string): Field | undefined {
  const declared = listing.serializer.fields.get(name);
  if (!declared || serializer === listing.serializer) return declared;
  const typeOf = (field: Field): string | undefined =>
    field.kind === 'value' ? `${field.type.kind} ${field.operand?.column.type}` : field.kind;
  return [...serializer.fields.values()].find(
    (field) => field.readable && field.source === declared.source && typeOf(field) === typeOf(declared),
  );
}

function filterOn(field: Field | undefined, filter: Filter): Filter[] {
  if (filter.kind === 'value' && field?.kind === 'value' && field.operand)
    return [{ ...filter, name: field.name, operand: field.operand }];
  if (filter.kind !== 'relation' || field?.kind !== 'relation') return [];
  const [part, second] = field.key;
  const isComparable = !second || filter.lookups.every((lookup) => lookup === 'isnull');
  return part && isComparable ? [{ ...filter, name: field.name, type: part.type, field }] : [];
}

/** The listing's filters and orderings on the fields that the serializer shows, under its names and read rules. */
export function shownListing(listing: Listing, serializer: Serializer): Listing {
  const filters = [...listing.filters].flatMap(([name, filter]) =>
    filterOn(counterpart(listing, serializer, name), filter),
  );
  const ordering = [...listing.ordering].flatMap(([name, operand]): [string, Operand][] => {
    const field = counterpart(listing, serializer, name);
    if (field?.kind === 'value' && field.operand) return [[field.name, field.operand]];
    // A relation is ordered by through the steps of the listing's own field, which lack another's rule.
    return field?.kind === 'relation' && (serializer === listing.serializer || !field.canRead)
      ? [[field.name, operand]]
      : [];
  });
  return {
    ...listing,
    serializer,
    search: undefined,
    searchFields: undefined,
    filters: new Map(filters.map((filter) => [filter.name, filter])),
    ordering: new Map(ordering),
  };
}
