import type { IncomingMessage } from 'node:http';
import type { Awaitable } from '../models/values.js';
import type { CallInput, CallName, CallResult, CallTarget } from './calls.js';

/** Whoever is logged in, when the application names no user model. */
export interface AnyUser {
  readonly id?: unknown;
  readonly is_staff?: boolean;
}

/** What both surfaces know of a request. */
export interface RequestInfo {
  readonly id: string;
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly ip: string;
  /** Scheme, host and port, for links. */
  readonly origin: string;
  /** @internal */
  readonly nodeRequest?: IncomingMessage;
  /**
   * The path at which a host server mounted the API, before the `mountPath` setting.
   * @internal
   */
  readonly basePath?: string | undefined;
}

/** What the action `aggregate` is asked, beside the filters, the ordering and the page. */
export interface AggregateQuery {
  readonly groupBy?: readonly string[] | null;
  /** `['count']` unless stated. */
  readonly measures?: readonly string[] | null;
  /** As GraphQL's `having`. */
  readonly having?: Readonly<Record<string, unknown>> | null;
  /** An IANA name. UTC unless stated. */
  readonly timeZone?: string | null;
}

/** What an action is called with, outside HTTP or from a resolver. */
export interface CallOptions<Input = unknown, Fields = string> extends AggregateQuery {
  /** The row's lookup value. A composite key is an object. */
  readonly id?: unknown;
  /** The parent's viewset and lookup value, as on a nested route: `{ articles: 'dragons' }`. */
  readonly parent?: Readonly<Record<string, unknown>>;
  /** The body of a write. */
  readonly input?: Input;
  /** As `?fields=`. */
  readonly fields?: Fields;
  /** As `?expand=`. */
  readonly expand?: string;
  /** As GraphQL's `where`. */
  readonly where?: Readonly<Record<string, unknown>>;
  readonly search?: string;
  readonly ordering?: readonly string[];
  /** How many rows of a list to return. The viewset's `pageSize` unless stated. */
  readonly first?: number;
  readonly offset?: number;
}

export const callOptionKeys: readonly (keyof CallOptions)[] = [
  'id',
  'parent',
  'input',
  'fields',
  'expand',
  'where',
  'search',
  'ordering',
  'first',
  'offset',
  'groupBy',
  'measures',
  'having',
  'timeZone',
];

/**
 * What permissions, policies, hooks and computed fields are told. It is the same on both surfaces. `ContextFor` gives
 * it with an application's own user and client.
 */
export interface Context<User = AnyUser, Client = object> {
  /** Null for a caller who is not logged in. */
  readonly user: User | null;
  /** What the authenticator found: a token's digest, or a JWT's claims. */
  readonly auth: unknown;
  /** The id, headers and address of the request. */
  readonly request: RequestInfo;
  /** The name of the API version. */
  readonly version: string;
  /** The language that messages are sent in, such as `en`. */
  readonly language: string;
  /** The registered name of the viewset: `books`. */
  readonly resource: string;
  /** The name of the action: `partialUpdate`. */
  readonly action: string;
  /** Whether the action may change data. */
  readonly writes: boolean;
  /** The raw Prisma client, the transaction's during a write. It applies no policy. */
  readonly db: Client;
  /** Runs once, after the write has committed. Outside a write it runs at once. */
  afterCommit(effect: () => Awaitable<unknown>): void;
  /** Carries out the rest of this action as another user, as a sign-up does. */
  actAs(user: User): void;
  /**
   * Calls an action as this caller, under its permissions, throttles and policies. Given the viewset in place of its
   * name, the input and the result are typed by its serializers.
   */
  call<Calls, Name extends CallName<Calls>, Fields extends string | undefined = never>(
    viewSet: CallTarget<Calls>,
    action: Name,
    options?: CallOptions<CallInput<Calls, Name>, Fields>,
  ): Promise<CallResult<Calls, Name, NoInfer<Fields>>>;
}

/** What the application's `state` function is told. It runs before any action. */
export type StateContext<User = AnyUser, Client = object> = Pick<
  Context<User, Client>,
  'user' | 'auth' | 'request' | 'version' | 'language' | 'db'
>;

export type StateFunction<User = AnyUser, Client = object, State = unknown> = (
  context: StateContext<User, Client>,
) => Awaitable<State>;
