// Pothos infers its types from literal code, and ours come from data. The casts that this takes are all in this file.
import SchemaBuilder, { InputListRef, ListRef, type SchemaTypes } from '@pothos/core';
import prismaPlugin from '@pothos/plugin-prisma';
import type { GraphQLFieldResolver } from 'graphql';
import type { Registry, Serializer, Version } from '../../registry/compiled.js';
import { exchangeOf } from '../execution/exchange.js';
import type { GraphqlSettings } from '../options.js';
import type { Generated, Role } from '../roles.js';
import { datamodelOf } from './datamodel.js';
import { Names } from './names.js';
import { rawScalarNames, rawScalars } from './scalars.js';

/** A named type, or a list. */
export interface Typing {
  readonly of: string | Typing;
  readonly required: boolean;
}

export interface InputDraft {
  readonly type: Typing;
  readonly description?: string;
  readonly deprecated?: string;
}

export type InputDrafts = Record<string, InputDraft>;

export interface FieldDraft extends InputDraft {
  readonly role: Role;
  readonly args?: InputDrafts;
}

export type FieldDrafts = Record<string, FieldDraft>;

export type Resolver = GraphQLFieldResolver<unknown, object, Record<string, unknown>>;

export interface Wiring extends Pick<Generated, 'override'> {
  readonly resolve: Resolver;
  readonly subscribe?: Resolver;
}

export const rootTypeNames = ['Query', 'Mutation', 'Subscription'] as const;
export type RootTypeName = (typeof rootTypeNames)[number];

export function required(of: string | Typing): Typing {
  return { of, required: true };
}

export function optional(of: string | Typing): Typing {
  return { of, required: false };
}

interface FieldFactory {
  field(options: object): never;
  arg(options: object): never;
}

function outputParam({ of }: Typing): never {
  return (typeof of === 'string' ? of : new ListRef(outputParam(of), !of.required)) as never;
}

function inputParam({ of }: Typing): never {
  return (typeof of === 'string' ? of : new InputListRef(inputParam(of), of.required)) as never;
}

function inputOptions({ type, description, deprecated }: InputDraft): object {
  // GraphQL does not let a required input be deprecated.
  const deprecationReason = type.required ? undefined : deprecated;
  return { type: inputParam(type), required: type.required, description, deprecationReason };
}

function mapValues<T>(record: Record<string, T>, change: (value: T, name: string) => never): Record<string, never> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));
}

/** One version's schema while it is being drawn. Types refer to each other by name, which allows cycles. */
export class Draft {
  readonly builder: PothosSchemaTypes.SchemaBuilder<SchemaTypes>;
  /** Pothos's references to the generated object and input types, by name. */
  readonly objects = new Map<string, object>();
  readonly inputs = new Map<string, object>();
  readonly #names = new Names([...rootTypeNames, 'Int', 'Float', 'String', 'Boolean', 'ID', ...rawScalarNames]);
  readonly #known = new Map<string, string>();
  readonly #claimed = new Map<Serializer, string>();

  constructor(
    registry: Registry,
    readonly version: Version,
    pothos: GraphqlSettings['pothos'],
    /** Asked only when the schema is built, by which time the application has made its changes. */
    private readonly wire: (coordinate: string, role: Role) => Wiring,
  ) {
    this.builder = new SchemaBuilder({
      ...pothos,
      plugins: [...new Set([...(pothos?.plugins ?? []), prismaPlugin])],
      prisma: {
        client: (context: object) => exchangeOf(context).caller.runtime.database.prisma,
        dmmf: datamodelOf(registry.models),
      },
    } as never) as never;
    for (const scalar of rawScalars()) this.builder.addScalarType(scalar.name as never, scalar);
    // Serializers choose before the helper types do: a model called BookConnection keeps its name.
    for (const serializer of [...version.primary.values(), ...version.serializers]) this.nameOf(serializer);
  }

  nameOf(serializer: Serializer): string {
    const name = this.#claimed.get(serializer) ?? this.#names.claim(serializer.name, 'Type');
    this.#claimed.set(serializer, name);
    return name;
  }

  /** The name of the type known by `key`. The first to ask for it defines it. */
  once(key: string, wanted: string | Serializer, define: (name: string) => void): string {
    const known = this.#known.get(key);
    if (known) return known;
    const name = typeof wanted === 'string' ? this.#names.claim(wanted) : this.nameOf(wanted);
    this.#known.set(key, name);
    define(name);
    return name;
  }

  addEnum(name: string, values: Record<string, { value: string; description?: string }>): void {
    this.builder.enumType(name, { values });
  }

  addInput(name: string, drafts: InputDrafts, description?: string): void {
    const fields = (t: unknown): Record<string, never> =>
      mapValues(drafts, (draft) => (t as FieldFactory).field(inputOptions(draft)));
    this.inputs.set(name, this.builder.inputType(name, { description, fields }));
  }

  addObject(name: string, drafts: FieldDrafts, serializer?: Serializer): void {
    const options = {
      description: serializer?.description,
      extensions: { diptychSerializer: serializer },
      fields: this.#fields(name, drafts),
    };
    const model = serializer?.model?.name;
    const naming = model && this.version.primary.get(model) === serializer ? { name } : { variant: name };
    const ref = model
      ? this.builder.prismaObject(model as never, { ...options, ...naming } as never)
      : this.builder.objectRef(name).implement(options);
    this.objects.set(name, ref);
  }

  addRoot(name: RootTypeName, drafts: FieldDrafts): void {
    const options = { fields: this.#fields(name, drafts) };
    if (name === 'Query') this.builder.queryType(options);
    else if (name === 'Mutation') this.builder.mutationType(options);
    else this.builder.subscriptionType(options);
  }

  #fields(typeName: string, drafts: FieldDrafts): (t: unknown) => Record<string, never> {
    return (t) =>
      mapValues(drafts, ({ type, role, args = {}, description, deprecated }, name) => {
        const { override, ...resolvers } = this.wire(`${typeName}.${name}`, role);
        const generated: Generated = { role, override };
        return (t as FieldFactory).field({
          type: outputParam(type),
          nullable: !type.required,
          args: mapValues(args, (draft) => (t as FieldFactory).arg(inputOptions(draft))),
          description,
          deprecationReason: deprecated,
          extensions: { diptych: generated },
          ...resolvers,
        });
      });
  }
}
