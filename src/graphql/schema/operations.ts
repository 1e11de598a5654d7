// The root fields: one for each action that has an operation.
import type { Action, Resource } from '../../registry/compiled.js';
import { lookupNames } from '../roles.js';
import {
  type Draft,
  type FieldDraft,
  type FieldDrafts,
  type InputDrafts,
  optional,
  type RootTypeName,
  required,
  rootTypeNames,
  type Typing,
} from './draft.js';
import { inputType, needsInput, takesInput } from './inputs.js';
import { orderingArgument, searchArgument, whereArgument } from './lists.js';
import { checkFieldName, Names, pascalCase } from './names.js';
import { connectionType, eventType, orPlaceholder, outputType } from './outputs.js';
import { keyType } from './values.js';

function ownerName(resource: Resource): string {
  return resource.serializer?.name ?? pascalCase(resource.singular);
}

function lookupArguments(draft: Draft, resource: Resource, action: Action): InputDrafts {
  if (!action.detail) return {};
  const args: InputDrafts = {};
  for (const [index, name] of lookupNames(resource).entries()) {
    const part = resource.lookup[index];
    const type = part ? keyType(draft, [part], 'write', ownerName(resource)) : 'ID';
    args[checkFieldName(name, `the lookup of ${resource.name}`)] = { type: required(type) };
  }
  if (action.writes && resource.serializer?.model) {
    args.ifMatch = {
      type: optional('String'),
      description: "Refuses with 412 unless this is still the row's `_etag`.",
    };
  }
  return args;
}

function bodyArguments(draft: Draft, resource: Resource, { kind, input, method }: Action): InputDrafts {
  const listOf = (item: string | Typing): Typing => required(required(item));
  if (kind === 'bulkDestroy') {
    return { ids: { type: listOf(keyType(draft, resource.lookup, 'write', ownerName(resource))) } };
  }
  if (!input) return {};
  if (kind === 'bulkCreate') return { inputs: { type: listOf(inputType(draft, input, 'create')) } };
  if (kind === 'bulkUpdate')
    return { inputs: { type: listOf(inputType(draft, input, 'bulkUpdate', resource.lookup)) } };
  const mode = method === 'PATCH' ? 'update' : kind === 'update' ? 'replace' : 'create';
  if (!takesInput(input, mode)) return {};
  return {
    input: { type: { of: inputType(draft, input, mode), required: kind !== 'custom' || needsInput(input, mode) } },
  };
}

function listArguments(draft: Draft, { listing }: Resource, action: Action): InputDrafts {
  const filters = action.filtered ? { ...whereArgument(draft, listing), ...searchArgument(listing) } : {};
  const ordering = action.kind === 'list' || (action.filtered && action.many) ? orderingArgument(draft, listing) : {};
  if (action.kind !== 'list') return { ...filters, ...ordering };
  const size = listing && `${listing.pageSize} rows unless stated, and at most ${listing.maxPageSize}.`;
  return {
    ...filters,
    ...ordering,
    first: { type: optional('Int'), description: size },
    last: { type: optional('Int'), description: size },
    after: { type: optional('String') },
    before: { type: optional('String') },
    offset: { type: optional('Int') },
  };
}

function answerType(draft: Draft, resource: Resource, { kind, output, many }: Action): string | Typing {
  if (kind === 'destroy') return keyType(draft, resource.lookup, 'read', ownerName(resource));
  if (kind === 'bulkDestroy') return required(keyType(draft, resource.lookup, 'read', ownerName(resource)));
  if (!output) return 'JSON';
  if (kind === 'list') return connectionType(draft, output);
  if (kind === 'events') return eventType(draft, output, resource.lookup);
  return many ? required(outputType(draft, output)) : outputType(draft, output);
}

function describeOperation(draft: Draft, resource: Resource, action: Action): FieldDraft {
  return {
    role: { kind: 'operation', resource, action, lookup: lookupNames(resource) },
    // Nullable, so that one refused field does not wipe the answers of its neighbours, which may have committed.
    type: optional(answerType(draft, resource, action)),
    args: {
      ...lookupArguments(draft, resource, action),
      ...bodyArguments(draft, resource, action),
      ...listArguments(draft, resource, action),
    },
    description: action.description ?? (action.kind === 'list' ? resource.description : undefined),
    deprecated: action.deprecated,
  };
}

function rootOf(action: Action): RootTypeName {
  if (action.kind === 'events') return 'Subscription';
  return action.writes ? 'Mutation' : 'Query';
}

export function addOperations(draft: Draft): void {
  for (const root of rootTypeNames) {
    const names = new Names();
    const fields: FieldDrafts = {};
    for (const resource of draft.version.resources.values()) {
      // The list goes last, so that it is the one to give way where singular and plural are one word.
      const actions = [...resource.actions.values()].sort(
        (a, b) => Number(a.kind === 'list') - Number(b.kind === 'list'),
      );
      for (const action of actions) {
        if (action.operation === undefined || rootOf(action) !== root) continue;
        const name = names.claim(action.operation, action.kind === 'list' ? 'List' : '');
        fields[name] = describeOperation(draft, resource, action);
      }
    }
    draft.addRoot(root, root === 'Query' ? orPlaceholder(draft, fields) : fields);
  }
}
