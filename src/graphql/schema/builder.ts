// Pothos infers its types from literal code, and ours come from data. The casts that this takes are all in this file.
import PothosBuilder, { InputListRef, ListRef, type SchemaTypes } from '@pothos/core';
import prismaPlugin from '@pothos/plugin-prisma';
import type { GraphQLFieldResolver } from 'graphql';
import type { Registry, Serializer, Version } from '../../registry/compiled.js';
import { stateOf } from '../execution/state.js';
import type { FieldMeta, GeneratedField, IdConversion } from '../field-meta.js';
import type { GraphqlSettings } from '../options.js';
import { columnSelectsPlugin } from './column-selects.js';
import { datamodelOf } from './datamodel.js';
import { GlobalIds } from './global-ids.js';
import { GraphqlNames } from './names.js';
import { rawScalarNames, rawScalars } from './scalars.js';

/** A named type, or a list. */
export interface TypeRef {
  readonly of: string | TypeRef;
  readonly required: boolean;
}

export interface InputConfig {
  readonly type: TypeRef;
  readonly description?: string;
  readonly deprecated?: string;
  readonly convertId?: IdConversion;
}

export type InputConfigs = Record<string, InputConfig>;

export interface FieldConfig extends InputConfig {
  readonly meta: FieldMeta;
  readonly args?: InputConfigs;
}

export type FieldConfigs = Record<string, FieldConfig>;

export type Resolver = GraphQLFieldResolver<unknown, object, Record<string, unknown>>;

export interface FieldResolvers extends Pick<GeneratedField, 'override'> {
  readonly resolve: Resolver;
  readonly subscribe?: Resolver;
}

export const rootTypeNames = ['Query', 'Mutation', 'Subscription'] as const;
export type RootTypeName = (typeof rootTypeNames)[number];

export function required(of: string | TypeRef): TypeRef {
  return { of, required: true };
}

export function optional(of: string | TypeRef): TypeRef {
  return { of, required: false };
}

interface FieldFactory {
  field(options: object): never;
  arg(options: object): never;
}

function outputParam({ of }: TypeRef): never {
  return (typeof of === 'string' ? of : new ListRef(outputParam(of), !of.required)) as never;
}

function inputParam({ of }: TypeRef): never {
  return (typeof of === 'string' ? of : new InputListRef(inputParam(of), of.required)) as never;
}

function inputOptions({ type, description, deprecated, convertId }: InputConfig): object {
  // GraphQL does not let a required input be deprecated.
  const deprecationReason = type.required ? undefined : deprecated;
  const extensions = { diptychConvertId: convertId };
  return { type: inputParam(type), required: type.required, description, deprecationReason, extensions };
}

function mapValues<T>(record: Record<string, T>, change: (value: T, name: string) => never): Record<string, never> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));
}

/** One version's schema while it is being drawn. Types refer to each other by name, which allows cycles. */
export class SchemaBuilder {
  readonly pothos: PothosSchemaTypes.SchemaBuilder<SchemaTypes>;
  /** Pothos's references to the generated object and input types, by name. */
  readonly objects = new Map<string, object>();
  readonly inputs = new Map<string, object>();
  readonly namesFromDeclarations: boolean;
  /** With the option `relay`. */
  readonly globalIds?: GlobalIds;
  readonly #names = new GraphqlNames([...rootTypeNames, 'Int', 'Float', 'String', 'Boolean', 'ID', ...rawScalarNames]);
  readonly #known = new Map<string, string>();
  readonly #claimed = new Map<Serializer, string>();

