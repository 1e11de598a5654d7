// The types that tie a declaration to its model, so that a misspelt name does not compile.
import type { AnyUser, Context } from '../access/context.js';
import type { Login } from '../access/login.js';
import type { ModelShape } from '../models/metadata.js';
import type { Mistake } from './mistakes.js';

/** The types that a declaration knows: its model, and the application's user and Prisma client. They are inferred. */
export interface AppTypes {
  readonly model: ModelShape;
  readonly user: unknown;
  readonly client: object;
  /** What the application adds to the context. */
  readonly added?: unknown;
}

/** The `AppTypes` of a declaration that stands alone and suits any application. */
export interface AnyAppTypes extends AppTypes {
  readonly user: AnyUser;
}

export type ContextOf<App extends AppTypes> = Context<App['user'], App['client']> & App['added'];
/** The context behind permissions that ask for this login. */
export type ContextBehind<App extends AppTypes, When extends Login> = [When, 'always'] extends ['always', When]
  ? ContextOf<App> & { readonly user: App['user'] }
  : ContextOf<App>;
export type RowOf<App extends AppTypes> = App['model']['row'];

export type ColumnName<M extends ModelShape> = keyof M['row'] & string;
export type RelationName<M extends ModelShape> = keyof M['relations'] & string;
export type MemberName<M extends ModelShape> = ColumnName<M> | RelationName<M>;
export type ListName<M extends ModelShape> = {
  [R in RelationName<M>]: M['relations'][R]['list'] extends true ? R : never;
}[RelationName<M>];
export type RelatedModel<M extends ModelShape, R> = M['relations'][R & RelationName<M>]['model'];

/** What the compiler says of a name that the model lacks. */
export type NoSuchMember<
  App extends AppTypes,
  Name,
> = `${App['model']['name']} has no column or relation "${Name & string}"`;

/** `P` if it is a path of the model; otherwise what could stand there, for the compiler's message. */
export type ModelPath<M extends ModelShape, P extends string> = P extends `${infer Head}.${infer Rest}`
  ? Head extends RelationName<M>
    ? `${Head}.${ModelPath<RelatedModel<M, Head>, Rest>}`
    : MemberName<M>
  : P extends MemberName<M>
    ? P
    : MemberName<M>;

/** The value at the end of a path. It is null where a relation on the way has no row, and unknown for a relation. */
export type ValueAt<M extends ModelShape, P> = P extends keyof M['row']
  ? M['row'][P]
  : P extends `${infer Head}.${infer Rest}`
    ? Head extends ListName<M>
      ? unknown
      : ValueAt<RelatedModel<M, Head>, Rest> | null
    : unknown;

/** A Prisma `where` or a boolean, fixed or worked out for each caller. */
export type RuleOf<App extends AppTypes, M extends ModelShape = App['model'], When extends Login = Login> =
  M['where'] | boolean | ((context: ContextBehind<App, When>) => M['where'] | boolean);

export type NeedsOption<M extends ModelShape> = { readonly [C in ColumnName<M>]?: true } & {
  readonly [R in RelationName<M>]?: NeedsOption<RelatedModel<M, R>>;
};

/** Refuses a name that the model does not have, at any depth. */
export type ExactNeeds<M extends ModelShape, N> = {
  readonly [K in keyof N]: K extends RelationName<M>
    ? ExactNeeds<RelatedModel<M, K>, N[K]>
    : K extends ColumnName<M>
      ? true
      : Mistake<`${M['name']} has no column or relation "${K & string}"`>;
};

/** The row that `needs` asks for. A single related row is null when there is none, or its policy hides it. */
export type NeededRow<M extends ModelShape, N> = {
  -readonly [K in keyof N]: K extends keyof M['row']
    ? M['row'][K]
    : K extends ListName<M>
      ? NeededRow<RelatedModel<M, K>, N[K]>[]
      : K extends RelationName<M>
        ? NeededRow<RelatedModel<M, K>, N[K]> | null
        : never;
};

/** What hooks get for a relation that a write names: its rows. */
export type RelatedRows<M extends ModelShape, R extends RelationName<M>> =
  R extends ListName<M>
    ? RelatedModel<M, R>['row'][]
    : RelatedModel<M, R>['row'] | (M['relations'][R]['nullable'] extends true ? null : never);

/** A row's columns, and the rows of the relations that a write names. */
export type WriteData<M extends ModelShape> = M['row'] & { [R in RelationName<M>]?: RelatedRows<M, R> };

/** `column` needs a member of the model by its name; an `input` or a `derived` field may have any name. */
export type FieldOrigin = 'column' | 'input' | 'derived';

/** What `field.*` returns, for the `fields` of a serializer. */
export interface SerializerField<
  App extends AppTypes,
  Value = unknown,
  Origin extends FieldOrigin = FieldOrigin,
  Output = unknown,
> {
  readonly declares: string;
  /** Carries types only. */
  readonly types?: {
    readonly env: (env: App) => void;
    readonly value: Value;
    readonly stands: Origin;
    readonly output: Output;
  };
}

export type ValueOf<F> = F extends { readonly types?: { readonly value: infer Value } } ? Value : never;
