import type { Authenticator, Permission, Throttle } from '../access/contracts.js';
import type { Login, OnWrite } from '../access/login.js';
import type { ActionResult } from '../actions/contracts.js';
import type { Carried, InferOnly, Observed } from '../models/inference.js';
import type { Awaitable } from '../models/values.js';
import type { Method } from '../registry/compiled.js';
import type { SerializerDeclaration } from '../registry/declarations.js';
import type { EnvelopeOption } from '../rest/body-options.js';
import type { CustomCall, IsMany, LinkCall, OutputOf, OwnOutput } from './calls.js';
import type { LinkActionOptions, LinkPath, ListActionOptions } from './list-and-link.js';
import type { RunLogin, StatedLogin } from './logins.js';
import type { RunResult } from './representation.js';
import type { ModelSerializer, TypedSave } from './serializer.js';
import type { AnyAppTypes, AppTypes, ColumnName, ContextBehind, RowOf } from './shapes.js';

/** The empty tuple has a list inferred as a tuple, so that the compiler knows what is in it. */
type ListOf<Item> = readonly Item[] | readonly [];

export interface AccessOptions<App extends AppTypes> {
  readonly authenticators?: readonly Authenticator<App['user'], App['client']>[];
  /** All of them must allow the call. */
  readonly permissions?: ListOf<Permission<RowOf<App>, App['user'], App['client'], App['added']>>;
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

export interface BuiltInOverride<App extends AppTypes, When extends Login = Login> extends CommonOptions<App> {
  readonly serializer?: SerializerDeclaration;
  /**
   * Takes the place of all that follows the load. Return what `next` gave, or else the row to show (rows, for a list).
   * `data` is the body, not yet validated.
   */
  readonly run?: (
    call: { row: RowOf<App> | undefined; data: unknown; next(): Promise<ActionResult> },
    context: ContextBehind<App, When>,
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

export interface CustomOptions<
  App extends AppTypes,
  Input,
  Detail extends boolean,
  When extends Login = Login,
  Result = unknown,
  Status extends number = number,
> extends CommonOptions<App> {
  /** Whether it acts on one row. */
  readonly detail?: Detail;
  /** POST unless stated. Anything but GET is a write, and a mutation. */
  readonly method?: Method;
  /** The last part of its URL. Its name, unless stated. */
  readonly path?: string;
  /** 200 unless stated; 204 has no body. */
  readonly status?: Status;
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
    context: ContextBehind<App, When>,
  ) => Result;
}

/** What `action` returns, for the `actions` of a viewset. */
export interface CustomAction<
  App extends AppTypes,
  Inherited extends Login = Login,
  Own extends Login = Login,
  Call = unknown,
> {
  readonly declares: 'action';
  /** Carries types only. */
  readonly types?: (env: App) => void;
  /** Carries types only: the login that it needs from its viewset, and the one that its own permissions ask for. */
  readonly access?: { readonly inherited: (login: Inherited) => void; readonly own: Own };
  /** Carries types only. */
  readonly call?: Carried<Call>;
}

/** Stated apart from the check of the result, which cannot be made where `App` is a type parameter. */
type OwnRows<App extends AppTypes, Stated> = 'output' extends keyof Stated
  ? never
  : true extends IsMany<Stated>
    ? readonly RowOf<App>[]
    : RowOf<App>;

/** An action on a row that returns nothing shows that row. Otherwise nothing is a 404. */
type Returned<App extends AppTypes, Stated, Status, Result> = InferOnly<Result> &
  NoInfer<
    Awaitable<
      | OwnRows<App, Stated>
      | RunResult<
          OutputOf<Stated, Status, string extends App['model']['name'] ? false : ModelSerializer<App>>,
          IsMany<Stated>,
          Awaited<Result>,
          // biome-ignore lint/suspicious/noConfusingVoidType: it is the return type of a function without `return`
          null | undefined | (Stated extends { readonly detail: true } ? void : never)
        >
    >
  >;

type InferredOptions<
  App extends AppTypes,
  Input,
  Detail extends boolean,
  Inherited extends Login,
  Stated,
  Keys extends PropertyKey,
  Status extends number,
  Result,
> = CustomOptions<
  App,
  Input,
  Detail,
  NoInfer<RunLogin<Inherited, Stated, Keys>>,
  Returned<App, Stated, Status, Result>,
  Status
> &
  Observed<Stated, Keys>;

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
export function action<
  App extends AppTypes = AnyAppTypes,
  Input = undefined,
  Detail extends boolean = false,
  Inherited extends Login = Login,
  Stated = unknown,
  Keys extends PropertyKey = string,
  Status extends number = number,
  Result = unknown,
>(
  options: InferredOptions<App, Input, Detail, Inherited, Stated, Keys, Status, Result>,
): CustomAction<App, Inherited, StatedLogin<Stated, Keys, never>, CustomCall<Stated, Status>>;
/**
 * Not to be called. A generic overload that returns a function has the compiler check each `action()` after the viewset's
 * other options, so that `run` knows the viewset's permissions.
 * @private Internal to Diptych.
 */
export function action<Never extends never>(a: Never, b: Never, c: Never): () => void;
/** An action that is declared apart from its viewset. The serializer only tells the types of its row and context. */
export function action<
  App extends AppTypes,
  Known extends string,
  Fields,
  Input = undefined,
  Detail extends boolean = false,
  Stated = unknown,
  Keys extends PropertyKey = string,
  Status extends number = number,
  Result = unknown,
>(
  serializer: ModelSerializer<App, Known, Fields>,
  options: InferredOptions<NoInfer<App>, Input, Detail, Login, Stated, Keys, Status, Result>,
): CustomAction<App, Login, StatedLogin<Stated, Keys, never>, CustomCall<Stated, Status>>;
export function action(first: object, options: object = first): object {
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
action.list = <App extends AppTypes, Stated = unknown, Keys extends PropertyKey = string, Scope = unknown>(
  options: ListActionOptions<App, NoInfer<StatedLogin<Stated, Keys, Login>>, Scope> & Observed<Stated, Keys>,
): CustomAction<
  App,
  Login,
  StatedLogin<Stated, Keys, never>,
  CustomCall<{ many: true; output: OwnOutput<Stated> }, 200>
> => action({ ...options, kind: 'list' } as never) as never;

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
action.link = <
  App extends AppTypes,
  const Path extends LinkPath<App['model']>,
  Input = undefined,
  Stated = unknown,
  Keys extends PropertyKey = never,
>(
  relation: Path,
  options?: LinkActionOptions<App, Path, Input, NoInfer<OnWrite<StatedLogin<Stated, Keys, Login>>>> &
    Observed<Stated, Keys>,
): CustomAction<App, Login, StatedLogin<Stated, Keys, never>, LinkCall<Stated>> =>
  action({ ...options, kind: 'link', relation } as never) as never;
