import { filterParameters } from '../../actions/index.js';
import type { FieldType } from '../../fields/field-type.js';
import { isPlainObject } from '../../models/values.js';
import type { Action, Field, Filter, Listing, Lookup, Resource, Version } from '../../registry/compiled.js';
import { isEnumValue, lookupNames, orderingValue } from '../../registry/names.js';
import type { Selection } from '../../store/selection.js';
import type { RestRequest } from '../contracts.js';
import { filterValues, reservedParameterTest } from '../own-parameters.js';
import { joinedValues, lastValue } from '../query.js';
import { askedSelection } from '../selection.js';
import { nameOfPart } from './keys.js';
import { mountOf } from './login-cookie.js';

/** Arguments as GraphQL text. An undefined one is left out. */
type PrintedArguments = Readonly<Record<string, string | number | undefined>>;

function booleanLiteral(text: string): string | undefined {
  if (/^(true|1)$/i.test(text)) return 'true';
  return /^(false|0)$/i.test(text) ? 'false' : undefined;
}

function literal({ kind, scalar, rules: { choices = [], allowBlank } }: FieldType, text: string): string | undefined {
  if (scalar === 'Boolean') return booleanLiteral(text);
  if (scalar === 'Int' || scalar === 'Float') return String(Number(text));
  const values: readonly string[] = Array.isArray(choices) ? choices : Object.keys(choices);
  return kind === 'choice' && !allowBlank && values.every(isEnumValue) ? text : JSON.stringify(text);
}

