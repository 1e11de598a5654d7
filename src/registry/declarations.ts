// Declarations as compilation reads them. Their precise types, by model, are in define/.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { AnyUser, Context, StateFunction } from '../access/context.js';
import type { Authenticator, Permission, Throttle } from '../access/contracts.js';
import type { FieldType, TypeKind, TypeRules } from '../fields/field-type.js';
import type { Model, Models } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type {
  ActionKind,
  ComputedField,
  DeleteRule,
  InputRules,
  Lookup,
  Method,
  Resource,
  Serializer,
  Setter,
} from './compiled.js';
import type { ExpressionOperand } from './conditions.js';

/** A Prisma `where` or a boolean, or a function of the caller that gives one. */
export type RuleDeclaration = object | boolean | ((context: Context) => object | boolean);

export interface FieldOptions extends Omit<TypeRules, 'child'> {
  readonly source?: string;
  readonly description?: string;
  readonly deprecated?: string;
  readonly readOnly?: boolean;
  readonly writeOnly?: boolean;
  readonly createOnly?: boolean;
  readonly onRequest?: boolean | 'inLists';
  readonly required?: boolean;
  readonly allowNull?: boolean;
  readonly default?: unknown;
  readonly set?: Setter['value'];
  readonly setOnUpdate?: Setter['onUpdate'];
  readonly unique?: boolean;
  readonly messages?: Readonly<Record<string, string>>;
  readonly schema?: StandardSchemaV1;
  readonly validate?: InputRules['hook'];
  readonly canRead?: RuleDeclaration;
  readonly canWrite?: RuleDeclaration;
  readonly slug?: string;
  readonly expand?: false | (() => unknown);
  readonly write?: 'ids' | 'nested';
  readonly createMissing?: boolean | (() => unknown);
  readonly defaultOrdering?: readonly string[];
  readonly onRemove?: 'unlink' | 'delete';
  readonly many?: boolean;
}

export interface TypedDeclaration {
  readonly declares: 'typed';
  readonly type: TypeKind | FieldType;
  readonly child?: TypedDeclaration;
  readonly isPassword?: boolean;
  readonly options: FieldOptions;
}

export interface ComputedDeclaration {
  readonly declares: 'computed';
  readonly isToken?: boolean;
  readonly type: TypedDeclaration | SerializerDeclaration;
  readonly options: FieldOptions & Pick<ComputedField, 'get' | 'batch'> & { readonly needs?: object };
}

export interface SqlDeclaration {
  readonly declares: 'sql';
  /** Absent when the column that `over` ends in gives it. */
  readonly type?: TypedDeclaration;
  /** A relation, or for a sum a relation and its column. */
  readonly over?: string;
  readonly build: ExpressionOperand['build'] | 'count' | 'exists' | 'sum';
  readonly options: FieldOptions & { readonly where?: RuleDeclaration };
}

export type FieldDeclaration =
  | { readonly declares: 'model'; readonly options: FieldOptions }
  | { readonly declares: 'nested'; readonly serializer: () => unknown; readonly options: FieldOptions }
  | TypedDeclaration
  | ComputedDeclaration
  | SqlDeclaration;

export interface SerializerOptions extends Pick<Serializer, 'validate' | 'create' | 'update' | 'description'> {
  readonly name?: string;
  readonly fields?: 'all' | readonly string[] | Readonly<Record<string, boolean | FieldOptions | FieldDeclaration>>;
  readonly exclude?: readonly string[];
  readonly rename?: Readonly<Record<string, string>>;
  readonly depth?: number;
  readonly unique?: readonly {
    readonly fields: readonly string[];
    readonly reportOn?: string;
    readonly message?: string;
  }[];
}

export interface SerializerDeclaration {
  readonly declares: 'serializer';
  readonly model?: string;
  /**
   * The options as first given, then those of each `extend`.
   * @private Internal to Diptych.
   */
  readonly layers: readonly SerializerOptions[];
}

/** What `policy` returns, for the `policies` of `createApi`. */
export interface PolicyDeclaration {
  readonly declares: 'policy';
  readonly model: string;
  /** @private Internal to Diptych. */
  readonly options: {
    readonly scope?: RuleDeclaration;
    readonly canCreate?: RuleDeclaration;
    readonly canUpdate?: RuleDeclaration;
    readonly afterUpdate?: RuleDeclaration;
    readonly canDelete?: RuleDeclaration;
    readonly fields?: Readonly<Record<string, Pick<FieldOptions, 'canRead' | 'canWrite' | 'createOnly'>>>;
    readonly onChange?: (change: { action: string; before?: Row; after?: Row }, context: Context) => unknown;
    readonly softDelete?: string;
    readonly onDelete?: Readonly<Record<string, DeleteRule>>;
  };
}

export interface AccessRules<User = AnyUser, Client = object, Added = unknown> {
  /** The first that knows the credentials gives the user. */
  readonly authenticators?: readonly Authenticator<User, Client>[];
  /** All of them must allow the call. `[isStaffOrReadOnly]` unless stated. */
  readonly permissions?: readonly Permission<Row, User, Client, Added>[];
  readonly throttles?: readonly Throttle<User, Client, Added>[];
}

