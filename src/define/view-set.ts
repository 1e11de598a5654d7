import type { Login } from '../access/login.js';
import type { Carried, InferOnly, Observed } from '../models/inference.js';
import type { Awaitable } from '../models/values.js';
import { mergeActions } from '../registry/actions.js';
import type { ActionKind, Lookup } from '../registry/compiled.js';
import {
  type Mixin,
  type SerializerDeclaration,
  type ViewSetOptions as Untyped,
  type ViewSetDeclaration,
  viewSetOptionKeys,
} from '../registry/declarations.js';
import { ErrorLocation } from '../registry/error-location.js';
import { type RestViewOptions, restViewOptionKeys } from '../rest/index.js';
import type { AccessOptions, BuiltInOverride, CustomAction } from './action.js';
import type { CallsOf } from './calls.js';
import type { ActionLogin, Logins, LoginsOf, OverridesIn, StatedLogin } from './logins.js';
import type { CheckedRule, OneOf, WrongKinds } from './mistakes.js';
import type { ModelSerializer, SaveHooks } from './serializer.js';
import type {
  AnyAppTypes,
  AppTypes,
  ContextBehind,
  MemberName,
  ModelPath,
  NoSuchMember,
  RowOf,
  RuleOf,
} from './shapes.js';

/** A set of actions, for `api.register`. */
export interface ViewSet<Calls = unknown> extends ViewSetDeclaration {
  /** Carries types only. */
  readonly types?: Carried<Calls>;
}

const mixin = (...kinds: Mixin['kinds']): Mixin => ({ kinds });

/**
 * The built-in actions, for the `mixins` of a viewset.
 *
 * @example
 * ```ts
 * modelViewSet(bookSerializer, { mixins: [mixins.bulk, mixins.restore] });
 * ```
 */
export const mixins: Readonly<
  Record<
    'list' | 'create' | 'retrieve' | 'update' | 'destroy' | 'bulk' | 'restore' | 'events' | 'export' | 'import',
    Mixin
  >
> = {
  list: mixin('list'),
  create: mixin('create'),
  retrieve: mixin('retrieve'),
  update: mixin('update', 'partialUpdate'),
  destroy: mixin('destroy'),
  bulk: mixin('bulkCreate', 'bulkUpdate', 'bulkDestroy'),
  restore: mixin('restore'),
  events: mixin('events'),
  export: mixin('export'),
  import: { ...mixin('bulkCreate', 'bulkUpdate'), imports: true },
};

/** What `filter` returns, for the `filters` of a viewset. */
export interface CustomFilter<App extends AppTypes, When extends Login = Login> {
  readonly declares: 'filter';
  /** Carries types only. */
  readonly types?: (env: App, login: When) => void;
}

/**
 * A filter of the application's own, on both surfaces. `type` reads the client's value, and `where` makes a condition
 * of it.
 *
 * @example
 * ```ts
 * modelViewSet(bookSerializer, {
 *   filters: { cheaper_than: filter(field.decimal(), (price) => ({ price: { lt: price } })) },
 * });
 * ```
 */
export function filter<Value, App extends AppTypes, When extends Login = Login, Where = unknown>(
  type: { readonly declares: string; readonly types?: { readonly value: Value } },
  where: CheckedRule<
    (value: Value, context: ContextBehind<App, NoInfer<When>>) => App['model']['where'] | boolean,
    Where,
    App['model']['where']
  > &
    InferOnly<Where>,
  description?: string,
): CustomFilter<App, When>;
/**
 * Not to be called. Like that of `action`, this overload lets `where` know the viewset's permissions.
 * @private Internal to Diptych.
 */
export function filter<Never extends never>(never: Never): () => void;
export function filter(type: object, where?: unknown, description?: string): object {
  return { declares: 'filter', type, where, description };
}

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

type ActionNames<Names extends PropertyKey> = InferOnly<Names, { readonly actions: { [Name in Names]: unknown } }>;

/** Makes a viewset of a serializer: `modelViewSet`, a generic view, or what their `extend` returns. */
export interface ViewSetFactory<
  out BaseLogin extends Login = Login,
  out BaseOverrides extends ActionLogin = readonly [string, Login],
