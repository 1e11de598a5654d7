import type { Login } from '../access/login.js';
import type { Carried, InferOnly, OptionOf, Partly } from '../models/inference.js';
import type { ModelShape } from '../models/metadata.js';
import type { Awaitable } from '../models/values.js';
import type { SerializerDeclaration, SerializerOptions } from '../registry/declarations.js';
import type { ColumnOptions, LinkOptions } from './field-options.js';
import type { CheckedRule, Mistake, OptionType, UnlessGeneric } from './mistakes.js';
import type { AllNames, ModelShapeOf, PlainShape } from './representation.js';
import type {
  AnyAppTypes,
  AppTypes,
  ContextBehind,
  ContextOf,
  MemberName,
  NoSuchMember,
  RelatedModel,
  RelatedRows,
  RelationName,
  RowOf,
  SerializerField,
  ValueOf,
  WriteData,
} from './shapes.js';

type RulesOf<App extends AppTypes, Name> = Name extends keyof RowOf<App>
  ? ColumnOptions<App, NonNullable<RowOf<App>[Name]>>
  : Name extends RelationName<App['model']>
    ? LinkOptions<App, RelatedModel<App['model'], Name>, NonNullable<RelatedRows<App['model'], Name>>>
    : never;

type FieldOptionName =
  | keyof ColumnOptions<AppTypes, string>
  | keyof ColumnOptions<AppTypes, number>
  | keyof LinkOptions<AppTypes, ModelShape, unknown>;

type GivenRules<Given, Rules, Where> = {
  readonly [Rule in keyof Given]: Rule extends keyof Rules
    ? Rule extends 'canRead' | 'canWrite'
      ? CheckedRule<Rules[Rule], Given[Rule], Where>
      : OptionType<Rule, Given[Rule], Rules[Rule]>
    : Rule extends FieldOptionName
      ? unknown
      : `A field has no option "${Rule & string}"`;
};

type MemberEntry<App extends AppTypes, Rules, Given> = unknown extends Given
  ? boolean | Rules | SerializerField<App>
  : Given extends SerializerDeclaration
    ? 'A serializer goes in field.nested(() => serializer)'
    : Given extends ((...args: never[]) => unknown) | readonly unknown[]
      ? 'A field is true, an object of options, or a call such as field.text()'
      : Given extends { readonly declares: string }
        ? SerializerField<App>
        : Given extends object
          ? GivenRules<Given, Rules, App['model']['where']>
          : boolean;

type OwnField<App extends AppTypes> = false | SerializerField<App, unknown, 'input' | 'derived'>;

/** Of the forms that a field can take, only that of `Given`, so that an error speaks of that one alone. */
type FieldEntry<App extends AppTypes, Name, Given> =
  Name extends MemberName<App['model']>
    ? UnlessGeneric<MemberEntry<App, RulesOf<App, Name>, Given>, MemberEntry<App, RulesOf<App, Name>, unknown>>
    : unknown extends Given
      ? OwnField<App> | Mistake<NoSuchMember<App, Name>>
      : [Given] extends [false | SerializerField<never, unknown, 'input' | 'derived'>]
        ? OwnField<App>
        : NoSuchMember<App, Name>;

type FieldsOption<App extends AppTypes, Names extends string, Fields> = Fields extends string
  ? 'all' | readonly MemberName<App['model']>[]
  : Fields extends readonly unknown[]
    ? readonly MemberName<App['model']>[]
    : { readonly [Name in Names]: FieldEntry<App, Name, OptionOf<Fields, Name>> };

/** The values of the write-only fields that no column holds. The condition keeps this name out of inferred types. */
export type WriteOnlyValues<M extends ModelShape, Fields> = Fields extends unknown
  ? {
      [K in keyof Fields as Fields[K] extends SerializerField<never, unknown, 'input'>
        ? Exclude<K, MemberName<M>>
        : never]: ValueOf<Fields[K]>;
    }
  : never;

/** Stores the validated data, with `extra` laid over it, and returns the stored row. */
export type TypedSave<App extends AppTypes> = (extra?: Partial<WriteData<App['model']>>) => Promise<RowOf<App>>;

export interface SaveHooks<App extends AppTypes, Input, When extends Login = Login> {
  /** Takes the place of storing a new row. Call `save`, or store it yourself and return it. */
  readonly create?: (
    write: { data: WriteData<App['model']> & Input; save: TypedSave<App> },
    context: ContextBehind<App, When>,
  ) => Awaitable<RowOf<App>>;
  /** Takes the place of storing a change. `data` holds only what the write names. */
  readonly update?: (
    write: { row: RowOf<App>; data: Partial<WriteData<App['model']> & Input>; save: TypedSave<App> },
    context: ContextBehind<App, When>,
  ) => unknown;
}

export interface ModelSerializerOptions<
  App extends AppTypes,
  Names extends string,
  Fields,
  Known extends string,
  Input,
  Renamed extends string,