function pairs(values: PrintedArguments): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`));
}

function comparison(filter: Filter, lookup: Lookup, texts: readonly string[]): string | undefined {
  const last = texts.at(-1) ?? '';
  if (lookup === 'isnull') return pairs({ isnull: booleanLiteral(last) })[0];
  if (lookup !== 'in' && lookup !== 'range') {
    const value = /contains|with$|^iexact/.test(lookup) ? JSON.stringify(last) : literal(filter.type, last);
    return pairs({ [lookup === 'exact' ? 'equals' : lookup]: value })[0];
  }
  const items = texts.flatMap((text) => text.split(',')).filter((text) => text.trim());
  return `${lookup}: [${items.map((text) => literal(filter.type, text.trim())).join(', ')}]`;
}

/** `authors__age__gte=30` as `authors: { some: { age: { gte: 30 } } }`. */
function condition(version: Version, listing: Listing, name: string, texts: readonly string[]): string | undefined {
  if (texts.length === 0) return undefined;
  const parameter = filterParameters(version, listing).find((each) => each.name === name);
  if (parameter) {
    const { filter, lookup } = parameter;
    const anyOf = filter.kind === 'relation' && filter.field.many && lookup === 'exact' && texts.length > 1;
    if (anyOf) return `OR: [${texts.map((text) => `{ ${condition(version, listing, name, [text])} }`).join(', ')}]`;
    const compared = comparison(filter, lookup, texts);
    return compared && `${filter.name}: { ${compared} }`;
  }
  for (const step of listing.filters.values()) {
    if (step.kind !== 'relation' || !name.startsWith(`${step.name}__`)) continue;
    const target = step.field.target && version.listings.get(step.field.target);
    const inner = target && condition(version, target, name.slice(step.name.length + 2), texts);
    if (inner) return `${step.name}: { ${step.field.many ? 'some' : 'is'}: { ${inner} } }`;
  }
  return undefined;
}

/** Undefined on a nested route whose parent no filter can name. */
function filterArguments(
  request: RestRequest,
  { parents, topLevel }: Resource,
  listing: Listing,
): PrintedArguments | undefined {
  const { query, parent, caller, ownParameters, action } = request;
  const asked = Object.entries(filterValues(query, reservedParameterTest(ownParameters, action))).map(([name, texts]) =>
    condition(caller.version, listing, name, texts.filter(Boolean)),
  );
  const link = parents.find(({ resource }) => resource === parent?.resource)?.field;
  const byKey = parent && request.route?.parent?.resource.lookup[0]?.column === link?.key[0]?.column;
  const above = topLevel && byKey && link && condition(caller.version, listing, link.name, parent.lookup);
  if (parent && topLevel && !above) return undefined;
  const conditions = [above, ...asked].filter(Boolean).map((each) => `{ ${each} }`);
  const search = listing.search && lastValue(query, 'search');
  return {
    where: conditions.length > 1 ? `{ AND: [${conditions.join(', ')}] }` : conditions[0],
    search: search ? JSON.stringify(search) : undefined,
  };
}

function pageArguments(request: RestRequest, listing: Listing): PrintedArguments {
  const { query, pagination } = request;
  const { first, last, offset, after, before } = pagination.window({ query, sizes: listing, link: () => '' });
  const ordering = (joinedValues(query, 'ordering')?.split(',') ?? []).flatMap((term) => {
    const name = term.trim().replace(/^-/, '');
    return listing.ordering.has(name) ? orderingValue(term.trim(), request.caller.runtime.registry.spell) : [];
  });
  return {
    ordering: ordering.length > 0 ? `[${ordering.join(', ')}]` : undefined,
    first,
    last,
    offset: offset || undefined,
    after: after && JSON.stringify(after),
    before: before && JSON.stringify(before),
  };
}

function lookupArguments({ lookup: texts = [] }: RestRequest, resource: Resource): PrintedArguments {
  const { lookup } = resource;
  if (resource.singleton) return {};
  if (lookup.length === 0) return { id: JSON.stringify(texts[0]) };
  const names = lookupNames(resource);
  return Object.fromEntries(lookup.map((part, at) => [names[at], literal(part.type, texts[at] ?? '')]));
}

function parentArgument({ route, parent }: RestRequest, { parents }: Resource): PrintedArguments {
  const above = route?.parent?.resource;
  if (!above || above.singleton) return above && parents.length > 1 ? { [above.singular]: 'true' } : {};
  const parts = above.lookup.map(({ name, type }, at) => [name, literal(type, parent?.lookup[at] ?? '')] as const);
  return { [above.singular]: parts.length > 1 ? `{ ${pairs(Object.fromEntries(parts)).join(', ')} }` : parts[0]?.[1] };
}

function inputArgument({ query }: RestRequest, { input }: Action): PrintedArguments {
  const values = [...(input?.fields.values() ?? [])].flatMap((field) => {
    const text = field.input && lastValue(query, field.name);
    return text && field.kind === 'value' ? pairs({ [field.name]: literal(field.type, text) }) : [];
  });
  return { input: values.length > 0 ? `{ ${values.join(', ')} }` : undefined };
}

function block(head: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`${head} {`, ...lines.map((line) => `  ${line}`), '}'] : [head];
}

/** In GraphQL a relation is always an object, so one that REST gives as a key gives its key's fields. */
function keyLines(field: Field): string[] {
  if (field.kind !== 'relation' || !field.target) return [];
  const { target } = field;
  return field.key.flatMap((part) => {
    const holder = target.fields.get(nameOfPart(target, part) ?? '');
    return holder ? block(holder.name, keyLines(holder)) : '__typename';
  });
}

function selectionLines({ items }: Selection): string[] {
  return items.flatMap((item) =>
    'field' in item ? block(item.as, item.selection ? selectionLines(item.selection) : keyLines(item.field)) : [],
  );
}

function queryText(request: RestRequest, resource: Resource, action: Action): string | undefined {
  if (action.aggregates) return undefined;
  const { listing } = resource;
  const filters = action.filtered && listing ? filterArguments(request, resource, listing) : {};
  if (!filters) return undefined;
  const paged = action.kind === 'list' && listing;
  const given = pairs({
    ...(!resource.topLevel && parentArgument(request, resource)),
    ...(action.detail && lookupArguments(request, resource)),
    ...(action.kind === 'custom' && inputArgument(request, action)),
    ...filters,
    ...(paged && pageArguments(request, listing)),
  });
  // Where singular and plural are one word, the list gives way.
  const taken =
    paged && [...resource.actions.values()].some((other) => other !== action && other.operation === action.operation);
  const head = `${action.operation}${taken ? 'List' : ''}${given.length > 0 ? `(${given.join(', ')})` : ''}`;
  const fields = action.output ? selectionLines(askedSelection(request, action.output)) : [];
  const lines = block(head, paged ? ['totalCount', ...block('nodes', fields)] : fields);
  return block('query', lines).join('\n');
}

/** The address of GraphiQL, opened on the read that this request made. */
export function graphiqlUrl(request: RestRequest): string | undefined {
  const { resource, action, caller, ctx, options } = request;
  const graphql: unknown = Reflect.get(options, 'graphql');
  if (graphql === false || (isPlainObject(graphql) && graphql.graphiql === false)) return undefined;
  const query = resource && action?.operation && !action.writes && queryText(request, resource, action);
  const version = caller.version === caller.runtime.registry.defaultVersion ? '' : `/${caller.version.name}`;
  return query ? `${mountOf(ctx)}${version}/graphql?query=${encodeURIComponent(query)}` : undefined;
}
