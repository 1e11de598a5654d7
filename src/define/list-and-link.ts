// The options of `action.list` and `action.link`, which need no `run`.
import type { Login } from '../access/login.js';
import type { InferOnly } from '../models/inference.js';
import type { ModelShape } from '../models/metadata.js';
import type { Awaitable } from '../models/values.js';
import type { SerializerDeclaration } from '../registry/declarations.js';
import type { AccessOptions } from './action.js';
import type { CheckedRule } from './mistakes.js';
import type { AppTypes, ContextBehind, ListName, RelatedModel, RelationName, RowOf, RuleOf } from './shapes.js';

interface RouteOptions<App extends AppTypes> extends AccessOptions<App> {
  readonly description?: string;
  /** The reason, and what to use instead. */
  readonly deprecated?: string;
  /** The last part of its URL. Its name, unless stated. */
  readonly path?: string;
}

export interface ListActionOptions<App extends AppTypes, When extends Login = Login, Scope = unknown>
  extends RouteOptions<App> {
  /** Narrows the viewset's rows. */
  readonly scope?: CheckedRule<RuleOf<App, App['model'], When>, Scope, App['model']['where']> & InferOnly<Scope>;
  /** Shows the rows. The list's serializer, unless stated. */
  readonly serializer?: SerializerDeclaration;
  /** The GraphQL field's name, or false for none. */
  readonly operation?: string | false;
}

/** A list of related rows, or a path through a join model. */
export type LinkPath<M extends ModelShape> = {
  [Name in ListName<M> & string]:
    | Name
    | `${Name}.${Exclude<RelationName<RelatedModel<M, Name>>, ListName<RelatedModel<M, Name>>>}`;
}[ListName<M> & string];

type LinkedModel<M extends ModelShape, Path> = Path extends `${infer Head}.${infer Rest}`
  ? RelatedModel<RelatedModel<M, Head>, Rest>
  : RelatedModel<M, Path>;

export interface LinkActionOptions<App extends AppTypes, Path, Input, When extends Login = Login>
  extends RouteOptions<App> {
  /** The name of the action that unlinks. `un` and this action's name, unless stated. */
  readonly undo?: string;
  /** Validates the body, for `to`. */
  readonly input?: SerializerDeclaration & { readonly types?: { readonly value: Input } };
  /** Names the row to link, by its key or a unique column. The caller, unless stated. */
  readonly to?: (
    call: { readonly row: RowOf<App>; readonly input: Input },
    context: ContextBehind<App, When>,
  ) => Awaitable<Partial<LinkedModel<App['model'], Path>['row']>>;
}
