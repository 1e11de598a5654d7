// Global ids end at the edge of the schema: actions, hooks and resolvers of the application's meet only keys.
import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
  getNamedType,
  isInputObjectType,
  isObjectType,
} from 'graphql';
import { generatedAs, idConversionOf, type SchemaField } from '../field-meta.js';
import type { Arguments } from '../options.js';
import type { Resolver } from '../schema/builder.js';
import type { GlobalIds } from '../schema/global-ids.js';
import { stateOf } from './state.js';

function mapItems(value: unknown, change: (item: unknown) => unknown): unknown {
  if (value === null || value === undefined || value instanceof Error) return value;
  return Array.isArray(value) ? value.map((item) => mapItems(item, change)) : change(value);
}

/** Arguments or an input object, with a key in place of each global id. */
export function withKeys(values: Arguments, inputs: readonly (GraphQLArgument | GraphQLInputField)[]): Arguments {
  const changed = Object.assign(Object.create(Object.getPrototypeOf(values)), values);
  for (const input of inputs) {
    if (!Object.hasOwn(values, input.name)) continue;
    const type = getNamedType(input.type);
    const convert = isInputObjectType(type)
      ? (item: unknown): unknown => withKeys(item as Arguments, Object.values(type.getFields()))
      : idConversionOf(input);
    if (convert) changed[input.name] = mapItems(values[input.name], convert);
  }
  return changed;
}

function converting(resolve: Resolver, field: SchemaField): Resolver {
  const decoding: Resolver = (parent, args, context, info) =>
    resolve(parent, withKeys(args, field.args), context, info);
  const encode = idConversionOf(field);
  return encode ? async (...call) => mapItems(await decoding(...call), encode) : decoding;
}

export function convertGlobalIds(schema: GraphQLSchema): void {
  for (const type of Object.values(schema.getTypeMap())) {
    for (const field of isObjectType(type) ? Object.values(type.getFields()) : []) {
      const generated = generatedAs(field);
      // The arguments of a nested list are read when its statement is planned.
      const ignoresArguments = field.args.length === 0 || (generated?.meta.kind === 'field' && !generated.override);
      if (ignoresArguments && !idConversionOf(field)) continue;
      field.resolve &&= converting(field.resolve, field);
      field.subscribe &&= converting(field.subscribe, field);
    }
  }
}

/** `node` calls the resolver of the type's own query, so whatever guards that one, a wrapper or a plugin, holds. */
export function nodeResolver(ids: GlobalIds): Resolver {
  return async (parent, { id }, context, info) => {
    const found = ids.decode(id);
    if (!found?.type.retrieve) return null;
    for (const field of Object.values(info.parentType.getFields())) {
      const meta = generatedAs(field)?.meta;
      if (meta?.kind !== 'operation' || meta.action !== found.type.retrieve) continue;
      const args = Object.fromEntries(meta.lookup.map((name, index) => [name, found.values[index]]));
      const asField = { ...info, fieldName: field.name, returnType: field.type };
      const row = (await field.resolve?.(parent, args, context, asField)) as object | null | undefined;
      if (row) ids.nodeTypes.set(stateOf(context).originals.get(row) ?? row, found.type.name);
      return row;
    }
    return null;
  };
}
