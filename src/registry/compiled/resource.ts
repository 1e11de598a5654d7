import type { Context } from '../../access/context.js';
import type { Authenticator, Permission, Throttle } from '../../access/contracts.js';
import type { Awaitable, Row } from '../../models/values.js';
import type { Condition, Rule, Step } from '../conditions.js';
import type { Aggregates, Listing } from './listing.js';
import type { KeyPart, RelationField, Serializer } from './serializer.js';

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
  | 'export'
  | 'aggregate'
  | 'custom';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** What one of the two actions of `action.link` does. */
export interface Link {
  /** The relation as it was declared, for errors. */
  readonly name: string;
  readonly steps: readonly Step[];
  readonly unlinks: boolean;
  /** Names the row to link. Without it, that is the caller. */
  readonly to?: (call: never, context: Context) => Awaitable<unknown>;
  /** The serializers' write rules on each end of the relation. */
  readonly writeRules: readonly Rule[];
  readonly farWriteRules: readonly Rule[];
}

export interface Action {
  /** Its key in the viewset's `actions`. For one that a mixin brings, its kind. */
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
  /**
   * Whether it takes filters and a search.
   * @private Internal to Diptych.
   */
  readonly filtered: boolean;
  /**
   * Validates the body or, for a GET, the query string. Bulk actions take a list of it.
   * @private Internal to Diptych.
   */
  readonly input?: Serializer;
  /**
   * Absent when it has no body (204), or when a custom action returns untyped JSON.
   * @private Internal to Diptych.
   */
  readonly output?: Serializer;
  /**
   * Narrows the list of `action.list`.
   * @internal
   */
  readonly scope?: Rule;
  /** @internal */
  readonly link?: Link;
  /**
   * On the `aggregate` action, which has no `output`.
   * @internal
   */
  readonly aggregates?: Aggregates;
  /** Whether the result is an unpaged list of `output`. */
  readonly many: boolean;
  /** @internal Whether its input may leave out required fields. */
  readonly partial: boolean;
  /** @private Internal to Diptych. */
  readonly authenticators: readonly Authenticator[];
  /** @private Internal to Diptych. */
  readonly permissions: readonly Permission[];
  /** @private Internal to Diptych. */
  readonly throttles: readonly Throttle[];
  /** Its response is a secret, as a login's is: never stored for an idempotency key, and never cached. */
  readonly secret: boolean;
  /**
   * Whether it takes CSV under the limits of an import.
   * @internal
   */
  readonly imports?: boolean;
  /**
   * The other actions under whose names its permissions and rules must hold too.
   * @internal
   */
  readonly followed?: readonly string[];
  /** False when it runs outside a transaction although it writes. */
  readonly atomic: boolean;
  /** The GraphQL field's name, or undefined when it has none. */
  readonly operation?: string;
  /**
   * A custom action's body, or what overrides a built-in one.
   * @private Internal to Diptych.
   */
  readonly run?: (call: never, context: Context) => Awaitable<unknown>;
}

export interface Resource {
  /** As registered: `books`, `auth/token`. It is the path, too. */
  readonly name: string;
  /** For route names (`book-list`) and operations (`createBook`), in camel case. */
  readonly singular: string;
  readonly plural: string;
  readonly description?: string;
  /**
   * Absent on a plain viewset.
   * @private Internal to Diptych.
   */
  readonly serializer?: Serializer;
  /** @private Internal to Diptych. */
  readonly listing?: Listing;
  /**
   * What finds one row. In a REST path, several parts are joined by commas.
   * @private Internal to Diptych.
   */
  readonly lookup: readonly KeyPart[];
  /**
   * The rows whose lookup value the caller may read. Finding another by it would reveal that value.
   * @private Internal to Diptych.
   */
  readonly lookupScope: Condition;
  /**
   * The viewset's own narrowing of its lists and lookups.
   * @private Internal to Diptych.
   */
  readonly scope?: Rule;
  /**
   * Also served under each parent's row, as `/publishers/1/books/`. `field` points at the parent.
   * @private Internal to Diptych.
   */
  readonly parents: readonly { readonly resource: string; readonly field: RelationField }[];
  /** False when it is served under its parents alone. */
  readonly topLevel: boolean;
  /** Whether it is the one row in its scope, which no lookup names. */
  readonly singleton: boolean;
  readonly actions: ReadonlyMap<string, Action>;
  /**
   * The viewset that was registered.
   * @private Internal to Diptych.
   */
  readonly declaration?: object;
  /** @private Internal to Diptych. */
  readonly performCreate?: Serializer['create'];
  /** @private Internal to Diptych. */
  readonly performUpdate?: Serializer['update'];
  /** @private Internal to Diptych. */
  readonly performDestroy?: (write: { row: Row; destroy: () => Promise<void> }, context: Context) => Awaitable<unknown>;
  /**
   * The declaration's options. Each surface reads its own from here: `pagination`, `renderers`.
   * @private Internal to Diptych.
   */
  readonly options: Readonly<Record<string, unknown>>;
}
