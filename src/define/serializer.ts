import type { ModelShape } from '../models/metadata.js';
import type { Awaitable } from '../models/values.js';
import type { SerializerDeclaration, SerializerOptions } from '../registry/declarations.js';
import type { ColumnOptions, LinkOptions } from './field-options.js';
import type {
  AnyEnv,
  ContextOf,
  Env,
  MemberName,
  RelatedModel,
  RelatedRows,
  RelationName,
  RowOf,
  TypedField,
  ValueOf,
  WriteData,
} from './shapes.js';

type FieldEntry<E extends Env, Name> = Name extends keyof RowOf<E>
  ? boolean | ColumnOptions<E, NonNullable<RowOf<E>[Name]>> | TypedField<E>
  : Name extends RelationName<E['model']>
    ?
        | boolean
        | LinkOptions<E, RelatedModel<E['model'], Name>, NonNullable<RelatedRows<E['model'], Name>>>
        | TypedField<E>
    : false | TypedField<E, unknown, 'input' | 'derived'>;

type RuleName =
  keyof ColumnOptions<Env, string> | keyof ColumnOptions<Env, number> | keyof LinkOptions<Env, ModelShape, unknown>;

/** Refuses a misspelt rule, which inference would otherwise take in. */
type KnownRules<Fields> = {
  readonly [Name in keyof Fields]: Fields[Name] extends boolean | TypedField<never>
    ? unknown
    : { readonly [Rule in Exclude<keyof Fields[Name], RuleName>]: never };
};

/** The values of the write-only fields that no column holds. */
export type WriteOnlyValues<M extends ModelShape, Fields> = {
  [K in keyof Fields as Fields[K] extends TypedField<never, unknown, 'input'>
    ? Exclude<K, MemberName<M>>
    : never]: ValueOf<Fields[K]>;
};

/** Stores the validated data, with `extra` laid over it, and returns the stored row. */
export type TypedSave<E extends Env> = (extra?: Partial<WriteData<E['model']>>) => Promise<RowOf<E>>;

export interface SaveHooks<E extends Env, Input> {
  /** Takes the place of storing a new row. Call `save`, or store it yourself and return it. */
  readonly create?: (
    write: { data: WriteData<E['model']> & Input; save: TypedSave<E> },
    context: ContextOf<E>,
  ) => Awaitable<RowOf<E>>;
  /** Takes the place of storing a change. `data` holds only what the write names. */
  readonly update?: (
    write: { row: RowOf<E>; data: Partial<WriteData<E['model']> & Input>; save: TypedSave<E> },
    context: ContextOf<E>,
  ) => unknown;
}

export interface ModelSerializerOptions<E extends Env, Names extends string, Fields, Known extends string, Input>
  extends SaveHooks<E, NoInfer<Input & WriteOnlyValues<E['model'], Fields>>> {
  /** The type's name in GraphQL and OpenAPI. The model's, unless stated. */
  readonly name?: string;
  readonly description?: string;
  /** `'all'`, a list of names, or an object that gives each field `true`, its rules, or a `field.*`. */
  readonly fields?:
    | 'all'
    | readonly MemberName<E['model']>[]
    | (Fields & { readonly [Name in Names]: FieldEntry<E, Name> } & NoInfer<KnownRules<Fields>>);
  /** Fields to leave out. */
  readonly exclude?: readonly NoInfer<MemberName<E['model']> | Known>[];
  /** New names for fields. Hooks, filters and orderings go on using the old ones. */
  readonly rename?: { readonly [Name in NoInfer<MemberName<E['model']> | Known>]?: string };
  /** How many levels of relations read as objects. */
  readonly depth?: number;
  /** Combinations that no two live rows may share. A `@@unique` of the model needs no declaring. */
  readonly unique?: readonly {
    readonly fields: readonly NoInfer<MemberName<E['model']> | Names | Known>[];
    readonly reportOn?: NoInfer<MemberName<E['model']> | Names | Known>;
    readonly message?: string;
  }[];
  /** The object hook. `data` is the stored row merged with the change; a new row lacks what the database fills in. */
  readonly validate?: (
    data: WriteData<E['model']> & NoInfer<Input & WriteOnlyValues<E['model'], Fields>>,
    context: ContextOf<E>,
    stored: RowOf<E> | undefined,
  ) => unknown;
}

/** What `serializer` returns: the fields of a model that an API reads and writes. */
export interface ModelSerializer<E extends Env, Known extends string = string, Input = unknown>
  extends SerializerDeclaration {
  /** Carries types only. */
  readonly types?: {
    readonly env: E;
    readonly names: Known;
    readonly row: RowOf<E>;
    readonly value: WriteData<E['model']> & Input;
  };
  /** A serializer with these options laid over this one's. A field given as false is left out. */
  extend<Names extends string = never, Fields = unknown>(
    options: ModelSerializerOptions<E, Names, Fields, Known, Input>,
  ): ModelSerializer<E, Known | Names, Input & WriteOnlyValues<E['model'], Fields>>;
}

type FieldValues<Fields> = {
  [K in keyof Fields as undefined extends ValueOf<Fields[K]> ? never : K]: ValueOf<Fields[K]>;
} & {
  [K in keyof Fields as undefined extends ValueOf<Fields[K]> ? K : never]?: ValueOf<Fields[K]>;
};

/** What `plainSerializer` returns. `Value` is its validated data. */
export interface PlainSerializer<Value = unknown> extends SerializerDeclaration {
  /** Carries types only. */
  readonly types?: { readonly value: Value };
}

export type PlainSerializerMaker<E extends Env> = <Fields extends Readonly<Record<string, TypedField<E>>>>(
  name: string,
  options: {
    readonly description?: string;
    readonly fields: Fields;
    readonly validate?: (data: NoInfer<FieldValues<Fields>>, context: ContextOf<E>) => unknown;
  },
) => PlainSerializer<FieldValues<Fields>>;

/**
 * A serializer with no model: for an action's input or output, or a computed object.
 *
 * @example
 * ```ts
 * const discount = plainSerializer('Discount', { fields: { percent: field.integer({ min: 1, max: 90 }) } });
 * ```
 */
export const plainSerializer: PlainSerializerMaker<AnyEnv> = (name, options) => ({
  declares: 'serializer',
  layers: [{ ...options, name } as unknown as SerializerOptions],
});

export function declareSerializer(model: string, layers: readonly SerializerOptions[]): SerializerDeclaration {
  const extend = (options: SerializerOptions): SerializerDeclaration => declareSerializer(model, [...layers, options]);
  return Object.assign({ declares: 'serializer', model, layers } as const, { extend });
}
