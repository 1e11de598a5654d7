import { PothosError } from '@pothos/core';
import { type GraphQLObjectType, GraphQLSchema, validateSchema } from 'graphql';
import { StartupError } from '../../errors/startup.js';
import type { Registry, Version } from '../../registry/compiled.js';
import { convertGlobalIds } from '../execution/relay.js';
import { authorizeResolvers, type Override, wireGenerated } from '../execution/resolvers.js';
import type { GraphqlOptions, GraphqlSettings, GraphqlTools } from '../options.js';
import { SchemaBuilder } from './builder.js';
import { addOperations } from './operations.js';
import { outputType } from './outputs.js';

function findType(refs: ReadonlyMap<string, object>, name: string, version: Version): never {
  const ref = refs.get(name);
  if (ref) return ref as never;
  throw new StartupError(
    `graphql.extend: version ${version.name} has no generated type "${name}". Choose one of: ${[...refs.keys()].sort().join(', ')}.`,
  );
}

function toolsFor(registry: Registry, builder: SchemaBuilder, overrides: Map<string, Override>): GraphqlTools {
  const { version } = builder;
  const types = {};
  for (const model of Object.keys(registry.models.models)) {
    const get = (): unknown => {
      const serializer = version.primary.get(model);
      if (serializer) return builder.objects.get(builder.nameOf(serializer));
      throw new StartupError(
        `graphql.extend: ${model} has no GraphQL type. Register a viewset for it, or for a model whose serializer nests it.`,
      );
    };
    Object.defineProperty(types, model, { get });
  }
  const change = (field: string, override: Override): void => {
    if (overrides.has(field))
      throw new StartupError(`graphql.extend: ${field} is wrapped or replaced twice. Merge the two resolvers.`);
    overrides.set(field, override);
  };
  return {
    builder: builder.pothos as never,
    version: version.name,
    types,
    outputType: (name) => findType(builder.objects, name, version),
    inputType: (name) => findType(builder.inputs, name, version),
    replace: (field, resolve) => change(field, { kind: 'replace', resolve }),
    wrap: (field, resolve) => change(field, { kind: 'wrap', resolve }),
  };
}

/** The root types are always defined so that an application can add to them, but GraphQL allows no empty one. */
function withoutEmptyRoots(schema: GraphQLSchema): GraphQLSchema {
  const config = schema.toConfig();
  const isEmpty = (type?: GraphQLObjectType | null): boolean => Object.keys(type?.getFields() ?? {}).length === 0;
  const empty = new Set<unknown>([config.mutation, config.subscription].filter(isEmpty));
  return new GraphQLSchema({
    ...config,
    mutation: empty.has(config.mutation) ? undefined : config.mutation,
    subscription: empty.has(config.subscription) ? undefined : config.subscription,
    types: config.types.filter((type) => !empty.has(type)),
    assumeValid: false,
  });
}

function drawSchema(registry: Registry, version: Version, settings: GraphqlSettings): GraphQLSchema {
  const overrides = new Map<string, Override>();
  const generated = new Set<string>();
  const builder = new SchemaBuilder(registry, version, settings, (coordinate, meta) => {
    generated.add(coordinate);
    const override = overrides.get(coordinate);
    if (override?.kind === 'replace' && meta.kind === 'field' && meta.field.canRead) {
      throw new StartupError(
        `graphql.extend: replacing ${coordinate} would skip its "canRead". Use wrap, whose next() gives null where the rule fails.`,
      );
    }
    return wireGenerated(meta, override);
  });
  addOperations(builder);
  for (const serializer of version.primary.values()) outputType(builder, serializer);
  settings.extend?.(toolsFor(registry, builder, overrides));
  const schema = withoutEmptyRoots(builder.pothos.toSchema({ sortSchema: false }));
  const unknown = [...overrides.keys()].find((coordinate) => !generated.has(coordinate));
  if (unknown) {
    throw new StartupError(
      `graphql.extend: version ${version.name} has no generated field "${unknown}". Name one as "Type.field".`,
    );
  }
  if (settings.relay) convertGlobalIds(schema);
  authorizeResolvers(schema, Boolean(settings.pothos?.plugins.length));
  return schema;
}

/** One version's schema. It needs no database. */
export function buildSchema(registry: Registry, version: Version, options: GraphqlOptions): GraphQLSchema {
  const invalid = (reason: string): StartupError =>
    new StartupError(`The GraphQL schema of version ${version.name} is not valid; check graphql.extend. ${reason}`);
  try {
    const schema = drawSchema(registry, version, options.graphql || {});
    const [error] = validateSchema(schema);
    if (error) throw invalid(error.message);
    return schema;
  } catch (error) {
    throw error instanceof PothosError ? invalid(error.message) : error;
  }
}
