import type { RawBuilder } from 'kysely';
import type { FieldType } from '../fields/field-type.js';
import type { Upload } from '../fields/upload.js';
import type { ModelShape } from '../models/metadata.js';
import type { Awaitable, Json } from '../models/values.js';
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
import type {
  AnyEnv,
  ColumnName,
  ContextOf,
  Env,
  ExactNeeds,
  ListName,
  ModelPath,
  NeededRow,
  NeedsOption,
  RelatedModel,
  RuleOf,
  TypedField,
} from './shapes.js';

/** The options that decide a field's type. */
interface TypeOptions<E extends Env, Source extends string, WriteOnly, Required, Null> {
  readonly source?: Source & ModelPath<E['model'], Source>;
  readonly writeOnly?: WriteOnly;
  readonly required?: Required;
  readonly allowNull?: Null;
}

type DeclaredField<E extends Env, Value, Source, WriteOnly, Required, Null> = TypedField<
  E,
  Value | (true extends Null ? null : never) | (false extends Required ? undefined : never),
  [Source] extends [never] ? (true extends WriteOnly ? 'input' : 'column') : 'derived'
>;

type TypedFieldMaker<Value, Rules = unknown> = <
  E extends Env = AnyEnv,
  Source extends string = never,
  WriteOnly extends boolean = false,
  Required extends boolean = true,
  Null extends boolean = false,
>(
  options?: WriteOptions<E, Value> & Rules & TypeOptions<E, Source, WriteOnly, Required, Null>,
) => DeclaredField<E, Value, Source, WriteOnly, Required, Null>;

/** A field or a plain serializer that gives a value its type. */
interface TypeOf<Value> {
  readonly declares: string;
  readonly types?: { readonly value: Value };
}

type ComputedValue<Value, Many, Null> =
  (true extends Many ? readonly Value[] : Value) | (true extends Null ? null | undefined : never);

type ComputeOptions<E extends Env, Row, Value> =
  | { readonly get: (row: Row, context: ContextOf<E>) => Awaitable<Value>; readonly batch?: undefined }
  /** Called once for a whole response; returns one value for each row, in order. */
  | { readonly batch: (rows: Row[], context: ContextOf<E>) => Awaitable<readonly Value[]>; readonly get?: undefined };

type Expression<M extends ModelShape> = (
  row: { readonly [C in ColumnName<M>]: RawBuilder<unknown> },
) => RawBuilder<unknown>;

type AggregateFieldOptions<E extends Env, R> = ReadOptions<E> & {
  readonly where?: RuleOf<E, RelatedModel<E['model'], R>>;
};

export interface FieldMakers {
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
  readonly decimal: TypedFieldMaker<string, DecimalRules>;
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
    E extends Env = AnyEnv,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    choices: readonly Choice[] | Readonly<Record<Choice, string>>,
    options?: WriteOptions<E, NoInfer<Choice>> & { readonly enumName?: string } & TypeOptions<
        E,
        Source,
        WriteOnly,
        Required,
        Null
      >,
  ): DeclaredField<E, Choice, Source, WriteOnly, Required, Null>;

  /** A list whose items are each a `child`. */
  list<
    Item,
    E extends Env = AnyEnv,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    child: TypeOf<Item>,
    options?: WriteOptions<E, NoInfer<Item>[]> & ListRules & TypeOptions<E, Source, WriteOnly, Required, Null>,
  ): DeclaredField<E, Item[], Source, WriteOnly, Required, Null>;

  /** A field of a type that `customType` made. */
  custom<
    Value,
    E extends Env = AnyEnv,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    type: FieldType<Value>,
    options?: WriteOptions<E, NoInfer<Value>> & TypeOptions<E, Source, WriteOnly, Required, Null>,
  ): DeclaredField<E, Value, Source, WriteOnly, Required, Null>;

  /** A column or relation under another name, or at the end of a dotted path. */
  from<E extends Env, const Source extends string>(
    source: Source & ModelPath<E['model'], Source>,
    options?: Source extends keyof E['model']['row']
      ? ColumnOptions<E, NonNullable<E['model']['row'][Source]>>
      : LinkOptions<E, ModelShape & { readonly row: Record<string, unknown> }, unknown>,
  ): TypedField<E, unknown, 'derived'>;

  /**
   * A relation that reads as objects, or an object inside a plain serializer or a Json column.
   *
   * @example
   * ```ts
   * serializer('Book', { fields: { authors: field.nested(() => authorSerializer, { write: 'ids' }) } });
   * ```
   */
  nested<E extends Env = AnyEnv, Source extends string = never, WriteOnly extends boolean = false>(
    serializer: LazySerializer,
    options?: NestedOptions<E> & TypeOptions<E, Source, WriteOnly, boolean, boolean>,
  ): DeclaredField<E, unknown, Source, WriteOnly, true, false>;
  /** An object that a plain serializer describes, or with `many` a list of them. */
  nested<
    Value,
    E extends Env = AnyEnv,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
    Many extends boolean = false,
  >(
    serializer: TypeOf<Value>,
    options?: NestedOptions<E> & TypeOptions<E, Source, WriteOnly, Required, Null> & { readonly many?: Many },
  ): DeclaredField<E, true extends Many ? Value[] : Value, Source, WriteOnly, Required, Null>;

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
    E extends Env = AnyEnv,
    const N extends NeedsOption<E['model']> = Record<never, never>,
    Many extends boolean = false,
    Null extends boolean = false,
  >(
    type: TypeOf<Value>,
    options: ReadOptions<E> & {
      readonly needs?: N & ExactNeeds<E['model'], N>;
      readonly many?: Many;
      readonly allowNull?: Null;
    } & ComputeOptions<E, NeededRow<E['model'], N>, NoInfer<ComputedValue<Value, Many, Null>>>,
  ): TypedField<E, undefined, 'derived'>;

  /** How many related rows the caller may see. */
  count<E extends Env, R extends ListName<E['model']>>(
    relation: R,
    options?: AggregateFieldOptions<E, R>,
  ): TypedField<E, undefined, 'derived'>;

  /** The sum of a column over the related rows that the caller may see, as in `lines.quantity`; 0 for none. */
  sum<E extends Env, const Source extends string>(
    path: Source & ModelPath<E['model'], Source>,
    options?: AggregateFieldOptions<E, Source extends `${infer R}.${string}` ? R : never>,
  ): TypedField<E, undefined, 'derived'>;

  /** An SQL aggregate over the related rows that the caller may see. */
  aggregate<E extends Env, R extends ListName<E['model']>>(
    relation: R,
    type: TypeOf<unknown>,
    expression: Expression<RelatedModel<E['model'], R>>,
    options?: AggregateFieldOptions<E, R>,
  ): TypedField<E, undefined, 'derived'>;

  /**
   * An SQL expression over the row's own columns.
   *
   * @example
   * ```ts
   * serializer('Book', { fields: { shout: field.sql(field.text(), (book) => sql`upper(${book.name})`) } });
   * ```
   */
  sql<E extends Env>(
    type: TypeOf<unknown>,
    expression: Expression<E['model']>,
    options?: ReadOptions<E>,
  ): TypedField<E, undefined, 'derived'>;
}
