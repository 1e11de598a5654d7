import type { RawBuilder } from 'kysely';
import type { FieldType, TypeKind } from '../fields/field-type.js';
import type { Upload } from '../fields/upload.js';
import type { ModelShape } from '../models/metadata.js';
import type { Awaitable, Json } from '../models/values.js';
import type { FieldDeclaration, FieldOptions, TypedDeclaration } from '../registry/declarations.js';
import type {
  ColumnOptions,
  DecimalRules,
  FileRules,
  Later,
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
  Exactly,
  Field,
  ListName,
  Needed,
  Needs,
  Path,
  RuleOf,
  Target,
} from './shapes.js';

/** The options that decide a field's type. */
interface Flags<E extends Env, Source extends string, WriteOnly, Required, Null> {
  readonly source?: Source & Path<E['model'], Source>;
  readonly writeOnly?: WriteOnly;
  readonly required?: Required;
  readonly allowNull?: Null;
}

type Made<E extends Env, Value, Source, WriteOnly, Required, Null> = Field<
  E,
  Value | (true extends Null ? null : never) | (false extends Required ? undefined : never),
  [Source] extends [never] ? (true extends WriteOnly ? 'input' : 'column') : 'derived'
>;

type Typed<Value, Rules = unknown> = <
  E extends Env = AnyEnv,
  Source extends string = never,
  WriteOnly extends boolean = false,
  Required extends boolean = true,
  Null extends boolean = false,
>(
  options?: WriteOptions<E, Value> & Rules & Flags<E, Source, WriteOnly, Required, Null>,
) => Made<E, Value, Source, WriteOnly, Required, Null>;

/** A field or a plain serializer that gives a value its type. */
interface TypeOf<Value> {
  readonly declares: string;
  readonly types?: { readonly value: Value };
}

type Result<Value, Many, Null> =
  (true extends Many ? readonly Value[] : Value) | (true extends Null ? null | undefined : never);

type Computing<E extends Env, Row, Value> =
  | { readonly get: (row: Row, context: ContextOf<E>) => Awaitable<Value>; readonly batch?: undefined }
  /** Called once for a whole answer; answers one value for each row, in order. */
  | { readonly batch: (rows: Row[], context: ContextOf<E>) => Awaitable<readonly Value[]>; readonly get?: undefined };

type Expression<M extends ModelShape> = (
  row: { readonly [C in ColumnName<M>]: RawBuilder<unknown> },
) => RawBuilder<unknown>;

type Over<E extends Env, R> = ReadOptions<E> & { readonly where?: RuleOf<E, Target<E['model'], R>> };

export interface FieldMakers {
  readonly text: Typed<string, TextRules>;
  readonly email: Typed<string, TextRules>;
  readonly url: Typed<string, TextRules>;
  readonly slug: Typed<string, TextRules>;
  readonly uuid: Typed<string>;
  readonly integer: Typed<number, RangeRules>;
  readonly bigInteger: Typed<bigint, RangeRules>;
  readonly float: Typed<number, RangeRules>;
  readonly decimal: Typed<string, DecimalRules>;
  readonly boolean: Typed<boolean>;
  readonly date: Typed<Date, RangeRules>;
  readonly dateTime: Typed<Date, RangeRules>;
  readonly time: Typed<Date, RangeRules>;
  readonly json: Typed<Json>;
  readonly bytes: Typed<Uint8Array>;
  readonly file: Typed<Upload, FileRules>;
  readonly image: Typed<Upload, FileRules>;

