import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Context } from '../../access/context.js';
import type { FieldType } from '../../fields/field-type.js';
import type { Column, Model } from '../../models/metadata.js';
import type { Awaitable, Row } from '../../models/values.js';
import type { Operand, Rule, Step } from '../conditions.js';
import type { SerializerDeclaration } from '../declarations.js';

interface FieldBase {
  readonly name: string;
  /** The key under which hooks see the value: the column or relation, else the field's name. */
  readonly source: string;
  readonly description?: string;
  readonly deprecated?: string;
  readonly readable: boolean;
  /** Left out of REST responses until `?expand=` or `?fields=` names it. */
  readonly onRequest: boolean;
  /** The same, but only where its row is an item of a list. */
  readonly onRequestInLists?: boolean;
  /** Whether a read may give null, also because a policy or a rule hides the value. */
  readonly nullable: boolean;
  /** On which rows the caller may read it. Elsewhere it is null, or `[]` for a list of rows. */
  readonly canRead?: Rule;
  /** Absent on a read-only field. */
  readonly input?: InputRules;
  /** Present on a field that the server sets, which has no `input`. */
  readonly setter?: Setter;
}

export interface Setter {
  readonly value: (context: Context, row: Row) => Awaitable<unknown>;
  /** Whether an update sets it again: if anything changes, or one of these columns and relations. */
  readonly onUpdate: boolean | readonly string[];
}

export interface InputRules {
  readonly required: boolean;
  readonly allowNull: boolean;
  /** For a list of rows. */
  readonly allowEmpty: boolean;
  /** Set only when a row is made, as a natural key is. */
  readonly createOnly: boolean;
  /** The declared default: a value as hooks see it, or a function of the context. */
  readonly default?: unknown;
  readonly canWrite?: Rule;
  readonly messages: Readonly<Record<string, string>>;
  readonly schema?: StandardSchemaV1;
  readonly hook?: (value: unknown, context: Context) => Awaitable<unknown>;
}

/** A column, a column at the end of a dotted path, a value computed in SQL, or a value with no model. */
export interface ValueField extends FieldBase {
  readonly kind: 'value';
  /** Whether validation ends by hashing it. */
  readonly isPassword?: boolean;
  readonly type: FieldType;
  readonly operand?: Operand;
}

export interface RelationField extends FieldBase {
  readonly kind: 'relation';
  /** The relations followed; more than one for a dotted source or a many-to-many through a model. */
  readonly steps: readonly Step[];
  readonly many: boolean;
  /** How the rows read as objects. Without one, they read as `key` on both surfaces. */
  readonly target?: Serializer;
  /** Whether REST gives objects without being asked. Otherwise it gives `key`. */
  readonly nested: boolean;
  /** The id or slug that stands for a row. Several parts read and write as an object. */
  readonly key: readonly KeyPart[];
  /** `link` takes keys; `nested` takes objects that `target` validates, with their key if they exist. */
  readonly write?: 'link' | 'nested';
  /** Without it, a key that no row has is an error. */
  readonly createMissing?: CreateMissing;
  /** The order of a list unless a client asks for another. The key breaks ties. */
  readonly defaultOrdering?: readonly { readonly operand: Operand; readonly descending: boolean }[];
  /** What happens to a row that a nested write leaves out. */
  readonly onRemove: 'unlink' | 'delete';
  /** The write rules of the relation's other end, tested on each row that this end links or unlinks. */
  readonly farWriteRules: readonly Rule[];
}

export interface CreateMissing {
  /** Validates and saves a new row. */
  readonly serializer: Serializer;
  /** What names one row: the slug, and the columns within which it is unique, which the serializer sets. */
  readonly columns: readonly Column[];
}

export interface KeyPart {
  /** The public name: that of the field which shows the column, else the column's. */
  readonly name: string;
  readonly column: Column;
  readonly type: FieldType;
}

export interface Needs {
  readonly columns: readonly { readonly name: string; readonly operand: Operand }[];
  readonly relations: readonly { readonly step: Step; readonly needs: Needs }[];
}

export interface ComputedField extends FieldBase {
  readonly kind: 'computed';
  /** Whether it shows the caller's token. */
  readonly isToken?: boolean;
  /** Exactly one of `type` and `target`, which is a plain serializer. */
  readonly type?: FieldType;
  readonly target?: Serializer;
  readonly many: boolean;
  readonly needs: Needs;
  readonly get?: (row: Row, context: Context) => unknown;
  readonly batch?: (rows: Row[], context: Context) => Awaitable<readonly unknown[]>;
}

/** An object, or a list of them, inside a plain serializer or a JSON column. */
export interface ObjectField extends FieldBase {
  readonly kind: 'object';
  readonly target: Serializer;
  readonly many: boolean;
  readonly operand?: Operand;
}

export type Field = ValueField | RelationField | ComputedField | ObjectField;

export interface UniqueRule {
  readonly columns: readonly Column[];
  /** The fields that write those columns. */
  readonly fields: readonly Field[];
  /** Where the error goes: a field's name or `non_field_errors`. */
  readonly reportOn: string;
  readonly message?: string;
  /** A database constraint counts soft-deleted rows too; a declared rule does not. */
  readonly countsDeleted: boolean;
}

export interface Serializer {
  /** Unique in the registry, for cache keys. */
  readonly id: number;
  /** Unique in its version: the GraphQL type and the OpenAPI schema. */
  readonly name: string;
  readonly declaration: SerializerDeclaration;
  readonly description?: string;
  /** Absent on a plain serializer. */
  readonly model?: Model;
  /** The model's key. Empty without one. */
  readonly key: readonly KeyPart[];
  readonly fields: ReadonlyMap<string, Field>;
  /**
   * The name that a field has now, by its earlier ones.
   * @private Internal to Diptych.
   */
  readonly renamed: ReadonlyMap<string, string>;
  readonly uniques: readonly UniqueRule[];
  readonly validate?: (data: Row, context: Context, stored: Row | undefined) => Awaitable<unknown>;
  readonly create?: (write: { data: Row; save: Save }, context: Context) => Awaitable<Row>;
  readonly update?: (write: { row: Row; data: Row; save: Save }, context: Context) => Awaitable<unknown>;
}

/** Stores the validated data, with `extra` laid over it, and returns the stored row. */
export type Save = (extra?: Row) => Promise<Row>;