> {
  <
    App extends AppTypes,
    Known extends string,
    Input,
    const P extends string = never,
    F extends string = never,
    Shape = unknown,
    Stated = unknown,
    Keys extends PropertyKey = string,
    Names extends PropertyKey = never,
    Declared = unknown,
    Scope = never,
    Search = unknown,
  >(
    serializer: ModelSerializer<App, Known, Input, Shape>,
    options?: ModelViewSetOptions<
      NoInfer<App>,
      NoInfer<Known>,
      NoInfer<Input>,
      P,
      F,
      NoInfer<LoginsOf<BaseLogin, BaseOverrides, Stated, Keys, Names>>,
      () => Scope,
      Search
    > &
      InferOnly<Scope, { readonly scope: (context: never) => Scope } & { readonly search: Search }> &
      WrongKinds<Stated, BaseOptions<App>> &
      Observed<Stated, Keys> &
      ActionNames<Names> &
      InferOnly<Declared, { readonly actions: Declared }>,
  ): ViewSet<CallsOf<Declared, Shape>>;
  /** A base viewset: these options stand unless a viewset states its own; mixins and actions add up. */
  extend<App extends AppTypes = AnyAppTypes, Stated = unknown, Keys extends PropertyKey = string>(
    base: BaseOptions<App> & Observed<Stated, Keys>,
  ): ViewSetFactory<StatedLogin<Stated, Keys, BaseLogin>, BaseOverrides | OverridesIn<Stated, Keys>>;
}

function merge(base: Untyped, options: Untyped): Untyped {
  const location = new ErrorLocation(`Viewset of ${options.serializer?.model ?? 'actions'}`);
  for (const layer of [options, ...Object.values(options.versions ?? {})]) {
    if (!layer) continue;
    location.checkOptions(layer, [...viewSetOptionKeys, ...restViewOptionKeys]);
    for (const given of layer.mixins ?? []) {
      if (!Array.isArray(given?.kinds))
        location.fail(`"mixins" holds ${given}. Use those of \`mixins\`: ${Object.keys(mixins).join(', ')}.`);
    }
  }
  return {
    ...base,
    ...options,
    mixins: [...(base.mixins ?? []), ...(options.mixins ?? [])],
    actions: mergeActions(location, base.actions, options.actions),
  };
}

function viewSetFactory(base: Untyped): ViewSetFactory<string, never> {
  const make = (serializer: SerializerDeclaration, options?: object): ViewSet => ({
    declares: 'viewSet',
    options: merge(base, { ...options, serializer }),
  });
  return Object.assign(make, { extend: (options: object) => viewSetFactory(merge(base, options)) }) as never;
}

/**
 * A viewset over a model, with just the mixins that it names.
 *
 * @example
 * ```ts
 * genericViewSet(bookSerializer, { mixins: [mixins.list, mixins.create] });
 * ```
 */
export const genericViewSet: ViewSetFactory<string, never> = viewSetFactory({});

/** A viewset that lists and retrieves the rows of a model, and streams their events. */
export const readOnlyModelViewSet: ViewSetFactory<string, never> = genericViewSet.extend({
  mixins: [mixins.list, mixins.retrieve, mixins.events],
});

/**
 * A viewset that lists, retrieves, creates, updates and destroys the rows of a model, and streams their events. Unless
 * permissions are stated, anyone reads and staff write.
 *
 * @example
 * ```ts
 * const books = modelViewSet(bookSerializer, {
 *   permissions: [isAuthenticatedOrReadOnly],
 *   filters: { publisher: true, price: ['gte', 'lte'] },
 *   search: ['name', 'authors.name'],
 *   ordering: ['name', 'price'],
 * });
 * api.register('books', books);
 * ```
 */
export const modelViewSet: ViewSetFactory<string, never> = readOnlyModelViewSet.extend({
  mixins: [mixins.create, mixins.update, mixins.destroy],
});

export type PlainViewSetMaker<App extends AppTypes> = <
  Stated = unknown,
  Keys extends PropertyKey = string,
  Declared = unknown,
>(
  options: PlainViewSetOptions<App, NoInfer<StatedLogin<Stated, Keys, Login>>> &
    Observed<Stated, Keys> &
    InferOnly<Declared, { readonly actions: Declared }>,
) => ViewSet<CallsOf<Declared, unknown, false>>;

/**
 * A viewset of custom actions alone, with no model.
 *
 * @example
 * ```ts
 * api.register('clock', viewSet({ actions: { now: action({ method: 'GET', run: () => ({ ms: Date.now() }) }) } }));
 * ```
 */
export const viewSet: PlainViewSetMaker<AnyAppTypes> = (options) => ({
  declares: 'viewSet',
  options: merge({}, options as Untyped),
});
