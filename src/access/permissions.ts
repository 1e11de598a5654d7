import type { InferOnly } from '../models/inference.js';
import { own, type Row } from '../models/values.js';
import type { Context } from './context.js';
import type { Permission } from './contracts.js';
import type { NeedsLogin } from './login.js';

/** A permission that fits any model, user and client. */
type BuiltInPermission = Permission<unknown, unknown, unknown>;

type AlwaysLoggedIn = BuiltInPermission & NeedsLogin<'always'>;
type LoggedInToWrite = BuiltInPermission & NeedsLogin<'writes'>;

function builtIn(
  publicRead: boolean,
  hasPermission: (context: Context<unknown, unknown>) => boolean,
): BuiltInPermission {
  return Object.freeze({ publicRead, hasPermission });
}

/** One column of the user's row, whatever the application's user model is. */
export function userValue(user: unknown, column: string): unknown {
  return typeof user === 'object' && user !== null ? Reflect.get(user, column) : undefined;
}

/** Where a context holds the name of its application's staff column. */
export const STAFF_COLUMN = Symbol('staff column');

function staff(context: Context<unknown, unknown>): boolean {
  return userValue(context.user, Reflect.get(context, STAFF_COLUMN) ?? 'is_staff') === true;
}

/** Lets anyone read and write. */
export const allowAny: BuiltInPermission = builtIn(true, () => true);
/** Lets anyone read, and nobody write. */
export const readOnly: LoggedInToWrite = builtIn(true, ({ writes }) => !writes);
/** Needs a login, to read and to write. */
export const isAuthenticated: AlwaysLoggedIn = builtIn(false, ({ user }) => user !== null);
/** Lets anyone read. A write needs a login. */
export const isAuthenticatedOrReadOnly: LoggedInToWrite = builtIn(true, ({ user, writes }) => !writes || user !== null);
/** Needs a user whose `is_staff`, or the `staffColumn` of `define`, is true. */
export const isStaff: AlwaysLoggedIn = builtIn(false, staff);
/** Lets anyone read, and staff write. It applies where no permission is stated. */
export const isStaffOrReadOnly: LoggedInToWrite = builtIn(true, (context) => !context.writes || staff(context));

/** Logging in and out belong to no tenant, so the `state` function does not run for actions with these lists. */
export const loginPermissions = { logIn: [allowAny], logOut: [isAuthenticated] } as const;

export const needsState = (permissions: readonly object[]): boolean =>
  permissions !== loginPermissions.logIn && permissions !== loginPermissions.logOut;

/** `Column`, or the columns of the row where it is known to have no such one, for the compiler's message. */
type ColumnOf<Target, Column extends string> = [keyof Target] extends [never]
  ? Column
  : Column extends keyof Target
    ? Column
    : string extends Column
      ? Column
      : keyof Target & string;

/**
 * Needs a login, and on a row that its `column` holds the user's `userColumn`. It does not narrow a list.
 *
 * @example
 * ```ts
 * modelViewSet(commentSerializer, { permissions: [or(readOnly, isOwner('owner_id'))] });
 * ```
 */
export function isOwner<Column extends string, Target = unknown>(
  column: ColumnOf<Target, Column>,
  userColumn?: string,
): Permission<Readonly<Record<NoInfer<ColumnOf<Target, Column>>, unknown>>, unknown, unknown> &
  NeedsLogin<'always'> &
  InferOnly<Target, Permission<Target>>;
export function isOwner(column: string, userColumn = 'id'): Permission<Row, unknown, unknown> {
  return {
    hasPermission: ({ user }) => user !== null,
    hasObjectPermission(row: Row, { user }): boolean {
      const owner = own(row, column);
      if (owner === undefined)
        throw new Error(`isOwner('${column}') got a row with no such column. Name one of its model.`);
      const id = userValue(user, userColumn);
      // As text, because a JWT's subject is text where the column is a number.
      return owner !== null && id !== undefined && id !== null && String(owner) === String(id);
    },
  };
}