> extends SaveHooks<App, NoInfer<Input & WriteOnlyValues<App['model'], Fields>>> {
  /** The type's name in GraphQL and OpenAPI. The model's, unless stated. */
  readonly name?: string;
  readonly description?: string;
  /** `'all'`, a list of names, or an object that gives each field `true`, its rules, or a `field.*`. */
  readonly fields?: FieldsOption<App, Names, Fields> & InferOnly<Fields, Fields & Partly<Fields>>;
  /** Fields to leave out. */
  readonly exclude?: readonly NoInfer<MemberName<App['model']> | Known>[];
  /** New names for fields. Hooks, filters and orderings go on using the old ones. */
  readonly rename?: { readonly [Name in NoInfer<MemberName<App['model']> | Known>]?: Renamed };
  /** How many levels of relations read as objects. */
  readonly depth?: number;
  /** Combinations that no two live rows may share. A `@@unique` of the model needs no declaring. */
  readonly unique?: readonly {
    readonly fields: readonly NoInfer<MemberName<App['model']> | FieldNames<Names, Fields, never> | Known | Renamed>[];
    readonly reportOn?: NoInfer<MemberName<App['model']> | FieldNames<Names, Fields, never> | Known | Renamed>;
    readonly message?: string;
  }[];
  /** The object hook. `data` is the stored row merged with the change; a new row lacks what the database fills in. */
  readonly validate?: (
    data: WriteData<App['model']> & NoInfer<Input & WriteOnlyValues<App['model'], Fields>>,
    context: ContextOf<App>,
    stored: RowOf<App> | undefined,
  ) => unknown;
}

/** Infers the names in a list of `fields`, in `exclude` and in `rename`. */
export type NamedFields<Listed, Excluded, Renamed> = InferOnly<
  Listed,
  { readonly fields: readonly Listed[] } & { readonly exclude: readonly Excluded[] } & {
    readonly rename: Readonly<Record<string, Renamed>>;
  }
>;

/** The names that `fields` gives, in any of its forms. */
export type FieldNames<Names, Fields, Listed> = [Fields] extends [string | readonly unknown[]] ? Listed : Names;

/** The shape of a serializer that extends none. One that names no field has them all. */
export type FirstShape<M extends ModelShape, Names extends string, Fields, Excluded extends string> = [Names] extends [
  never,
]
  ? ModelShapeOf<M, AllNames<M>, { [Name in RelationName<M>]: { onRequest: true } }, Excluded, unknown>
  : ModelShapeOf<M, Names, Fields, Excluded, unknown>;

/** What `serializer` returns: the fields of a model that an API reads and writes. */
export interface ModelSerializer<App extends AppTypes, Known extends string = string, Input = unknown, Shape = unknown>
  extends SerializerDeclaration {
  /** Carries types only. */
  readonly types?: {
    readonly env: App;
    readonly names: Known;
    readonly row: RowOf<App>;
    readonly value: WriteData<App['model']> & Input;
  };
  /** Carries types only. */
  readonly shape?: Carried<Shape>;
  /** A serializer with these options laid over this one's. A field given as false is left out. */
  extend<
    Names extends string = never,
    Fields = unknown,
    Listed extends string = never,
    Excluded extends string = never,
    Renamed extends string = never,
  >(
    options: ModelSerializerOptions<App, Names, Fields, Known, Input, Renamed> & NamedFields<Listed, Excluded, Renamed>,
  ): ModelSerializer<
    App,
    Known | FieldNames<Names, Fields, Listed> | Renamed,
    Input & WriteOnlyValues<App['model'], Fields>,
    ModelShapeOf<App['model'], FieldNames<Names, Fields, Listed>, Fields, Excluded, Shape>
  >;
}

type FieldValues<Fields> = {
  [K in keyof Fields as undefined extends ValueOf<Fields[K]> ? never : K]: ValueOf<Fields[K]>;
} & {
  [K in keyof Fields as undefined extends ValueOf<Fields[K]> ? K : never]?: ValueOf<Fields[K]>;
};

/** What `plainSerializer` returns. `Value` is its validated data. */
export interface PlainSerializer<Value = unknown, Shape = unknown> extends SerializerDeclaration {
  /** Carries types only. */
  readonly shape?: Carried<Shape>;
  /** Carries types only. */
  readonly types?: { readonly value: Value };
}

export type PlainSerializerMaker<App extends AppTypes> = <
  Fields extends Readonly<Record<string, SerializerField<App>>>,
>(
  name: string,
  options: {
    readonly description?: string;
    readonly fields: Fields;
    readonly validate?: (data: NoInfer<FieldValues<Fields>>, context: ContextOf<App>) => unknown;
  },
) => PlainSerializer<FieldValues<Fields>, PlainShape<Fields, FieldValues<Fields>>>;

/**
 * A serializer with no model: for an action's input or output, or a computed object.
 *
 * @example
 * ```ts
 * const discount = plainSerializer('Discount', { fields: { percent: field.integer({ min: 1, max: 90 }) } });
 * ```
 */
export const plainSerializer: PlainSerializerMaker<AnyAppTypes> = (name, options) => ({
  declares: 'serializer',
  layers: [{ ...options, name } as unknown as SerializerOptions],
});

export function declareSerializer(model: string, layers: readonly SerializerOptions[]): SerializerDeclaration {
  const extend = (options: SerializerOptions): SerializerDeclaration => declareSerializer(model, [...layers, options]);
  return Object.assign({ declares: 'serializer', model, layers } as const, { extend });
}
