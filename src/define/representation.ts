// A serializer's values outside its hooks: what `run` may return for it, and the JSON that `context.call` takes and gives.
// An outer condition on each exported type keeps its name out of inferred types, which an application could not import.
import type { Upload } from '../fields/upload.js';
import type { CarriedBy, OptionOf } from '../models/inference.js';
import type { ModelShape } from '../models/metadata.js';
import type { Json } from '../models/values.js';
import type { ColumnName, ListName, RelationName, ValueOf } from './shapes.js';

/** What a decimal field can show: text, a number, or Prisma's `Decimal`. */
export type DecimalValue = string | number | bigint | { toFixed(): string };

/** The values that a field can show. Never, if it is write-only. */
type OutputOf<Field> = Field extends { readonly types?: { readonly output: infer Output } } ? Output : unknown;

type OriginOf<Field> = Field extends { readonly types?: { readonly stands: infer Origin } } ? Origin : never;

export type Flat<T> = T extends unknown ? { [Key in keyof T]: T[Key] } : never;

/** A value as a client reads it. */
type AsJson<Value> = unknown extends Value
  ? Json
  : [Json] extends [Value]
    ? Json
    : [DecimalValue] extends [Value]
      ? string | Extract<Value, null>
      : EachAsJson<Value>;

type EachAsJson<Value> = Value extends Date | bigint | Uint8Array | Upload
  ? string
  : Value extends undefined
    ? null
    : Value extends readonly (infer Item)[]
      ? AsJson<Item>[]
      : Value extends object
        ? { -readonly [Key in keyof Value]-?: AsJson<Value[Key]> }
        : Value;

/** A value as a client sends it. */
export type AsInput<Value> = [Json] extends [Value]
  ? Value
  : Value extends Date | Uint8Array
    ? string
    : Value extends bigint
      ? string | number
      : Value extends Upload
        ? Value
        : Value extends readonly (infer Item)[]
          ? readonly AsInput<Item>[]
          : Value extends object
            ? { [Key in keyof Value]: AsInput<Value[Key]> }
            : Value;

type ShownKey<Fields, Key extends keyof Fields> = [OutputOf<Fields[Key]>] extends [never] ? never : Key;

/** The fields of a plain serializer, as JSON and as the object that they are read from. */
export type PlainShape<Fields, Value> = Fields extends unknown
  ? {
      input: AsInput<Value>;
      result: { -readonly [Key in keyof Fields as ShownKey<Fields, Key>]: AsJson<OutputOf<Fields[Key]>> };
      source: {
        -readonly [Key in keyof Fields as OriginOf<Fields[Key]> extends 'column' ? Key : never]: OutputOf<Fields[Key]>;
      };
    }
  : never;

type Has<Entry, Rule> = Entry extends object ? (Rule extends keyof Entry ? true : false) : false;

type ShownValue<M extends ModelShape, Name, Entry> = Entry extends { readonly declares: string }
  ? AsJson<OutputOf<Entry>> | (Name extends keyof M['row'] ? Extract<M['row'][Name], null> : never)
  : Name extends keyof M['row']
    ? AsJson<M['row'][Name]> | (true extends Has<Entry, 'canRead'> ? null : never)
    : Name extends ListName<M>
      ? Json[]
      : Json;

type Presence<Entry> = [Entry] extends [false | { readonly writeOnly: boolean }]
  ? 'never'
  : [OutputOf<Entry>] extends [never]
    ? 'never'
    : true extends Has<Entry, 'onRequest'>
      ? 'sometimes'
      : 'always';

type SentValue<M extends ModelShape, Name, Entry> = Entry extends { readonly declares: string }
  ? AsInput<ValueOf<Entry>> | (Name extends keyof M['row'] ? Extract<M['row'][Name], null> : never)
  : Name extends keyof M['row']
    ? AsInput<M['row'][Name]>
    : Json;

type NamesWith<Fields, Names, When> = Names extends unknown
  ? Presence<OptionOf<Fields, Names>> extends When
    ? Names & string
    : never
  : never;

/** As `'all'` has them. A foreign key is taken to be named after its relation. */
export type AllNames<M extends ModelShape> =
  Exclude<ColumnName<M>, `${RelationName<M>}${'_id' | 'Id'}`> | RelationName<M>;

/** The fields of a model serializer as JSON, laid over those of the serializer that it extends. */
export type ModelShapeOf<
  M extends ModelShape,
  Names extends string,
  Fields,
  Excluded extends string,
  Under,
