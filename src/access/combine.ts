// `and`, `or` and `not`. Before a row is loaded a permission has three results: no, yes, and "it depends on the row".
// `hasPermission` tells the first from the others, and `holdsForAnyRow` the second.
import { checkMembers } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import type { InferOnly, Partly } from '../models/inference.js';
import type { Awaitable, Row } from '../models/values.js';
import type { AnyUser, Context } from './context.js';
import type { Permission } from './contracts.js';
import type { LoginOf, LoginOfAll, NeedsLogin } from './login.js';

type AnyPermission = Permission<unknown, unknown, unknown>;
type PermissionList<Parts, Each> = readonly NoInfer<Each>[] & InferOnly<Parts, Parts & Partly<Parts>>;
type AnyContext = Context<unknown, unknown>;

interface CombinedPermission extends AnyPermission {
  holdsForAnyRow(context: AnyContext): Promise<boolean>;
  /** For `and`: the permissions of which one is to blame for a refusal. */
  readonly required?: readonly AnyPermission[];
}

function isCombination(permission: AnyPermission): permission is CombinedPermission {
  return 'holdsForAnyRow' in permission;
}

async function mayHold(permission: AnyPermission, context: AnyContext): Promise<boolean> {
  return !permission.hasPermission || Boolean(await permission.hasPermission(context));
}

async function holdsForAnyRow(permission: AnyPermission, context: AnyContext): Promise<boolean> {
  if (isCombination(permission)) return permission.holdsForAnyRow(context);
  return !permission.hasObjectPermission && mayHold(permission, context);
}

async function holdsFor(permission: AnyPermission, row: unknown, context: AnyContext): Promise<boolean> {
  if (!(await mayHold(permission, context))) return false;
  return !permission.hasObjectPermission || Boolean(await permission.hasObjectPermission(row, context));
}

type PermissionTest = (part: AnyPermission) => Awaitable<boolean>;

async function some(parts: readonly AnyPermission[], test: PermissionTest): Promise<boolean> {
  for (const part of parts) if (await test(part)) return true;
  return false;
}

async function every(parts: readonly AnyPermission[], test: PermissionTest): Promise<boolean> {
  return !(await some(parts, async (part) => !(await test(part))));
}

function checkParts(name: string, parts: readonly AnyPermission[]): void {
  if (parts.length === 0 || parts.some((part) => typeof part !== 'object' || part === null)) {
    throw new StartupError(
      `${name}() takes permissions, such as isStaff or isOwner('owner_id'). Give it at least one.`,
    );
  }
  for (const part of parts)
    checkMembers(
      `A permission in ${name}()`,
      part,
      [],
      ['hasPermission', 'hasObjectPermission', 'publicRead', 'message'],
    );
}

function joined(parts: readonly AnyPermission[], quantifier: typeof some): CombinedPermission {
  return {
    hasPermission: (context) => quantifier(parts, (part) => mayHold(part, context)),
    holdsForAnyRow: (context) => quantifier(parts, (part) => holdsForAnyRow(part, context)),
    // Left out where it can be, so that a read need not load the row for it.
    ...(parts.some((part) => part.hasObjectPermission) && {
      hasObjectPermission: (row, context) => quantifier(parts, (part) => holdsFor(part, row, context)),
    }),
  };
}

/** A permission that holds when all of its parts do. */
export function and<
  Target = Row,
  User = AnyUser,
  Client = object,
  Added = unknown,
  Parts extends readonly unknown[] = unknown[],
>(
  ...parts: PermissionList<Parts, Permission<Target, User, Client, Added>>
): Permission<Target, User, Client, Added> & NeedsLogin<NoInfer<LoginOfAll<Parts>>>;
export function and(...parts: readonly AnyPermission[]): AnyPermission {
  checkParts('and', parts);
  const publicRead = parts.every((part) => part.publicRead);
  const combination: CombinedPermission = { ...joined(parts, every), required: parts, publicRead };
  return combination;
}

/**
 * A permission that holds when one of its parts does, for the action and for the row alike.
 *
 * @example
 * ```ts
 * modelViewSet(commentSerializer, { permissions: [or(isStaff, isOwner('owner_id'))] });
 * ```
 */
export function or<
  Target = Row,
  User = AnyUser,
  Client = object,
  Added = unknown,
  Parts extends readonly unknown[] = unknown[],
>(
  ...parts: PermissionList<Parts, Permission<Target, User, Client, Added>>
): Permission<Target, User, Client, Added> & NeedsLogin<NoInfer<LoginOf<Parts[number]>>>;
export function or(...parts: readonly AnyPermission[]): AnyPermission {
  checkParts('or', parts);
  const message = parts.find((part) => part.message !== undefined)?.message;
  return { ...joined(parts, some), message, publicRead: parts.some((part) => part.publicRead) };
}

/** A permission that holds when the given one does not. Where that depends on the row, the row decides. */
export function not<Target = Row, User = AnyUser, Client = object, Added = unknown>(
  part: NoInfer<Permission<Target, User, Client, Added>>,
): Permission<Target, User, Client, Added> {
  checkParts('not', [part]);
  const combination: CombinedPermission = {
    hasPermission: async (context) => !(await holdsForAnyRow(part, context)),
    holdsForAnyRow: async (context) => !(await mayHold(part, context)),
    ...(part.hasObjectPermission && {
      hasObjectPermission: async (row, context) => !(await holdsFor(part, row, context)),
    }),
  };
  return combination;
}

/** The message for a refusal by `permission`: inside `and`, that of the part which refused. */
export async function refusalMessage(
  permission: AnyPermission,
  context: AnyContext,
  row?: unknown,
): Promise<string | undefined> {
  if (permission.message !== undefined || !isCombination(permission)) return permission.message;
  for (const part of permission.required ?? []) {
    const holds = row === undefined ? await mayHold(part, context) : await holdsFor(part, row, context);
    if (!holds) return refusalMessage(part, context, row);
  }
  return undefined;
}
