import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { TypeRules } from '../fields/field-type.js';
import type { ModelShape } from '../models/metadata.js';
import type { Awaitable } from '../models/values.js';
import type { AppTypes, ColumnName, ContextOf, MemberName, RuleOf, WriteData } from './shapes.js';

/** Stands for a serializer that may not exist yet. What it gives is checked at start-up, so that cycles compile. */
export type LazySerializer = () => void;

export interface ReadOptions<App extends AppTypes> {
  readonly description?: string;
  /** The reason, and what to use instead. */
  readonly deprecated?: string;
  /** Leaves the field out of REST responses until `?fields=` or `?expand=` names it: always, or where rows come in a list. */
  readonly onRequest?: boolean | 'inLists';
  /** The rows on which the caller may read it. Elsewhere it is null, in filters and orderings too. */
  readonly canRead?: RuleOf<App>;
}

type MessageKey =
  keyof TypeRules | 'required' | 'null' | 'blank' | 'empty' | 'invalid' | 'choice' | 'unique' | 'noSuchRow';

export interface WriteOptions<App extends AppTypes, Value, SetValue = Value> extends ReadOptions<App> {
  /** It is shown, and ignored in input. */
  readonly readOnly?: boolean;
  /** It is taken as input, and never shown. */
  readonly writeOnly?: boolean;
  /** It is set when the row is made, and never changes. */
  readonly createOnly?: boolean;
  /** Whether a create or a PUT must send it. */
  readonly required?: boolean;
  /** Whether null is a value. */
  readonly allowNull?: boolean;
  /** Used on create only. */
  readonly default?: Value | null | ((context: ContextOf<App>) => Awaitable<Value | null>);
  /** The server gives a new row this value, and no client can. `row` has the validated input. */
  readonly set?: (context: ContextOf<App>, row: WriteData<App['model']>) => Awaitable<SetValue | null | undefined>;
  /** Runs `set` again on each update that changes anything, or one of these columns and relations. */
  readonly setOnUpdate?: boolean | readonly MemberName<App['model']>[];
  /** Among the rows that are not deleted. A `@unique` of the model needs no declaring. */
  readonly unique?: boolean;
  /** The rows on which the caller may set it. */
  readonly canWrite?: RuleOf<App>;
  /** Replaces the message of a rule, by the rule's name. */
  readonly messages?: { readonly [Rule in MessageKey]?: string };
  /** A Zod, Valibot or other Standard Schema validator. Its output becomes the value. */
  readonly schema?: StandardSchemaV1;
  /** Throws a `ValidationError`, or returns a value to use instead, or nothing. Unless the value could be a boolean, false refuses it. */
  readonly validate?: (value: Value, context: ContextOf<App>) => unknown;
}

export type TextRules = Pick<TypeRules, 'allowBlank' | 'trim' | 'minLength' | 'maxLength' | 'pattern'>;
export type RangeRules = Pick<TypeRules, 'min' | 'max'>;
export type DecimalRules = Pick<TypeRules, 'min' | 'max' | 'digits' | 'places'>;
export type ListRules = Pick<TypeRules, 'minLength' | 'maxLength' | 'allowEmpty'>;
export type FileRules = Pick<TypeRules, 'maxBytes' | 'extensions' | 'folder' | 'private' | 'deleteUnused'>;

/** Rules laid over what the column says. A decimal is a string too, so strings take both kinds. */
export type ColumnOptions<App extends AppTypes, Value> = WriteOptions<App, Value> &
  ([Value] extends [string] ? TextRules & DecimalRules & Pick<TypeRules, 'choices'> : RangeRules & ListRules);

export interface LinkOptions<App extends AppTypes, To extends ModelShape, Value>
  extends WriteOptions<App, Value, Partial<To['row']> | string | number | bigint> {
  /** Reads and writes this column of the related row in place of its id. */
  readonly slug?: ColumnName<To>;
  /** The serializer for `?expand=` and GraphQL, when not that of the model's viewset. False allows the id alone. */
  readonly expand?: false | LazySerializer;
  /** Makes a reverse relation, or one through a model, writable. */
  readonly write?: 'ids';
  /** Makes a row for each slug that none has, by the serializer of the model's viewset or by the one given. */
  readonly createMissing?: boolean | LazySerializer;
  /** The order of a list, by columns of its rows. A minus in front is descending. */
  readonly defaultOrdering?: readonly (ColumnName<To> | `-${ColumnName<To>}`)[];
  readonly allowEmpty?: boolean;
}

export interface NestedOptions<App extends AppTypes> extends WriteOptions<App, unknown> {
  /** `ids` links rows that exist; `nested` makes and changes them. Without it, a relation is read-only. */
  readonly write?: 'ids' | 'nested';
  /** The order of a list, by columns of its rows. A minus in front is descending. */
  readonly defaultOrdering?: readonly string[];
  /** What a nested write does to a row that it leaves out. `unlink` unless stated. */
  readonly onRemove?: 'unlink' | 'delete';
  readonly allowEmpty?: boolean;
  /** For a plain serializer: a list of objects. */
  readonly many?: boolean;
}
