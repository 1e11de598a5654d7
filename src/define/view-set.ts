import type { Login } from '../access/login.js';
import type { Carried, InferOnly, Observed } from '../models/inference.js';
import { mergeActions } from '../registry/actions.js';
import {
  type Mixin,
  type SerializerDeclaration,
  type ViewSetOptions as Untyped,
  type ViewSetDeclaration,
  viewSetOptionKeys,
} from '../registry/declarations.js';
import { ErrorLocation } from '../registry/error-location.js';
import { restViewOptionKeys } from '../rest/index.js';
import type { CallsOf } from './calls.js';
import type { ActionLogin, LoginsOf, OverridesIn, StatedLogin } from './logins.js';
import type { WrongKinds, WrongWords } from './mistakes.js';
import type { ModelSerializer } from './serializer.js';
import type { AnyAppTypes, AppTypes } from './shapes.js';

import type { BaseOptions, ModelViewSetOptions, PlainViewSetOptions } from './view-set-options.js';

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

/** The kinds of value that the options on a model take. */
type OtherKinds = Record<'topLevel' | 'singleton', boolean> & Record<'search' | 'defaultOrdering' | 'parents', object>;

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
    options?: WrongWords<Stated, 'ordering' | 'filters', 'all' | 'all+lists'> &
      ModelViewSetOptions<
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
      WrongKinds<Stated, BaseOptions<App> & OtherKinds> &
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