> = M extends unknown
  ? {
      input: Flat<
        Omit<OptionOf<Under, 'input'>, Names | Excluded> & {
          [Name in Exclude<Names, Excluded>]?: SentValue<M, Name, OptionOf<Fields, Name>>;
        }
      >;
      result: Flat<
        Omit<OptionOf<Under, 'result'>, Names | Excluded> & {
          [Name in NamesWith<Fields, Exclude<Names, Excluded>, 'always'>]: ShownValue<M, Name, OptionOf<Fields, Name>>;
        } & {
          [Name in NamesWith<Fields, Exclude<Names, Excluded>, 'sometimes'>]?: ShownValue<
            M,
            Name,
            OptionOf<Fields, Name>
          >;
        }
      >;
    }
  : never;

/** One part of a serializer's shape: `input`, `result` or `source`. */
export type ShapePart<Serializer, Part, Otherwise> = Serializer extends { readonly shape?: infer Shape }
  ? unknown extends OptionOf<CarriedBy<Shape>, Part>
    ? Otherwise
    : OptionOf<CarriedBy<Shape>, Part>
  : Otherwise;

/** True where the application's own types say too little to find fault with. */
type IsUntyped<Given> = unknown extends Given ? true : [Json] extends [Given] ? true : false;

/**
 * What may be given where `Wanted` is shown. It refuses only what is sure to be wrong, so it takes `unknown`, a value that
 * might be null, and each spelling that a field can show.
 */
export type Showable<Wanted, Given, IsNested = false> = true extends IsUntyped<Given> | IsUntyped<Wanted>
  ? unknown
  :
      | Spellings<Wanted, NonNullable<Given>, IsNested>
      | (null extends Wanted ? undefined : never)
      | (undefined extends Wanted ? null : never)
      | ([NonNullable<Given>] extends [never] ? never : Extract<Given, null | undefined>);

type Spellings<Wanted, Given, IsNested> = Wanted extends string
  ? IsNested extends true
    ? DecimalValue
    : string
  : Wanted extends number
    ? number | Extract<Given, bigint | { toFixed(): string }>
    : Wanted extends bigint
      ? bigint | number | string
      : Wanted extends Date | Upload
        ? Wanted | string
        : Wanted extends readonly (infer Item)[]
          ? readonly Showable<Item, Given extends readonly (infer Each)[] ? Each : never, true>[]
          : Wanted extends Uint8Array | { toFixed(): string }
            ? Wanted
            : Wanted extends object
              ? ShowableObject<Wanted, Given, true>
              : Wanted;

type Member<Given, Key> = Given extends unknown ? (Key extends keyof Given ? Given[Key] : never) : never;

type MayBeAbsent<Wanted, Given, Key extends keyof Wanted> = [Extract<Wanted[Key], null | undefined>] extends [never]
  ? undefined extends Member<Given, Key>
    ? true
    : unknown extends Wanted[Key]
      ? true
      : false
  : true;

export type ShowableObject<Wanted, Given, IsNested = false> = string extends keyof Given
  ? object
  : Flat<
      {
        [Key in keyof Wanted as MayBeAbsent<Wanted, Given, Key> extends true ? never : Key]: Showable<
          Wanted[Key],
          Member<Given, Key>,
          IsNested
        >;
      } & {
        [Key in keyof Wanted as MayBeAbsent<Wanted, Given, Key> extends true ? Key : never]?: Showable<
          Wanted[Key],
          Member<Given, Key>,
          IsNested
        >;
      }
    >;

/** A row is read again by its key, so that is all that it needs. */
type KeyOf<M> = M extends { readonly key: infer Key; readonly row: infer Row } ? Pick<Row, Key & keyof Row> : object;

type SourceOf<Serializer> = Serializer extends { readonly types?: { readonly env: { readonly model: infer M } } }
  ? unknown extends M
    ? ShapePart<Serializer, 'source', unknown>
    : KeyOf<M>
  : ShapePart<Serializer, 'source', unknown>;

type One<Source, Given> = true extends IsUntyped<Given> ? unknown : ShowableObject<Source, NonNullable<Given>>;

/** What `run` may return for `Output`, given that it returns `Given`. `Nothing` stands for a 404, or the action's row. */
export type RunResult<Output, Many, Given, Nothing> = true extends IsUntyped<Given> | IsUntyped<SourceOf<Output>>
  ? unknown
  : [Many] extends [true]
    ? readonly One<SourceOf<Output>, Given extends readonly (infer Each)[] ? Each : never>[]
    : [Many] extends [false]
      ? One<SourceOf<Output>, Given> | Nothing
      : unknown;
