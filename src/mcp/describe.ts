// The `describe` tool, by which an agent reads about one resource at a time.
import { relatedListing } from '../actions/lists/filters.js';
import { aggregateArguments, groupSchema } from '../json-schema/aggregates.js';
import { inputSchema } from '../json-schema/inputs.js';
import { arrayOf, compact, type JsonObject } from '../json-schema/keywords.js';
import { orderingSchema } from '../json-schema/lists.js';
import { Schemas } from '../json-schema/schemas.js';
import type { Json } from '../models/values.js';
import type { Action, Filter, Listing, Resource, Serializer, Version } from '../registry/compiled.js';
import { returnsList } from '../store/default-selection.js';
import { type ArgumentName, argumentsOf } from './arguments.js';
import type { ServedResource, ServedResources } from './served.js';
import { toolFor } from './tool-names.js';

/** A longer list of resources gives their names alone. */
const MOST_DESCRIBED = 50;
const DEEPEST_ROW = 3;

/** Stops at the rows of other resources, as relations lead on to the whole API. */
class ResourceSchemas extends Schemas {
  private depth = 0;

  constructor(
    readonly version: Version,
    private readonly served: ServedResources,
    private readonly own: Resource,
  ) {
    super(version, '#/$defs/');
  }

  /** The resource whose description has this serializer's fields. */
  homeOf(serializer: Serializer): string | undefined {
    const shows = ({ resource, actions }: ServedResource): boolean =>
      resource.serializer === serializer && actions.some(({ output }) => output === serializer);
    return [...this.served.values()].find(shows)?.resource.name;
  }

  override read(...given: Parameters<Schemas['read']>): JsonObject {
    const [serializer] = given;
    const home = this.depth > 0 && serializer !== this.own.serializer && this.homeOf(serializer);
    if (home) return { type: 'object', description: `A row of the resource "${home}".` };
    if (this.depth >= DEEPEST_ROW) return { type: 'object' };
    this.depth++;
    const schema = super.read(...given);
    this.depth--;
    return schema;
  }
}

function describeFilter(filter: Filter, schemas: ResourceSchemas): JsonObject {
  const related = relatedListing(schemas.version, filter);
  const steps = filter.kind === 'relation' && filter.field.many ? ['some', 'every', 'none'] : ['is'];
  const lookups = filter.lookups.map((lookup) => (lookup === 'exact' ? 'equals' : lookup));
  const resource = related?.filters.size ? schemas.homeOf(related.serializer) : undefined;
  return compact({
    description: filter.description,
    operators: resource ? [...lookups, ...steps] : lookups,
    value: schemas.value(filter.type, 'read'),
    resource,
  });
}

function describeListing(listing: Listing, taken: ReadonlySet<ArgumentName>, schemas: ResourceSchemas): JsonObject {
  const filters = (): JsonObject =>
    Object.fromEntries([...listing.filters].map(([name, filter]) => [name, describeFilter(filter, schemas)]));
  return compact({
    filters: taken.has('where') ? filters() : undefined,
    ordering: taken.has('ordering') && listing.ordering.size > 0 ? orderingSchema(listing.ordering) : undefined,
    first: taken.has('first') ? { default: listing.pageSize, maximum: listing.maxPageSize } : undefined,
  });
}

function describeAction(resource: Resource, action: Action, schemas: Schemas): JsonObject {
  const { kind, description, deprecated, output, many, aggregates } = action;
  const onlyParent = !resource.topLevel && resource.parents.length === 1 ? resource.parents[0] : undefined;
  const row = output && schemas.read(output, returnsList(action));
  return compact({
    tool: toolFor(action),
    description,
    deprecated,
    arguments: argumentsOf(resource, action),
    input: inputSchema(resource, action, schemas, onlyParent?.resource),
    [kind === 'list' ? 'results' : 'returns']: row && (many || kind === 'list' ? arrayOf(row) : row),
    ...(aggregates && {
      ...aggregateArguments(aggregates),
      results: arrayOf(groupSchema(resource, aggregates, schemas)),
    }),
  });
}

function idSchema(resource: Resource | undefined, schemas: Schemas): Json {
  if (resource?.singleton) return { const: true };
  const parts = resource?.lookup ?? [];
  if (parts.length === 0) return { type: 'string' };
  return { ...schemas.key(parts), description: `The row's ${parts.map(({ name }) => `\`${name}\``).join(' and ')}.` };
}

export function describeResource(
  version: Version,
  served: ServedResources,
  { resource, actions }: ServedResource,
): Json {
  const { name, description, listing, parents, topLevel } = resource;
  const schemas = new ResourceSchemas(version, served, resource);
  const taken = new Set(actions.flatMap((action) => argumentsOf(resource, action)));
  const parentIds = parents.map((one) => [one.resource, idSchema(version.resources.get(one.resource), schemas)]);
  return compact({
    resource: name,
    description,
    actions: Object.fromEntries(actions.map((action) => [action.name, describeAction(resource, action, schemas)])),
    id: taken.has('id') ? idSchema(resource, schemas) : undefined,
    parent: taken.has('parent') ? Object.fromEntries(parentIds) : undefined,
    parentRequired: !topLevel || undefined,
    ...(listing && describeListing(listing, taken, schemas)),
    $defs: schemas.all(),
  });
}

export function listResources(served: ServedResources, search = ''): Json {
  const words = [...new Set(search.toLowerCase().split(/\s+/))];
  const found = [...served.values()].filter(({ resource: { name, description = '' } }) => {
    const text = `${name} ${description}`.toLowerCase();
    return words.every((word) => text.includes(word));
  });
  if (found.length > MOST_DESCRIBED) return { resources: found.map(({ resource }) => resource.name) };
  return {
    resources: found.map(({ resource: { name, description }, actions }) =>
      compact({ name, description, actions: actions.map((action) => action.name) }),
    ),
  };
}
