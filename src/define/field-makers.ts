import type { RawBuilder } from 'kysely';
import type { FieldType } from '../fields/field-type.js';
import type { Upload } from '../fields/upload.js';
import type { InferOnly } from '../models/inference.js';
import type { ModelShape } from '../models/metadata.js';
import type { Awaitable, Json } from '../models/values.js';
import type { CredentialFieldMakers } from './credential-field-makers.js';
import type {
  ColumnOptions,
  DecimalRules,
  FileRules,
  LazySerializer,
  LinkOptions,
  ListRules,
  NestedOptions,
  RangeRules,
  ReadOptions,
  TextRules,
  WriteOptions,
} from './field-options.js';
import type { CheckedRule, OneOf, WrongKinds } from './mistakes.js';
import type {
  AnyAppTypes,
  AppTypes,
  ColumnName,
  ContextOf,
  ExactNeeds,
  ListName,
  ModelPath,
  NeededRow,
  NeedsOption,
  RelatedModel,
  RelationName,
  RuleOf,
  SerializerField,
  ValueAt,
} from './shapes.js';

/** The options that decide a field's type. */
interface TypeOptions<App extends AppTypes, Source extends string, WriteOnly, Required, Null> {
  /** The column that it reads, or a dotted path to one, where that is not its name. */
  readonly source?: OneOf<Source, ModelPath<App['model'], Source>>;
  readonly writeOnly?: WriteOnly;
  readonly required?: Required;
  readonly allowNull?: Null;
}

type DeclaredField<App extends AppTypes, Value, Source, WriteOnly, Required, Null, Output = Value> = SerializerField<
  App,
  Value | (true extends Null ? null : never) | (false extends Required ? undefined : never),
  [Source] extends [never] ? (true extends WriteOnly ? 'input' : 'column') : 'derived',
  true extends WriteOnly ? never : Output | (true extends Null ? null : never) | (false extends Required ? null : never)
>;

type TypedFieldMaker<Value, Rules = unknown, Output = Value> = <
  App extends AppTypes = AnyAppTypes,
  Source extends string = never,
  WriteOnly extends boolean = false,
  Required extends boolean = true,
  Null extends boolean = false,
  Stated = unknown,
>(
  options?: WriteOptions<App, Value> &
    Rules &
    TypeOptions<App, Source, WriteOnly, Required, Null> &
    InferOnly<Stated> &
    WrongKinds<Stated, WriteOptions<App, Value> & Rules>,
) => DeclaredField<App, Value, Source, WriteOnly, Required, Null, Output>;

/** A field or a plain serializer that gives a value its type. */
interface TypeOf<Value> {
  readonly declares: string;
  readonly types?: { readonly value: Value };
}

type ComputedValue<Value, Many, Null> =
  (true extends Many ? readonly Value[] : Value) | (true extends Null ? null | undefined : never);

type ComputeOptions<App extends AppTypes, Row, Value> =
  | { readonly get: (row: Row, context: ContextOf<App>) => Awaitable<Value>; readonly batch?: undefined }
  /** Called once for a whole response; returns one value for each row, in order. */
  | { readonly batch: (rows: Row[], context: ContextOf<App>) => Awaitable<readonly Value[]>; readonly get?: undefined };

type Expression<M extends ModelShape> = (
  row: { readonly [C in ColumnName<M>]: RawBuilder<unknown> },
) => RawBuilder<unknown>;

type AggregateFieldOptions<App extends AppTypes, R, Where = unknown> = ReadOptions<App> & {
  readonly where?: CheckedRule<
    RuleOf<App, RelatedModel<App['model'], R>>,
    Where,
    RelatedModel<App['model'], R>['where']
  > &
    InferOnly<Where>;
};

export interface FieldMakers extends CredentialFieldMakers {
  /** Text, trimmed unless `trim` is false. */
  readonly text: TypedFieldMaker<string, TextRules>;
  /** An email address. */
  readonly email: TypedFieldMaker<string, TextRules>;
  /** An absolute URL. */
  readonly url: TypedFieldMaker<string, TextRules>;
  /** Letters, digits, hyphens and underscores. */
  readonly slug: TypedFieldMaker<string, TextRules>;
  /** A UUID, shown in lower case with dashes. */
  readonly uuid: TypedFieldMaker<string>;
  /** A whole number. */
  readonly integer: TypedFieldMaker<number, RangeRules>;
  /** A whole number that hooks see as a `bigint`, and clients as text. */
  readonly bigInteger: TypedFieldMaker<bigint, RangeRules>;
  /** A floating-point number. */
  readonly float: TypedFieldMaker<number, RangeRules>;
  /** An exact number, which hooks and clients see as text. */
  readonly decimal: TypedFieldMaker<string, DecimalRules, string | number | bigint | { toFixed(): string }>;
  /** True or false. */
  readonly boolean: TypedFieldMaker<boolean>;
  /** A day, as `2024-02-29`. Hooks see midnight UTC. */
  readonly date: TypedFieldMaker<Date, RangeRules>;
  /** An instant, shown in UTC. */
  readonly dateTime: TypedFieldMaker<Date, RangeRules>;
  /** A time of day, as `13:45:00`. Hooks see it on 1970-01-01. */
  readonly time: TypedFieldMaker<Date, RangeRules>;
  /** Any JSON value. */
  readonly json: TypedFieldMaker<Json>;
  /** Binary data, as Base64. */
  readonly bytes: TypedFieldMaker<Uint8Array>;
  /** An upload, which reads as its URL. */
  readonly file: TypedFieldMaker<Upload, FileRules>;
  /** An upload that must be an image. */
  readonly image: TypedFieldMaker<Upload, FileRules>;

