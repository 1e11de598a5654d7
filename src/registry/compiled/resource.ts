import type { Context } from '../../access/context.js';
import type { Authenticator, Permission, Throttle } from '../../access/contracts.js';
import type { Awaitable, Row } from '../../models/values.js';
import type { Condition, Rule } from '../conditions.js';
import type { Listing } from './listing.js';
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
  /** Absent when it has no body (204), or when a custom action returns untyped JSON. */
  readonly output?: Serializer;
  /** Whether the result is an unpaged list of `output`. */
  readonly many: boolean;
  readonly authenticators: readonly Authenticator[];
  readonly permissions: readonly Permission[];
  readonly throttles: readonly Throttle[];
  /** Its response is a secret, as a login's is: never stored for an idempotency key, and never cached. */
  readonly secret: boolean;
  /** False when it runs outside a transaction although it writes. */
  readonly atomic: boolean;
  /** The GraphQL field's name, or undefined when it has none. */
  readonly operation?: string;
  /** A custom action's body, or what overrides a built-in one. */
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
  /** The rows whose lookup value the caller may read. Finding another by it would reveal that value. */
  readonly lookupScope: Condition;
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