  choice<
    const Choice extends string,
    E extends Env = AnyEnv,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    choices: readonly Choice[] | Readonly<Record<Choice, string>>,
    options?: WriteOptions<E, NoInfer<Choice>> & { readonly enumName?: string } & Flags<
        E,
        Source,
        WriteOnly,
        Required,
        Null
      >,
  ): Made<E, Choice, Source, WriteOnly, Required, Null>;

  list<
    Item,
    E extends Env = AnyEnv,
    Source extends string = never,
    WriteOnly extends boolean = false,
    Required extends boolean = true,
    Null extends boolean = false,
  >(
    child: TypeOf<Item>,
    options?: WriteOptions<E, NoInfer<Item>[]> & ListRules & Flags<E, Source, WriteOnly, Required, Null>,
  ): Made<E, Item[], Source, WriteOnly, Required, Null>;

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
    options?: WriteOptions<E, NoInfer<Value>> & Flags<E, Source, WriteOnly, Required, Null>,
  ): Made<E, Value, Source, WriteOnly, Required, Null>;

  /** A column or relation under another name, or at the end of a dotted path. */
  from<E extends Env, const Source extends string>(
    source: Source & Path<E['model'], Source>,
    options?: Source extends keyof E['model']['row']
      ? ColumnOptions<E, NonNullable<E['model']['row'][Source]>>
      : LinkOptions<E, ModelShape & { readonly row: Record<string, unknown> }, unknown>,
  ): Field<E, unknown, 'derived'>;

  /** A relation that reads as objects, or an object inside a plain serializer or a Json column. */
  nested<E extends Env = AnyEnv, Source extends string = never, WriteOnly extends boolean = false>(
    serializer: Later,
    options?: NestedOptions<E> & Flags<E, Source, WriteOnly, boolean, boolean>,
  ): Made<E, unknown, Source, WriteOnly, true, false>;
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
    options?: NestedOptions<E> & Flags<E, Source, WriteOnly, Required, Null> & { readonly many?: Many },
  ): Made<E, true extends Many ? Value[] : Value, Source, WriteOnly, Required, Null>;

  /** A value worked out by a function. What it `needs` is read in the same statement as the rest. */
  computed<
    Value,
    E extends Env = AnyEnv,
    const N extends Needs<E['model']> = Record<never, never>,
    Many extends boolean = false,
    Null extends boolean = false,
  >(
    type: TypeOf<Value>,
    options: ReadOptions<E> & {
      readonly needs?: N & Exactly<E['model'], N>;
      readonly many?: Many;
      readonly allowNull?: Null;
    } & Computing<E, Needed<E['model'], N>, NoInfer<Result<Value, Many, Null>>>,
  ): Field<E, undefined, 'derived'>;

  /** How many related rows the caller may see. */
  count<E extends Env, R extends ListName<E['model']>>(
    relation: R,
    options?: Over<E, R>,
  ): Field<E, undefined, 'derived'>;

  /** The sum of a column over the related rows that the caller may see, as in `lines.quantity`; 0 for none. */
  sum<E extends Env, const Source extends string>(
    path: Source & Path<E['model'], Source>,
    options?: Over<E, Source extends `${infer R}.${string}` ? R : never>,
  ): Field<E, undefined, 'derived'>;

  /** An SQL aggregate over the related rows that the caller may see. */
  aggregate<E extends Env, R extends ListName<E['model']>>(
    relation: R,
    type: TypeOf<unknown>,
    expression: Expression<Target<E['model'], R>>,
    options?: Over<E, R>,
  ): Field<E, undefined, 'derived'>;

  /** An SQL expression over the row's own columns. */
  sql<E extends Env>(
    type: TypeOf<unknown>,
    expression: Expression<E['model']>,
    options?: ReadOptions<E>,
  ): Field<E, undefined, 'derived'>;
}

type Declare<Made extends FieldDeclaration['declares']> = Extract<FieldDeclaration, { declares: Made }>;
type Computed = Declare<'computed'>;
type Sql = Declare<'sql'>;

const typed =
  (type: TypeKind | FieldType) =>
  (options: FieldOptions = {}): TypedDeclaration => ({ declares: 'typed', type, options });

const makers: Record<keyof FieldMakers, (...args: never[]) => FieldDeclaration> = {
  text: typed('text'),
  email: typed('email'),
  url: typed('url'),
  slug: typed('slug'),
  uuid: typed('uuid'),
  integer: typed('integer'),
  bigInteger: typed('bigInteger'),
  float: typed('float'),
  decimal: typed('decimal'),
  boolean: typed('boolean'),
  date: typed('date'),
  dateTime: typed('dateTime'),
  time: typed('time'),
  json: typed('json'),
  bytes: typed('bytes'),
  file: typed('file'),
  image: typed('image'),
  choice: (choices: FieldOptions['choices'], options?: FieldOptions) => typed('choice')({ ...options, choices }),
  list: (child: TypedDeclaration, options?: FieldOptions) => ({ ...typed('list')(options), child }),
  custom: (type: FieldType, options?: FieldOptions) => typed(type)(options),
  from: (source: string, options?: FieldOptions) => ({ declares: 'model', options: { ...options, source } }),
  nested: (target: unknown, options: FieldOptions = {}) => ({
    declares: 'nested',
    serializer: () => (typeof target === 'function' ? target() : target),
    options,
  }),
  computed: (type: Computed['type'], options: Computed['options']) => ({ declares: 'computed', type, options }),
  count: (over: string, options: Sql['options'] = {}) => ({
    declares: 'sql',
    over,
    type: typed('integer')(),
    build: 'count',
    options,
  }),
  sum: (over: string, options: Sql['options'] = {}) => ({ declares: 'sql', over, build: 'sum', options }),
  aggregate: (over: string, type: TypedDeclaration, build: Sql['build'], options: Sql['options'] = {}) => ({
    declares: 'sql',
    over,
    type,
    build,
    options,
  }),
  sql: (type: TypedDeclaration, build: Sql['build'], options: Sql['options'] = {}) => ({
    declares: 'sql',
    type,
    build,
    options,
  }),
};

export const field: FieldMakers = makers as unknown as FieldMakers;
