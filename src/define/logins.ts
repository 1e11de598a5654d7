// Works out from a viewset's options where its user cannot be null. It mirrors how registry/actions.ts lays permissions
// over each other, and whatever the compiler has not inferred counts as open to anyone.
import type { Login, LoginOfAll, OnWrite } from '../access/login.js';
import type { OptionOf } from '../models/inference.js';

/** An action that has permissions of its own, and the login that they ask for. */
export type ActionLogin = readonly [name: string, login: Login];

/** The login that `permissions` asks for, or `Otherwise` where there is no such option. */
export type StatedLogin<Stated, Keys, Otherwise> = 'permissions' extends Keys
  ? LoginOfAll<OptionOf<Stated, 'permissions'>>
  : Otherwise;

/** Never, for an action that leaves its permissions to the viewset. */
type OwnLogin<Action> = unknown extends Action
  ? Login
  : Action extends { readonly declares: 'action' }
    ? NonNullable<OptionOf<Action, 'access'>> extends { readonly own: infer When }
      ? When
      : Login
    : StatedLogin<Action, keyof Action, never>;

/** The overrides among these actions. */
type OverridesOf<Actions, Names> = Names extends string
  ? [OwnLogin<OptionOf<Actions, Names>>] extends [never]
    ? never
    : [Names, OwnLogin<OptionOf<Actions, Names>> & Login]
  : never;

type NamesOf<Actions> = unknown extends Actions ? string : keyof Actions;

type EachVersion<Stated, Keys> = 'versions' extends Keys
  ? OptionOf<Stated, 'versions'> extends infer Versions
    ? unknown extends Versions
      ? unknown
      : NonNullable<Versions>[keyof NonNullable<Versions>]
    : never
  : never;

/** The overrides among the `actions` of a base viewset or a version. */
export type OverridesIn<Stated, Keys> = 'actions' extends Keys
  ? OverridesOf<OptionOf<Stated, 'actions'>, NamesOf<OptionOf<Stated, 'actions'>>>
  : never;

type VersionOverrides<Version> = Version extends unknown ? OverridesIn<Version, NamesOf<Version>> : never;

type Overridden<Overrides, Names> = Overrides extends readonly [infer Name, infer When]
  ? [Name & Names] extends [never]
    ? never
    : When
  : never;

/** Actions take permissions from others of their family. Those that `Heads` state hold for all of it. */
type FamilyLogin<Inherited, Overrides, Actions, Heads, Others> =
  | Overridden<Overrides, Heads | Others>
  | (true extends (Heads extends unknown ? StatesPermissions<OptionOf<Actions, Heads>> : never) ? never : Inherited);

type StatesPermissions<Action> = [Action] extends [{ readonly permissions: object }] ? true : false;

/** The login that each part of a viewset can count on. */
export interface Logins {
  /** What a custom action gets unless it states permissions. */
  readonly inherited: Login;
  /** Every action evaluates the scope and the filters. */
  readonly everywhere: Login;
  readonly read: Login;
  readonly create: Login;
  readonly update: Login;
  readonly destroy: Login;
}

interface LoginsFrom<Inherited, Overrides, Actions> extends Logins {
  readonly inherited: Inherited & Login;
  readonly everywhere: (Inherited | Overridden<Overrides, string>) & Login;
  readonly read: (Inherited | Overridden<Overrides, 'list' | 'retrieve' | 'events'>) & Login;
  readonly create: OnWrite<FamilyLogin<Inherited, Overrides, Actions, 'create', 'bulkCreate'> & Login>;
  readonly update: OnWrite<
    FamilyLogin<Inherited, Overrides, Actions, 'update' | 'partialUpdate', 'bulkUpdate'> & Login
  >;
  readonly destroy: OnWrite<FamilyLogin<Inherited, Overrides, Actions, 'destroy', 'bulkDestroy' | 'restore'> & Login>;
}

/** A hook serves every version, so what any version states counts. */
export type LoginsOf<BaseLogin, BaseOverrides, Stated, Keys, Names> = LoginsFrom<
  StatedLogin<Stated, Keys, BaseLogin> | OwnLogin<EachVersion<Stated, Keys>>,
  BaseOverrides | OverridesOf<OptionOf<Stated, 'actions'>, Names> | VersionOverrides<EachVersion<Stated, Keys>>,
  OptionOf<Stated, 'actions'>
>;

/** The login of a custom action's `run`. Without a method it is a POST, unless it is named as a built-in read. */
export type RunLogin<Inherited extends Login, Stated, Keys> = 'method' extends Keys
  ? 'GET' extends OptionOf<Stated, 'method'>
    ? StatedLogin<Stated, Keys, Inherited> & Login
    : OnWrite<StatedLogin<Stated, Keys, Inherited> & Login>
  : StatedLogin<Stated, Keys, OnWrite<Inherited>> & Login;
