// The root fields: one for each action that has an operation.
import { StartupError } from '../../errors/startup.js';
import type { Action, Resource } from '../../registry/compiled.js';
import { lookupNames, pascalCase } from '../../registry/names.js';
import { requiredParents } from '../../registry/parents.js';
import { aggregateArguments, groupConnectionType } from './aggregates.js';
import {
  type FieldConfig,
  type FieldConfigs,
  type InputConfigs,
  optional,
  type RootTypeName,
  required,
  rootTypeNames,
  type SchemaBuilder,
  type TypeRef,
} from './builder.js';
import { inputType, needsInput, takesInput } from './inputs.js';
import { orderingArgument, searchArgument, whereArgument } from './lists.js';
import { checkFieldName, GraphqlNames } from './names.js';
import { connectionType, eventType, orPlaceholder, outputType } from './outputs.js';
import { keyPartInput, keyType } from './values.js';

function ownerName(resource: Resource): string {
  // A letter that GraphQL cannot spell ends a word.
  return resource.serializer?.name ?? pascalCase(resource.singular.replace(/(?!^)\W/g, ' '));
}

function lookupArguments(builder: SchemaBuilder, resource: Resource, action: Action): InputConfigs {
  if (!action.detail) return {};
  const args: InputConfigs = {};
  for (const [index, name] of lookupNames(resource).entries()) {
    const part = resource.lookup[index];
    args[checkFieldName(name, `the lookup of ${resource.name}`)] = part
      ? keyPartInput(builder, part, name, ownerName(resource), true)
      : { type: required('ID') };
  }
  if (action.writes && resource.serializer?.model) {
    args.ifMatch = {
      type: optional('String'),
      description: "Refuses with 412 unless this is still the row's `_etag`.",
    };
  }
  return args;
}

/** A resource that is served only under its parents takes one as an argument, as its REST paths hold one. */
function parentArguments(builder: SchemaBuilder, resource: Resource, taken: InputConfigs): InputConfigs {
  const args: InputConfigs = {};
  for (const parent of requiredParents(builder.version, resource)) {
    const { singular, lookup, singleton } = parent;
    if (singleton && resource.parents.length === 1) continue;
    if (Object.hasOwn(taken, singular))
      throw new StartupError(`The parent "${parent.name}" cannot be the argument "${singular}". Set its "singular".`);
    const convertId = singleton ? undefined : builder.globalIds?.decoder(lookup);
    const of = singleton ? 'Boolean' : convertId ? 'ID' : keyType(builder, lookup, 'write', ownerName(parent));
    args[checkFieldName(singular, `the parents of ${resource.name}`)] = {
      type: { of, required: resource.parents.length === 1 },
      description: singleton ? 'True for the rows under it.' : `The ${lookupNames(parent).join(', ')} of the parent.`,
      convertId,
    };
  }
  return args;
}

function bodyArguments(builder: SchemaBuilder, resource: Resource, { kind, input, partial }: Action): InputConfigs {
  const listOf = (item: string | TypeRef): TypeRef => required(required(item));
  if (kind === 'bulkDestroy') {
    const convertId = builder.globalIds?.decoder(resource.lookup);
    const item = convertId ? 'ID' : keyType(builder, resource.lookup, 'write', ownerName(resource));
    return { ids: { type: listOf(item), convertId } };
  }
  if (!input) return {};
  const given = resource.topLevel ? [] : resource.parents.map(({ field }) => field.name);
  if (kind === 'bulkCreate') return { inputs: { type: listOf(inputType(builder, input, 'create', [], given)) } };
  if (kind === 'bulkUpdate')
    return { inputs: { type: listOf(inputType(builder, input, 'bulkUpdate', resource.lookup)) } };
  const mode = partial ? 'update' : kind === 'update' ? 'replace' : 'create';
  if (!takesInput(input, mode)) return {};
  const of = inputType(builder, input, mode, [], kind === 'create' ? given : []);
  return {
    input: { type: { of, required: kind !== 'custom' || needsInput(input, mode) } },
  };
}

