import type { Authenticator, Permission, Throttle } from '../access/contracts.js';
import type { ActionResult } from '../actions/contracts.js';
import type { Method } from '../registry/compiled.js';
import type { SerializerDeclaration } from '../registry/declarations.js';
import type { EnvelopeOption } from '../rest/body-options.js';
import type { LinkActionOptions, LinkPath, ListActionOptions } from './list-and-link.js';
import type { ModelSerializer, TypedSave } from './serializer.js';
import type { AnyAppTypes, AppTypes, ColumnName, ContextOf, RowOf } from './shapes.js';

export interface AccessOptions<App extends AppTypes> {
  readonly authenticators?: readonly Authenticator<App['user'], App['client']>[];
  /** All of them must allow the call. */
  readonly permissions?: readonly Permission<RowOf<App>, App['user'], App['client'], App['added']>[];
  readonly throttles?: readonly Throttle<App['user'], App['client'], App['added']>[];
}

interface CommonOptions<App extends AppTypes> extends AccessOptions<App> {
  readonly description?: string;
  /** The reason, and what to use instead. */
  readonly deprecated?: string;
  /** The GraphQL field's name, or false for none. */
  readonly operation?: string | false;
  /** False runs a write once and outside a transaction, so that slow work such as hashing holds up no other. */
  readonly atomic?: boolean;
  /** Keeps the response out of caches and out of the table of idempotency keys. */
  readonly secret?: boolean;
}

export interface BuiltInOverride<App extends AppTypes> extends CommonOptions<App> {
  readonly serializer?: SerializerDeclaration;
  /**
   * Takes the place of all that follows the load. Return what `next` gave, or else the row to show (rows, for a list).
   * `data` is the body, not yet validated.
   */
  readonly run?: (
    call: { row: RowOf<App> | undefined; data: unknown; next(): Promise<ActionResult> },
    context: ContextOf<App>,
  ) => unknown;
}

type AggregateOptions<Column> =
  { readonly count: true } | { readonly min: Column } | { readonly max: Column } | { readonly sum: Column };

type AggregateValue<Row, A> = A extends { readonly count: true } ? number : Row[A[keyof A] & keyof Row] | null;

/** The list that an action on it works with: filtered, searched, and as the caller may see it. */
export interface ListCall<App extends AppTypes, Input> {
  /** The data that `input` validated. */
  readonly input: Input;
  /** Reads the whole rows, as a hook sees them. */
  rows(): Promise<RowOf<App>[]>;
  /** Works out values in the database: `aggregate({ total: { sum: 'price' } })`. */
  aggregate<const A extends Readonly<Record<string, AggregateOptions<ColumnName<App['model']>>>>>(
    wanted: A,
  ): Promise<{ -readonly [K in keyof A]: AggregateValue<RowOf<App>, A[K]> }>;
}

export interface DetailCall<App extends AppTypes, Input> {
  /** The data that `input` validated. */
  readonly input: Input;
  /** The lookup value. A plain viewset has only this, as it loads no row. */
  readonly id: string;
  /** The row, loaded under its policy and permissions. */
  readonly row: RowOf<App>;
  /** Stores these changes to the row, unvalidated but under its policy. */
  readonly save: TypedSave<App>;
}

export interface CustomOptions<App extends AppTypes, Input, Detail extends boolean> extends CommonOptions<App> {
  /** Whether it acts on one row. */
  readonly detail?: Detail;
  /** POST unless stated. Anything but GET is a write, and a mutation. */
  readonly method?: Method;
  /** The last part of its URL. Its name, unless stated. */
  readonly path?: string;
  /** 200 unless stated; 204 has no body. */
  readonly status?: number;
  /** Validates the body, or the query string of a GET. */
  readonly input?: SerializerDeclaration & { readonly types?: { readonly value: Input } };
  /** The viewset's serializer for an action on a row or with `many`, unless stated. False returns untyped JSON. */
  readonly output?: SerializerDeclaration | false;
  /** Whether it returns a list of `output`. */
  readonly many?: boolean;
  /** In place of the viewset's. */
  readonly envelope?: EnvelopeOption;

  /** Does the work. What it returns is shown by `output`. */
  readonly run: (
    call: true extends Detail ? DetailCall<App, Input> : ListCall<App, Input>,
    context: ContextOf<App>,
  ) => unknown;
}

/** What `action` returns, for the `actions` of a viewset. */
export interface CustomAction<App extends AppTypes> {
  readonly declares: 'action';
  /** Carries types only. */
  readonly types?: (env: App) => void;
}

/**
 * An action of the application's own, on both surfaces.
 *
 * @example
 * ```ts
 * modelViewSet(bookSerializer, {
 *   actions: {
 *     // POST books/1/reprice/, and the mutation repriceBook
 *     reprice: action({
 *       detail: true,
 *       input: plainSerializer('Reprice', { fields: { price: field.decimal({ places: 2 }) } }),
 *       run: ({ input, save }) => save({ price: input.price }),
 *     }),
 *   },
 * });
 * ```
 */
export function action<App extends AppTypes = AnyAppTypes, Input = undefined, Detail extends boolean = false>(
  options: CustomOptions<App, Input, Detail>,
): CustomAction<App>;
/** An action that is declared apart from its viewset. The serializer only tells the types of its row and context. */
export function action<
  App extends AppTypes,
  Known extends string,
  Fields,
  Input = undefined,
  Detail extends boolean = false,
>(
  serializer: ModelSerializer<App, Known, Fields>,
  options: CustomOptions<NoInfer<App>, Input, Detail>,
): CustomAction<App>;
export function action(first: object, options: object = first): CustomAction<AppTypes> {
  return { ...options, declares: 'action' };
}

/**
 * The viewset's list again, at a path of its own and with fewer rows. It filters, searches, orders and pages as the list does.
 *
 * @example
 * ```ts
 * // GET books/available/, and the query bookAvailable
 * modelViewSet(bookSerializer, { actions: { available: action.list({ scope: { in_stock: true } }) } });
 * ```
 */
action.list = <App extends AppTypes>(options: ListActionOptions<App>): CustomAction<App> =>
  action({ ...options, kind: 'list' } as never);

/**
 * Two actions on a row: POST links one row to it through `relation`, and DELETE unlinks that row. Both are safe to repeat.
 *
 * @example
 * ```ts
 * const input = plainSerializer('Credit', { fields: { author: field.integer() } });
 * // POST and DELETE books/1/credit/, and the mutations creditBook and uncreditBook
 * modelViewSet(bookSerializer, {
 *   actions: { credit: action.link('authors', { input, to: ({ input }) => ({ id: input.author }) }) },
 * });
 * ```
 */
action.link = <App extends AppTypes, const Path extends LinkPath<App['model']>, Input = undefined>(
  relation: Path,
  options?: LinkActionOptions<App, Path, Input>,
): CustomAction<App> => action({ ...options, kind: 'link', relation } as never);
