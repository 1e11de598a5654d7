// What compilation makes of the declarations: frozen data that the store, the actions and both surfaces read.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Context } from '../access/context.js';
import type { Authenticator, Permission, Throttle } from '../access/contracts.js';
import type { FieldType } from '../fields/field-type.js';
import type { Column, Model, Models, Provider, Relation } from '../models/metadata.js';
import type { Awaitable, Row } from '../models/values.js';
import type { Condition, Operand, Rule, Step } from './conditions.js';
import type { SerializerDeclaration } from './declarations.js';

interface FieldBase {
  readonly name: string;
  /** The key under which hooks see the value: the column or relation, else the field's name. */
  readonly source: string;
  readonly description?: string;
  readonly deprecated?: string;
  readonly readable: boolean;
  /** Left out of REST answers until `?expand=` or `?fields=` names it. */
  readonly onRequest: boolean;
  /** Whether a read may give null, also because a policy or a rule hides the value. */
  readonly nullable: boolean;
  /** On which rows the caller may read it. Elsewhere it is null, or `[]` for a list of rows. */
  readonly canRead?: Rule;
  /** Absent on a read-only field. */
  readonly input?: InputRules;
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
  /** What happens to a row that a nested write leaves out. */
  readonly onRemove: 'unlink' | 'delete';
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
  readonly uniques: readonly UniqueRule[];
  readonly validate?: (data: Row, context: Context, stored: Row | undefined) => Awaitable<unknown>;
  readonly create?: (write: { data: Row; save: Save }, context: Context) => Awaitable<Row>;
  readonly update?: (write: { row: Row; data: Row; save: Save }, context: Context) => Awaitable<unknown>;
}

/** Stores the validated data, with `extra` laid over it, and answers the stored row. */
export type Save = (extra?: Row) => Promise<Row>;

export type DeleteRule = 'cascade' | 'protect' | 'setNull' | 'setDefault' | 'doNothing';

/** Every model has one, declared or not. */
export interface Policy {
  readonly model: Model;
  readonly scope?: Rule;
  /** A boolean that is true, or a time that is set, on a deleted row. */
  readonly softDelete?: Column;
  /** What a delete does to the rows that point at the deleted one. */
  readonly onDelete: readonly { readonly relation: Relation; readonly rule: DeleteRule; readonly declared: boolean }[];
}

/** As `price__gte` in REST and `price: { gte }` in GraphQL, where `exact` is called `equals`. */
export type Lookup =
  | 'exact'
  | 'iexact'
  | 'in'
  | 'gt'
  | 'gte'
  | 'lt'
  | 'lte'
  | 'range'
  | 'contains'
  | 'icontains'
  | 'startswith'
  | 'istartswith'
  | 'endswith'
  | 'iendswith'
  | 'isnull';

interface FilterBase {
  /** Public, with `__` between the steps of a path. */
  readonly name: string;
  /** Reads one value of the filter. */
  readonly type: FieldType;
  readonly lookups: readonly Lookup[];
  readonly description?: string;
}

export type Filter =
  /** With `steps`, it matches when some row at their end does. */
  | (FilterBase & { readonly kind: 'value'; readonly steps: readonly Step[]; readonly operand: Operand })
  /**
   * Matches by key, and leads on to the target's own filters: `{ is }` on one row, and `{ some }`, `{ every }` and
   * `{ none }` on many; in REST, `authors__age__gte`.
   */
  | (FilterBase & { readonly kind: 'relation'; readonly field: RelationField })
  /** The application's own. It has the one lookup `exact`. */
  | (FilterBase & { readonly kind: 'own'; readonly where: (value: unknown, context: Context) => Condition });

export interface OrderTerm {
  readonly operand: Operand;
  readonly descending: boolean;
}

/** What a list of some rows can be asked, at the top level or nested. */
export interface Listing {
  /** The serializer of the viewset that declares it. */
  readonly serializer: Serializer;
  readonly filters: ReadonlyMap<string, Filter>;
  /** Absent when there is no search. */
  readonly search?: (term: string, context: Context) => Condition;
  /** By public name. */
  readonly ordering: ReadonlyMap<string, Operand>;
  readonly defaultOrdering: readonly OrderTerm[];
  /** Ends every ordering, so that no two rows tie. */
  readonly ties: readonly OrderTerm[];
  readonly pageSize: number;
  readonly maxPageSize: number;
}