function listArguments(builder: SchemaBuilder, resource: Resource, action: Action): InputConfigs {
  const { listing } = resource;
  const filters = action.filtered ? { ...whereArgument(builder, listing), ...searchArgument(listing) } : {};
  const ordering = action.kind === 'list' || (action.filtered && action.many) ? orderingArgument(builder, listing) : {};
  if (action.kind !== 'list' && !action.aggregates) return { ...filters, ...ordering };
  const size = listing && `${listing.pageSize} rows unless stated, and at most ${listing.maxPageSize}.`;
  return {
    ...filters,
    ...ordering,
    ...(action.aggregates && aggregateArguments(builder, resource, action.aggregates)),
    first: { type: optional('Int'), description: size },
    last: { type: optional('Int'), description: size },
    after: { type: optional('String') },
    before: { type: optional('String') },
    offset: { type: optional('Int') },
  };
}

function resultType(
  builder: SchemaBuilder,
  resource: Resource,
  { kind, output, many, aggregates }: Action,
): string | TypeRef {
  if (aggregates) return groupConnectionType(builder, resource, aggregates);
  if (kind === 'destroy') return keyType(builder, resource.lookup, 'read', ownerName(resource));
  if (kind === 'bulkDestroy') return required(keyType(builder, resource.lookup, 'read', ownerName(resource)));
  if (!output) return 'JSON';
  if (kind === 'list') return connectionType(builder, output);
  if (kind === 'events') return eventType(builder, output, resource.lookup);
  return many ? required(outputType(builder, output)) : outputType(builder, output);
}

function describeOperation(builder: SchemaBuilder, resource: Resource, action: Action): FieldConfig {
  const deletes = action.kind === 'destroy' || action.kind === 'bulkDestroy';
  const convertId = deletes ? builder.globalIds?.encoder(resource.serializer, resource.lookup) : undefined;
  const idType = convertId && (action.kind === 'destroy' ? 'ID' : required('ID'));
  const args = {
    ...lookupArguments(builder, resource, action),
    ...bodyArguments(builder, resource, action),
    ...listArguments(builder, resource, action),
  };
  return {
    meta: { kind: 'operation', resource, action, lookup: lookupNames(resource) },
    // Nullable, so that one refused field does not wipe the results of its neighbours, which may have committed.
    type: optional(idType ?? resultType(builder, resource, action)),
    convertId,
    args: { ...parentArguments(builder, resource, args), ...args },
    description: action.description ?? (action.kind === 'list' ? resource.description : undefined),
    deprecated: action.deprecated,
  };
}

function rootOf(action: Action): RootTypeName {
  if (action.kind === 'events') return 'Subscription';
  return action.writes ? 'Mutation' : 'Query';
}

function withNode({ globalIds: ids }: SchemaBuilder, queries: FieldConfigs): FieldConfigs {
  if (!ids) return queries;
  if (queries.node) {
    throw new StartupError(
      'graphql.relay needs the query "node", which a viewset has. Give that action another `operation`.',
    );
  }
  const description = 'The row with this global id, or null if it is missing or out of scope.';
  const args = { id: { type: required('ID') } };
  return { ...queries, node: { meta: { kind: 'node', ids }, type: optional('Node'), args, description } };
}

export function addOperations(builder: SchemaBuilder): void {
  for (const root of rootTypeNames) {
    const names = new GraphqlNames();
    const fields: FieldConfigs = {};
    for (const resource of builder.version.resources.values()) {
      // The list goes last, so that it is the one to give way where singular and plural are one word.
      const actions = [...resource.actions.values()].sort(
        (a, b) => Number(a.kind === 'list') - Number(b.kind === 'list'),
      );
      for (const action of actions) {
        if (action.operation === undefined || rootOf(action) !== root) continue;
        const name = names.claim(action.operation, action.kind === 'list' ? 'List' : '');
        fields[name] = describeOperation(builder, resource, action);
      }
    }
    builder.addRoot(root, root === 'Query' ? orPlaceholder(builder, withNode(builder, fields)) : fields);
  }
}
