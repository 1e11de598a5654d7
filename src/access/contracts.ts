import type { Model } from '../models/metadata.js';
import type { Awaitable, Json, Row } from '../models/values.js';
import type { AnyUser, Context, RequestInfo } from './context.js';

export interface Identity<User = AnyUser> {
  readonly user: User;
  readonly auth?: unknown;
}

export interface AuthenticationContext<Client = object> {
  readonly db: Client;
  /** The application's user model, if it names one. */
  readonly userModel: Model | undefined;
  /** The user's column that `define` names as `activeColumn`. */
  readonly activeColumn?: string;
  /** Null when throttling is off. */
  readonly counters: Counters | null;
  /**
   * The first live row that matches a Prisma `where`, by one prepared statement and under no scope. `include` names
   * to-one relations to read with it.
   */
  find(model: string, where: object, include?: readonly string[]): Promise<Row | null>;
}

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

export interface Permission<Target = Row, User = AnyUser, Client = object, Added = unknown> {
  hasPermission?(context: Context<User, Client> & Added): Awaitable<boolean>;
  hasObjectPermission?(row: Target, context: Context<User, Client> & Added): Awaitable<boolean>;
  /** States that anyone may read any row. Without it, a relation into the model needs a policy. */
  readonly publicRead?: boolean;
  readonly message?: string;
}

/** Counts in fixed windows: in this process, or in Redis for all instances. */
export interface Counters {
  /** Counts one use. Returns the seconds to wait if that exceeds `limit`, and otherwise null. */
  take(key: string, limit: number, seconds: number): Promise<number | null>;
  /** Takes one use back. */
  refund(key: string, limit: number, seconds: number): Promise<void>;
}

export interface Throttle<User = AnyUser, Client = object, Added = unknown> {
  /** The seconds that the caller must wait, or null to let the call through. */
  wait(context: Context<User, Client> & Added, counters: Counters): Awaitable<number | null>;
}