/** A custom action, or what is overridden of a built-in one. */
export interface ActionOptions extends AccessRules {
  readonly declares?: 'action';
  /** For an action that needs no `run`. */
  readonly kind?: 'list' | 'link';
  /** Of `action.list`. */
  readonly scope?: RuleDeclaration;
  /** Of `action.link`. */
  readonly relation?: string;
  readonly to?: (call: never, context: Context) => unknown;
  readonly undo?: string;
  readonly description?: string;
  readonly deprecated?: string;
  readonly detail?: boolean;
  readonly method?: Method;
  readonly path?: string;
  readonly status?: number;
  readonly serializer?: SerializerDeclaration;
  readonly input?: SerializerDeclaration;
  readonly output?: SerializerDeclaration | false;
  readonly many?: boolean;
  readonly secret?: boolean;
  /** Of a login. Throws unless the user model has what it needs. */
  readonly checkUserModel?: (model: Model | undefined) => void;
  /** Read by REST. */
  readonly envelope?: unknown;
  readonly atomic?: boolean;
  readonly operation?: string | false;
  readonly run?: (call: never, context: Context) => unknown;
}

/** Some built-in actions: one of `mixins`. */
export interface Mixin {
  /** @private Internal to Diptych. */
  readonly kinds: readonly Exclude<ActionKind, 'custom'>[];
  /** @internal */
  readonly imports?: boolean;
}

export interface OwnFilter {
  readonly type: TypedDeclaration;
  readonly where: (value: unknown, context: Context) => object | boolean;
  readonly description?: string;
}

export interface AggregateDeclaration {
  readonly groupBy?: readonly string[];
  readonly measures?: readonly string[];
}

export interface ViewSetOptions
  extends AccessRules,
    Pick<Resource, 'performCreate' | 'performUpdate' | 'performDestroy'> {
  readonly serializer?: SerializerDeclaration;
  readonly description?: string;
  readonly singular?: string;
  readonly mixins?: readonly Mixin[];
  readonly scope?: RuleDeclaration;
  readonly lookup?: string | readonly string[];
  readonly parents?: Readonly<Record<string, string>>;
  readonly topLevel?: boolean;
  readonly singleton?: boolean;
  readonly filters?: 'all' | 'all+lists' | Readonly<Record<string, true | readonly Lookup[] | OwnFilter>>;
  readonly search?: readonly string[] | ((term: string, context: Context) => object | boolean);
  readonly ordering?: 'all' | readonly string[];
  readonly defaultOrdering?: readonly string[];
  readonly aggregate?: AggregateDeclaration | false;
  readonly pageSize?: number;
  readonly maxPageSize?: number;
  readonly partialPut?: boolean;
  readonly maxCount?: number;
  readonly actions?: Readonly<Record<string, ActionOptions | false>>;
  /** What differs in a version; false leaves the viewset out of it. */
  readonly versions?: Readonly<Record<string, ViewSetOptions | false>>;
}

export interface ViewSetDeclaration {
  readonly declares: 'viewSet';
  /** @private Internal to Diptych. */
  readonly options: ViewSetOptions;
}

export interface CoreOptions<User = AnyUser, Client = object, Added = unknown>
  extends AccessRules<User, Client, Added> {
  /** Stops start-up while a model that the API serves has no policy. */
  readonly requirePolicies?: boolean;
  /** Spells fields, filters, parameters and the keys of errors in camelCase. Declarations and hooks keep their names. */
  readonly camelCase?: boolean;
  /** At most one for each model. */
  readonly policies?: readonly PolicyDeclaration[];
  /** The versions on offer. The first is the default, unless `defaultVersion` names another. */
  readonly versions?: readonly string[];
  readonly defaultVersion?: string;
  /** The rows of a page, on both surfaces: 20 unless stated. */
  readonly pageSize?: number;
  /** The most rows that a client may ask for: 100 unless stated. */
  readonly maxPageSize?: number;
  /** Where the count of a list stops, on both surfaces. Every row is counted unless stated. */
  readonly maxCount?: number;
  /** Lets a PUT leave out fields, as a PATCH may. */
  readonly partialPut?: boolean;
  /** Serializers that only scripts use, and that no viewset leads to. */
  readonly serializers?: readonly SerializerDeclaration[];
}

export const coreOptionKeys = [
  'policies',
  'versions',
  'defaultVersion',
  'requirePolicies',
  'camelCase',
  'pageSize',
  'maxPageSize',
  'maxCount',
  'serializers',
  'partialPut',
  'authenticators',
  'permissions',
  'throttles',
] as const satisfies readonly (keyof CoreOptions)[];

export const viewSetOptionKeys = [
  'serializer',
  'description',
  'singular',
  'mixins',
  'scope',
  'lookup',
  'parents',
  'topLevel',
  'singleton',
  'filters',
  'search',
  'ordering',
  'defaultOrdering',
  'aggregate',
  'pageSize',
  'maxPageSize',
  'maxCount',
  'partialPut',
  'actions',
  'versions',
  'authenticators',
  'permissions',
  'throttles',
  'performCreate',
  'performUpdate',
  'performDestroy',
] as const satisfies readonly (keyof ViewSetOptions)[];

export interface DefineOptions {
  /** The name of the user model. */
  readonly user?: string;
  readonly activeColumn?: string;
  readonly staffColumn?: string;
  readonly state?: StateFunction;
}

export interface Declarations extends DefineOptions {
  readonly models: Models;
  readonly options: CoreOptions;
  readonly viewSets: readonly (readonly [name: string, viewSet: ViewSetDeclaration])[];
}