  /** One of these values, given as a list or as labels by value. */
  choice<
    const Choice extends string,
    App extends AppTypes = AnyAppTypes,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    choices: readonly Choice[] | Readonly<Record<Choice, string>>,
    options?: WriteOptions<App, NoInfer<Choice>> & { readonly enumName?: string } & TypeOptions<
        App,
        Source,
        WriteOnly,
        Required,
        Null
      >,
  ): DeclaredField<App, Choice, Source, WriteOnly, Required, Null>;

  /** A list whose items are each a `child`. */
  list<
    Item,
    App extends AppTypes = AnyAppTypes,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    child: TypeOf<Item>,
    options?: WriteOptions<App, NoInfer<Item>[]> & ListRules & TypeOptions<App, Source, WriteOnly, Required, Null>,
  ): DeclaredField<App, Item[], Source, WriteOnly, Required, Null>;

  /** A field of a type that `customType` made. */
  custom<
    Value,
    App extends AppTypes = AnyAppTypes,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    type: FieldType<Value>,
    options?: WriteOptions<App, NoInfer<Value>> & TypeOptions<App, Source, WriteOnly, Required, Null>,
  ): DeclaredField<App, Value, Source, WriteOnly, Required, Null, unknown>;

  /** A column or relation under another name, or at the end of a dotted path. */
  from<App extends AppTypes, const Source extends string>(
    source: OneOf<Source, ModelPath<App['model'], Source>>,
    options?: Source extends keyof App['model']['row']
      ? ColumnOptions<App, NonNullable<App['model']['row'][Source]>>
      : Source extends RelationName<App['model']>
        ? LinkOptions<App, RelatedModel<App['model'], Source>, unknown>
        : LinkOptions<App, ModelShape & { readonly row: Record<string, unknown> }, unknown>,
  ): SerializerField<App, unknown, 'derived', ValueAt<App['model'], Source>>;

  /** An object that a plain serializer describes, or with `many` a list of them. */
  nested<
    Value,
    App extends AppTypes = AnyAppTypes,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
    Many extends boolean = false,
  >(
    serializer: TypeOf<Value>,
    options?: NestedOptions<App> & TypeOptions<App, Source, WriteOnly, Required, Null> & { readonly many?: Many },
  ): DeclaredField<App, true extends Many ? Value[] : Value, Source, WriteOnly, Required, Null>;
  /**
   * A relation that reads as objects, or an object inside a plain serializer or a Json column.
   *
   * @example
   * ```ts
   * serializer('Book', { fields: { authors: field.nested(() => authorSerializer, { write: 'ids' }) } });
   * ```
   */
  nested<App extends AppTypes = AnyAppTypes, Source extends string = never, WriteOnly extends boolean = false>(
    serializer: LazySerializer,
    options?: NestedOptions<App> & TypeOptions<App, Source, WriteOnly, boolean, boolean>,
  ): DeclaredField<App, unknown, Source, WriteOnly, true, false>;

  /**
   * A value worked out by a function. What it `needs` is read in the same statement as the rest.
   *
   * @example
   * ```ts
   * serializer('Book', {
   *   fields: {
   *     byline: field.computed(field.text(), {
   *       needs: { authors: { name: true } },
   *       get: (book) => book.authors.map((author) => author.name).join(', '),
   *     }),
   *   },
   * });
   * ```
   */
  computed<
    Value,
    App extends AppTypes = AnyAppTypes,
    const N extends object = Record<never, never>,
    Many extends boolean = false,
    Null extends boolean = false,
  >(
    type: TypeOf<Value>,
    options: ReadOptions<App> & {
      readonly needs?: N & NeedsOption<App['model']> & ExactNeeds<App['model'], N>;
      readonly many?: Many;
      readonly allowNull?: Null;
    } & ComputeOptions<App, NeededRow<App['model'], N>, NoInfer<ComputedValue<Value, Many, Null>>>,
  ): SerializerField<App, undefined, 'derived', ComputedValue<Value, Many, Null>>;

  /** How many related rows the caller may see. */
  count<App extends AppTypes, R extends ListName<App['model']>, Where = unknown>(
    relation: R,
    options?: AggregateFieldOptions<App, R, Where>,
  ): SerializerField<App, undefined, 'derived', number>;

  /**
   * Whether there is a related row that the caller may see.
   *
   * @example
   * ```ts
   * serializer('Book', { fields: { has_comments: field.exists('comments') } });
   * ```
   */
  exists<App extends AppTypes, R extends RelationName<App['model']>, Where = unknown>(
    relation: R,
    options?: AggregateFieldOptions<App, R, Where>,
  ): SerializerField<App, undefined, 'derived', boolean>;

  /** The sum of a column over the related rows that the caller may see, as in `lines.quantity`; 0 for none. */
  sum<App extends AppTypes, const Source extends string>(
    path: OneOf<Source, ModelPath<App['model'], Source>>,
    options?: AggregateFieldOptions<App, Source extends `${infer R}.${string}` ? R : never>,
  ): SerializerField<App, undefined, 'derived'>;

  /** An SQL aggregate over the related rows that the caller may see. */
  aggregate<App extends AppTypes, R extends ListName<App['model']>>(
    relation: R,
    type: TypeOf<unknown>,
    expression: Expression<RelatedModel<App['model'], R>>,
    options?: AggregateFieldOptions<App, R>,
  ): SerializerField<App, undefined, 'derived'>;

  /**
   * An SQL expression over the row's own columns.
   *
   * @example
   * ```ts
   * serializer('Book', { fields: { shout: field.sql(field.text(), (book) => sql`upper(${book.name})`) } });
   * ```
   */
  sql<App extends AppTypes>(
    type: TypeOf<unknown>,
    expression: Expression<App['model']>,
    options?: ReadOptions<App>,
  ): SerializerField<App, undefined, 'derived'>;
}
