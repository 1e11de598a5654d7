import type { IncomingMessage } from 'node:http';
import type { Model } from '../models/metadata.js';
import type { Awaitable, Json, Row } from '../models/values.js';
import type { AnyUser, Context, RequestInfo } from './context.js';

/** Who is calling, as an authenticator found it. */
export interface Identity<User = AnyUser> {
  readonly user: User;
  /** Becomes `context.auth`. */
  readonly auth?: unknown;
}

/** What an authenticator may use to find the user. */
export interface AuthenticationContext<Client = object> {
  /** The raw Prisma client. It applies no policy. */
  readonly db: Client;
  /** The application's user model, if it names one. */
  readonly userModel: Model | undefined;
  /** The user's column that `define` names as `activeColumn`. */
  readonly activeColumn?: string;
  /** Null when throttling is off. */
  readonly counters: Counters | null;
  /** Node's request, with what the host's middleware has put on it, such as Express's `session`. */
  readonly nodeRequest?: IncomingMessage | undefined;
  /** @internal Writes to the log. */
  warn?(details: object, message: string): void;
  /**
   * The first live row that matches a Prisma `where`, by one prepared statement and under no scope. `include` names
   * to-one relations to read with it.
   */
  find(model: string, where: object, include?: readonly string[]): Promise<Row | null>;
}

/**
 * Finds out who is calling, on both surfaces. The first that knows the credentials gives `context.user`.
 *
 * @example
 * ```ts
 * const keyAuthentication: Authenticator = {
 *   async authenticate({ headers }, { find }) {
 *     const key = headers['x-api-key'];
 *     if (typeof key !== 'string') return null;
 *     const user = await find('User', { api_key: key });
 *     if (!user) throw new NotAuthenticated('This key is not known.');
 *     return { user };
 *   },
 * };
 * ```
 */
export interface Authenticator<User = AnyUser, Client = object> {
  /** Null when the request carries no credentials of this kind. Bad ones throw `NotAuthenticated`. */
  authenticate(request: RequestInfo, context: AuthenticationContext<Client>): Awaitable<Identity<User> | null>;
  /** The `WWW-Authenticate` value of a 401. */
  readonly challenge?: string;
  /** OpenAPI security schemes, by name. */
  readonly securitySchemes?: Readonly<Record<string, Json>>;
  /** Called at start-up. Throws a `StartupError` if the models lack what it needs. */
  checkModels?(models: Readonly<Record<string, Model>>, userModel: Model | undefined): void;
}

/**
 * Says whether a caller may run an action. A refusal is a 401 without a login, and a 403 with one. To hide rows from a
 * list, use a policy.
 *
 * @example
 * ```ts
 * const isRecent: Permission<{ create_time: Date }> = {
 *   message: 'A comment can be changed for an hour.',
 *   hasObjectPermission: (row) => Date.now() - row.create_time.getTime() < 3_600_000,
 * };
 * ```
 */
export interface Permission<Target = Row, User = AnyUser, Client = object, Added = unknown> {
  /** Asked before anything is read. */
  hasPermission?(context: Context<User, Client> & Added): Awaitable<boolean>;
  /** Asked once the row is loaded, and for each row of a bulk change. A list and a create do not ask it. */
  hasObjectPermission?(row: Target, context: Context<User, Client> & Added): Awaitable<boolean>;
  /** States that anyone may read any row. Without it, a relation into the model needs a policy. */
  readonly publicRead?: boolean;
  /** The `detail` of its 403. */
  readonly message?: string;
}

/** Counts in fixed windows: in this process, or in Redis for all instances. */
export interface Counters {
  /** Counts one use. Returns the seconds to wait if that exceeds `limit`, and otherwise null. */
  take(key: string, limit: number, seconds: number): Promise<number | null>;
  /** Takes one use back. */
  refund(key: string, limit: number, seconds: number): Promise<void>;
}

/**
 * Limits how often a caller may run actions. Over the limit, the response is a 429.
 *
 * @example
 * ```ts
 * const writeBudget: Throttle = {
 *   wait: ({ writes }, counters) => (writes ? counters.take('writes', 500, 60) : null),
 * };
 * ```
 */
export interface Throttle<User = AnyUser, Client = object, Added = unknown> {
  /** The seconds that the caller must wait, or null to let the call through. */
  wait(context: Context<User, Client> & Added, counters: Counters): Awaitable<number | null>;
}
