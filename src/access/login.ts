// What the compiler knows of a permission: whether a caller who passed it is logged in.

/** `'always'`, `'writes'` for a login on writes only, or any string where nothing is known. A union is its weakest member. */
export type Login = string;

/** Its members carry types only. They are optional, so that such a permission and any other can share a variable. */
export type NeedsLogin<When extends Login> = [When] extends ['always']
  ? { readonly loginToRead?: true; readonly loginToWrite?: true }
  : [When] extends ['always' | 'writes']
    ? { readonly loginToWrite?: true }
    : unknown;

/** Of one permission, or of a union of them, as `or` makes. */
export type LoginOf<Permission> = Permission extends unknown
  ? string extends keyof Permission
    ? Login
    : 'loginToRead' extends keyof Permission
      ? 'always'
      : 'loginToWrite' extends keyof Permission
        ? 'writes'
        : Login
  : never;

type Stricter<A, B> = [A] extends ['always']
  ? A
  : [B] extends ['always']
    ? B
    : [A] extends ['always' | 'writes']
      ? A
      : B;

/** Of permissions that must all hold. Only a tuple tells, as an array may be empty. */
export type LoginOfAll<Permissions> = Permissions extends readonly [infer First, ...infer Rest]
  ? Stricter<LoginOf<First>, LoginOfAll<Rest>>
  : Permissions extends readonly [...infer Rest, infer Last]
    ? Stricter<LoginOf<Last>, LoginOfAll<Rest>>
    : Login;

/** The login that a write can count on. */
export type OnWrite<When extends Login> = When extends 'writes' ? 'always' : When;
