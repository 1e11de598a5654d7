import type { Login } from '../access/login.js';
import type { Awaitable } from '../models/values.js';
import type { ActionKind, Lookup } from '../registry/compiled.js';
import type { Mixin, SerializerDeclaration } from '../registry/declarations.js';
import type { RestViewOptions } from '../rest/index.js';
import type { AccessOptions, BuiltInOverride, CustomAction } from './action.js';
import type { CustomFilter } from './filter.js';
import type { Logins } from './logins.js';
import type { CheckedRule, OneOf } from './mistakes.js';
import type { SaveHooks } from './serializer.js';
import type { AppTypes, ContextBehind, MemberName, ModelPath, NoSuchMember, RowOf, RuleOf } from './shapes.js';

/** A field of the serializer, or a path of its model. */
type FieldOrPath<App extends AppTypes, Known extends string, P extends string> = P extends Known
  ? P
  : ModelPath<App['model'], P> | Known;
type PrefixedName<
  App extends AppTypes,
  Known extends string,
  P extends string,
  Prefix extends string,
> = P extends `${infer Sign extends Prefix}${infer Rest}`
  ? `${Sign}${FieldOrPath<App, Known, Rest>}`
  : FieldOrPath<App, Known, P>;

type Reads = 'list' | 'retrieve' | 'events';

/** A custom action that is named as a built-in read is a GET, so a login for writes does not cover it. */
type InheritedBy<Name, When extends Login> = Name extends Reads ? ([When] extends ['always'] ? When : Login) : When;

type FamilyOf<Kind> = Kind extends Reads
  ? 'read'
  : Kind extends 'create' | 'bulkCreate'
    ? 'create'
    : Kind extends 'destroy' | 'bulkDestroy' | 'restore'
      ? 'destroy'
      : 'update';

type Actions<App extends AppTypes, L extends Logins> = {
  readonly [Kind in Exclude<ActionKind, 'custom'>]?:
    | BuiltInOverride<App, L[FamilyOf<Kind>]>
    | CustomAction<App, InheritedBy<Kind, L['inherited']>>
    | false;
} & {
  readonly [name: string]: BuiltInOverride<App, 'always'> | CustomAction<App, L['inherited']> | false | undefined;
};

/** The options that say nothing of one model, which a base viewset can hold. */
export interface BaseOptions<App extends AppTypes, L extends Logins = Logins>
  extends AccessOptions<App>,
    RestViewOptions {
  /** More built-in actions, such as `mixins.bulk`. */
  readonly mixins?: readonly Mixin[];
  /** The rows of a page, on both surfaces. */
  readonly pageSize?: number;
  /** The most rows that a client may ask for. */
  readonly maxPageSize?: number;
  /** Where the count of the list stops, on both surfaces. `Infinity` counts every row. */
  readonly maxCount?: number;
  /** Lets a PUT leave out fields, as a PATCH may. */
  readonly partialPut?: boolean;
  /** Custom actions, and overrides of built-in ones. False switches one off. */
  readonly actions?: Actions<App, L>;
}

export interface PlainViewSetOptions<App extends AppTypes, When extends Login = Login>
  extends AccessOptions<App>,
    RestViewOptions {
  readonly description?: string;
  /** What one row is called in route and operation names. */
  readonly singular?: string;
  readonly actions: Readonly<Record<string, CustomAction<App, When>>> & {
    readonly [Name in Reads]?: CustomAction<App, InheritedBy<Name, When>>;
  };
}

export interface ModelViewSetOptions<
  App extends AppTypes,
  Known extends string,
  Input,
  P extends string,
  F extends string,
  L extends Logins = Logins,
  Scope = unknown,
  Search = unknown,
> extends BaseOptions<App, L> {
  readonly description?: string;
  /** What one row is called in route and operation names. The model's name, unless stated. */
  readonly singular?: string;
  /** Narrows this viewset's lists and lookups. Only a policy narrows the other paths to the rows. */
  readonly scope?: CheckedRule<RuleOf<App, App['model'], L['everywhere']>, Scope, App['model']['where']>;
  /** The unique field, or fields, that find a row. The key, unless stated. */
  readonly lookup?: MemberName<App['model']> | Known | readonly (MemberName<App['model']> | Known)[];
  /** Also serves the rows under each parent: `{ publishers: 'publisher' }` names a viewset and the field that points at it. */
  readonly parents?: Readonly<Record<string, MemberName<App['model']> | Known>>;
  /** False serves the rows under their `parents` alone. GraphQL then takes the parent as an argument. */
  readonly topLevel?: boolean;
  /** Serves the one row in `scope` at the viewset's own path, with no lookup and no list: `/me/`. */
  readonly singleton?: boolean;
  /**
   * `all` offers every readable column and to-one relation, with each lookup that suits it. `all+lists` adds the reverse
   * and many-to-many relations, and those with a composite key.
   */
  readonly filters?:
    | 'all'
    | 'all+lists'
    | {
        readonly [Name in F]:
          | CustomFilter<App, L['everywhere']>
          | (Name extends FieldOrPath<App, Known, Name> ? true | readonly Lookup[] : NoSuchMember<App, Name>);
      };
  /** `^name` matches the start, and `=name` the whole. */
  readonly search?:
    | readonly OneOf<P, PrefixedName<App, Known, P, '^' | '='>>[]
    | CheckedRule<
        (term: string, context: ContextBehind<App, L['everywhere']>) => App['model']['where'] | boolean,
        Search,
        App['model']['where']
      >;
  /** What a client may order the list by. `relevance` is how well a row matches the search. */
  readonly ordering?: 'all' | readonly OneOf<P, FieldOrPath<App, Known | 'relevance', P>>[];
  /** `-name` is descending. */
  readonly defaultOrdering?: readonly OneOf<P, PrefixedName<App, Known | 'relevance', P, '-'>>[];
  /** Adds the action `aggregate`, which counts and totals the filtered list, as a whole or in groups. */
  readonly aggregate?:
    | false
    | {
        /** What a client may group by. A date or a time can also be grouped by day, week, month and year. */
        readonly groupBy?: readonly OneOf<P, FieldOrPath<App, Known, P>>[];
        /** What a client may count, sum and average, and take the least and the greatest of. */
        readonly measures?: readonly OneOf<P, FieldOrPath<App, Known, P>>[];
      };
  /** Takes the place of storing a new row. Call `save`, with any values that the server sets. */
  readonly performCreate?: SaveHooks<App, Input, L['create']>['create'];
  /** Takes the place of storing a change. Call `save`, with any values that the server sets. */
  readonly performUpdate?: SaveHooks<App, Input, L['update']>['update'];
  /** Takes the place of deleting a row. Call `destroy` to delete it. */
  readonly performDestroy?: (
    write: { row: RowOf<App>; destroy(): Promise<void> },
    context: ContextBehind<App, L['destroy']>,
  ) => Awaitable<unknown>;
  /** What differs in a version. False leaves the viewset out of it. */
  readonly versions?: Readonly<
    Record<
      string,
      false | (Omit<ModelViewSetOptions<App, string, Input, P, never, L>, 'versions' | 'filters'> & VersionChanges)
    >
  >;
}

interface VersionChanges {
  readonly serializer?: SerializerDeclaration;
  readonly filters?: Readonly<Record<string, true | readonly Lookup[]>>;
}