export type ActionKind =
  | 'list'
  | 'retrieve'
  | 'create'
  | 'update'
  | 'partialUpdate'
  | 'destroy'
  | 'bulkCreate'
  | 'bulkUpdate'
  | 'bulkDestroy'
  | 'restore'
  | 'events'
  | 'custom';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

export interface Action {
  /** The kind, for all but custom actions. */
  readonly name: string;
  readonly kind: ActionKind;
  readonly description?: string;
  readonly deprecated?: string;
  /** Whether it acts on one row, found by the resource's lookup. */
  readonly detail: boolean;
  readonly method: Method;
  /** The segment after the list's or the row's path: `''`, `bulk`, `discount`. */
  readonly path: string;
  /** The status of a success. */
  readonly status: number;
  readonly writes: boolean;
  /** Whether it takes filters and a search. */
  readonly filtered: boolean;
  /** Validates the body or, for a GET, the query string. Bulk actions take a list of it. */
  readonly input?: Serializer;
  /** Absent when it answers nothing (204), or when a custom action answers untyped JSON. */
  readonly output?: Serializer;
  /** Whether the answer is an unpaged list of `output`. */
  readonly many: boolean;
  readonly authenticators: readonly Authenticator[];
  readonly permissions: readonly Permission[];
  readonly throttles: readonly Throttle[];
  /** Its answer is a secret, as a login's is: never stored for an idempotency key, and never cached. */
  readonly secret: boolean;
  /** False when it runs outside a transaction although it writes. */
  readonly atomic: boolean;
  /** The GraphQL field's name, or undefined when it has none. */
  readonly operation?: string;
  /** A custom action's body, or what overrides a stock one. */
  readonly run?: (call: never, context: Context) => Awaitable<unknown>;
}

export interface Resource {
  /** As registered: `books`, `auth/token`. It is the path, too. */
  readonly name: string;
  /** For route names (`book-list`) and operations (`createBook`), in camel case. */
  readonly singular: string;
  readonly plural: string;
  readonly description?: string;
  /** Absent on a plain viewset. */
  readonly serializer?: Serializer;
  readonly listing?: Listing;
  /** What finds one row. In a REST path, several parts are joined by commas. */
  readonly lookup: readonly KeyPart[];
  /** The viewset's own narrowing of its lists and lookups. */
  readonly scope?: Rule;
  /** Also served under each parent's row, as `/publishers/1/books/`. `field` points at the parent. */
  readonly parents: readonly { readonly resource: string; readonly field: RelationField }[];
  readonly actions: ReadonlyMap<string, Action>;
  readonly performCreate?: Serializer['create'];
  readonly performUpdate?: Serializer['update'];
  readonly performDestroy?: (write: { row: Row; destroy: () => Promise<void> }, context: Context) => Awaitable<unknown>;
  /** The declaration's options. Each surface reads its own from here: `pagination`, `renderers`. */
  readonly options: Readonly<Record<string, unknown>>;
}

export interface Version {
  readonly name: string;
  readonly resources: ReadonlyMap<string, Resource>;
  /** Every serializer that a resource leads to. */
  readonly serializers: readonly Serializer[];
  /** What each declaration, a script's too, compiles to in this version. */
  readonly declared: ReadonlyMap<SerializerDeclaration, Serializer>;
  /** By model: the serializer that a relation into it uses unless it names another. */
  readonly primary: ReadonlyMap<string, Serializer>;
  /** The filters and ordering that a relation takes, by the serializer that it leads to. */
  readonly listings: ReadonlyMap<Serializer, Listing>;
}

export interface Registry {
  readonly models: Models;
  readonly provider: Provider;
  readonly userModel?: Model;
  readonly policies: ReadonlyMap<string, Policy>;
  readonly versions: ReadonlyMap<string, Version>;
  readonly defaultVersion: Version;
  /** The application's own, for views that are no viewset. */
  readonly authenticators: readonly Authenticator[];
  readonly permissions: readonly Permission[];
  readonly throttles: readonly Throttle[];
}
