import type { Authenticator, Permission, Throttle } from '../access/contracts.js';
import type { ActionResult } from '../actions/contracts.js';
import type { Method } from '../registry/compiled.js';
import type { SerializerDeclaration } from '../registry/declarations.js';
import type { ModelSerializer, TypedSave } from './serializer.js';
import type { AnyEnv, ColumnName, ContextOf, Env, RowOf } from './shapes.js';

export interface AccessOptions<E extends Env> {
  readonly authenticators?: readonly Authenticator<E['user'], E['client']>[];
  /** All of them must allow the call. */
  readonly permissions?: readonly Permission<RowOf<E>, E['user'], E['client'], E['added']>[];
  readonly throttles?: readonly Throttle<E['user'], E['client'], E['added']>[];
}

interface CommonOptions<E extends Env> extends AccessOptions<E> {
  readonly description?: string;
  readonly deprecated?: string;
  /** The GraphQL field's name, or false for none. */
  readonly operation?: string | false;
  /** False runs a write once and outside a transaction, so that slow work such as hashing holds up no other. */
  readonly atomic?: boolean;
}

export interface BuiltInOverride<E extends Env> extends CommonOptions<E> {
  readonly serializer?: SerializerDeclaration;
  /**
   * Takes the place of all that follows the load. Return what `next` gave, or else the row to show (rows, for a list).
   * `data` is the body, not yet validated.
   */
  readonly run?: (
    call: { row: RowOf<E> | undefined; data: unknown; next(): Promise<ActionResult> },
    context: ContextOf<E>,
  ) => unknown;
}

type AggregateOptions<Column> =
  { readonly count: true } | { readonly min: Column } | { readonly max: Column } | { readonly sum: Column };

type AggregateValue<Row, A> = A extends { readonly count: true } ? number : Row[A[keyof A] & keyof Row] | null;

/** The list that an action on it works with: filtered, searched, and as the caller may see it. */
export interface ListCall<E extends Env, Input> {
  readonly input: Input;
  rows(): Promise<RowOf<E>[]>;
  aggregate<const A extends Readonly<Record<string, AggregateOptions<ColumnName<E['model']>>>>>(
    wanted: A,
  ): Promise<{ -readonly [K in keyof A]: AggregateValue<RowOf<E>, A[K]> }>;
}

export interface DetailCall<E extends Env, Input> {
  readonly input: Input;
  /** The lookup value. A plain viewset has only this, as it loads no row. */
  readonly id: string;
  readonly row: RowOf<E>;
  /** Stores these changes to the row, unvalidated but under its policy. */
  readonly save: TypedSave<E>;
}

export interface CustomOptions<E extends Env, Input, Detail extends boolean> extends CommonOptions<E> {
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
  /** Keeps the response out of caches and out of the table of idempotency keys. */
  readonly secret?: boolean;

  /** Does the work. What it returns is shown by `output`. */
  readonly run: (
    call: true extends Detail ? DetailCall<E, Input> : ListCall<E, Input>,
    context: ContextOf<E>,
  ) => unknown;
}

/** What `action` returns, for the `actions` of a viewset. */
export interface CustomAction<E extends Env> {
  readonly declares: 'action';
  /** Carries types only. */
  readonly types?: (env: E) => void;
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
export function action<E extends Env = AnyEnv, Input = undefined, Detail extends boolean = false>(
  options: CustomOptions<E, Input, Detail>,
): CustomAction<E>;
/** An action that is declared apart from its viewset. The serializer only tells the types of its row and context. */
export function action<E extends Env, Known extends string, Fields, Input = undefined, Detail extends boolean = false>(
  serializer: ModelSerializer<E, Known, Fields>,
  options: CustomOptions<NoInfer<E>, Input, Detail>,
): CustomAction<E>;
export function action(first: object, options: object = first): CustomAction<Env> {
  return { ...options, declares: 'action' };
}