  constructor(
    readonly registry: Registry,
    readonly version: Version,
    { pothos, typeNames, relay }: GraphqlSettings,
    /** Asked only when the schema is built, by which time the application has made its changes. */
    private readonly wire: (coordinate: string, meta: FieldMeta) => FieldResolvers,
  ) {
    this.namesFromDeclarations = typeNames === 'declared';
    this.pothos = new PothosBuilder({
      ...pothos,
      plugins: [columnSelectsPlugin, ...new Set([...(pothos?.plugins ?? []), prismaPlugin])],
      prisma: {
        client: (context: object) => {
          const { writing, caller } = stateOf(context);
          return (writing?.executor ?? caller.runtime.database).prisma;
        },
        dmmf: datamodelOf(registry.models),
      },
    } as never) as never;
    for (const scalar of rawScalars()) this.pothos.addScalarType(scalar.name as never, scalar);
    if (relay) this.#addNodeInterface();
    // Serializers choose before the helper types do: a model called BookConnection keeps its name.
    for (const serializer of [...version.primary.values(), ...version.serializers]) this.nameOf(serializer);
    if (relay) this.globalIds = new GlobalIds(version, (serializer) => this.nameOf(serializer));
  }

  #addNodeInterface(): void {
    this.pothos.interfaceRef<{ __typename?: string }>(this.#names.claim('Node')).implement({
      description: 'A row that `node` finds by its global id.',
      fields: (t) => ({ id: t.id({ nullable: false } as never) }),
      // A hand-written field of this type states its rows' `__typename`.
      resolveType: (row) => this.globalIds?.nodeTypes.get(row) ?? row.__typename,
    });
  }

  nameOf(serializer: Serializer): string {
    const name = this.#claimed.get(serializer) ?? this.#names.claim(serializer.name, 'Type');
    this.#claimed.set(serializer, name);
    return name;
  }

  /** The first of these that is free, where helper types are named from declarations. */
  helperName(usual: string, specific: string): string {
    return this.namesFromDeclarations && this.#names.has(usual) ? specific : usual;
  }

  /** The name of the type known by `key`. The first to ask for it defines it. */
  once(key: string, wanted: string | Serializer, define: (name: string) => void): string {
    const known = this.#known.get(key);
    if (known) return known;
    const suffix = this.namesFromDeclarations ? 'Type' : '';
    const name = typeof wanted === 'string' ? this.#names.claim(wanted, suffix) : this.nameOf(wanted);
    this.#known.set(key, name);
    define(name);
    return name;
  }

  addEnum(name: string, values: Record<string, { value: string; description?: string }>): void {
    this.pothos.enumType(name, { values });
  }

  addInput(name: string, configs: InputConfigs, description?: string): void {
    const fields = (t: unknown): Record<string, never> =>
      mapValues(configs, (builder) => (t as FieldFactory).field(inputOptions(builder)));
    this.inputs.set(name, this.pothos.inputType(name, { description, fields }));
  }

  addObject(name: string, configs: FieldConfigs, serializer?: Serializer): void {
    const options = {
      description: serializer?.description,
      extensions: { diptychSerializer: serializer },
      interfaces: serializer && this.globalIds?.typeOf(serializer)?.retrieve ? ['Node' as never] : [],
      fields: this.#fields(name, configs),
    };
    const model = serializer?.model?.name;
    const naming = model && this.version.primary.get(model) === serializer ? { name } : { variant: name };
    const ref = model
      ? this.pothos.prismaObject(model as never, { ...options, ...naming } as never)
      : this.pothos.objectRef(name).implement(options);
    this.objects.set(name, ref);
  }

  addRoot(name: RootTypeName, configs: FieldConfigs): void {
    const options = { fields: this.#fields(name, configs) };
    if (name === 'Query') this.pothos.queryType(options);
    else if (name === 'Mutation') this.pothos.mutationType(options);
    else this.pothos.subscriptionType(options);
  }

  #fields(typeName: string, configs: FieldConfigs): (t: unknown) => Record<string, never> {
    return (t) =>
      mapValues(configs, ({ type, meta, args = {}, description, deprecated, convertId }, name) => {
        const { override, ...resolvers } = this.wire(`${typeName}.${name}`, meta);
        const generated: GeneratedField = { meta, override };
        return (t as FieldFactory).field({
          type: outputParam(type),
          nullable: !type.required,
          args: mapValues(args, (builder) => (t as FieldFactory).arg(inputOptions(builder))),
          description,
          deprecationReason: deprecated,
          extensions: { diptych: generated, diptychConvertId: convertId },
          ...resolvers,
        });
      });
  }
}
