import type { AnyUser, Context, StateFunction } from '../access/context.js';
import { checkOptions } from '../errors/options.js';
import type { InferOnly } from '../models/inference.js';
import type { ModelShape, Models, SchemaShape } from '../models/metadata.js';
import type { DefineOptions, PolicyDeclaration, SerializerOptions } from '../registry/declarations.js';
import { apiView, functionView, type ViewMakers } from '../rest/index.js';
import { Api, type ApiOptions } from '../server/api.js';
import type { Meant } from './mistakes.js';
import type { PolicyOptions } from './policy.js';
import {
  declareSerializer,
  type FieldNames,
  type FirstShape,
  type ModelSerializer,
  type ModelSerializerOptions,
  type NamedFields,
  type PlainSerializerMaker,
  plainSerializer,
  type WriteOnlyValues,
} from './serializer.js';
import { type PlainViewSetMaker, viewSet } from './view-set.js';

export { action, type CustomAction } from './action.js';
export { extendClient } from './extend-client.js';
export { field } from './field.js';
export { type CustomFilter, filter } from './filter.js';
export { type ModelSerializer, type PlainSerializer, plainSerializer } from './serializer.js';
export type { AnyAppTypes, AppTypes, SerializerField } from './shapes.js';
export {
  genericViewSet,
  mixins,
  modelViewSet,
  readOnlyModelViewSet,
  type ViewSet,
  type ViewSetFactory,
  viewSet,
} from './view-set.js';

// These two are aliases, and not exported, so that an application's declaration files can spell them out.
type AppTypesOf<Shape extends SchemaShape, User, Model extends ModelShape = ModelShape> = {
  readonly model: Model;
  readonly user: User;
  readonly client: Shape['client'];
  readonly added: Shape['added'];
};

type WithState<User, State> = {
  /** What the `state` function of `define` returned for this request. */
  readonly state: State;
  /** Carries out the rest of this action as another user, with that user's state. */
  actAs(user: User, state: State): void;
};

type ModelName<Shape extends SchemaShape> = keyof Shape['models'] & string;

type KnownModel<Shape extends SchemaShape, Name> = [Name] extends [ModelName<Shape>] ? Name : ModelName<Shape>;
type ModelOf<Shape extends SchemaShape, Name extends string> = Meant<Shape['models'], Name>;

/** What `define` returns: the declarations, typed by an application's models. */
export interface Definitions<Shape extends SchemaShape, User>
  extends ViewMakers<User, Shape['client'], Shape['added']> {
  /**
   * Declares the fields of a model that the API reads and writes. Each takes its type and rules from its column.
   *
   * @example
   * ```ts
   * const bookSerializer = serializer('Book', {
   *   fields: { id: true, name: { minLength: 2 }, publisher: true, publisher_name: field.from('publisher.name') },
   * });
   * ```
   */
  serializer<
    Name extends string,
    Names extends string = never,
    Fields = unknown,
    Listed extends string = never,
    Excluded extends string = never,
    Renamed extends string = never,
  >(
    model: KnownModel<Shape, Name>,
    options: ModelSerializerOptions<
      AppTypesOf<Shape, User, ModelOf<Shape, NoInfer<Name>>>,
      Names,
      Fields,
      never,
      unknown,
      Renamed
    > &
      NamedFields<Listed, Excluded, Renamed>,
  ): ModelSerializer<
    AppTypesOf<Shape, User, ModelOf<Shape, Name>>,
    FieldNames<Names, Fields, Listed> | Renamed,
    WriteOnlyValues<ModelOf<Shape, Name>, Fields>,
    FirstShape<ModelOf<Shape, Name>, FieldNames<Names, Fields, Listed>, Fields, Excluded>
  >;
  /**
   * Declares which rows of a model a caller may see and change, by every path. Give it to `createApi`.
   *
   * @example
   * ```ts
   * const accountPolicy = policy('Account', { scope: ({ user }) => user !== null && { owner_id: user.id } });
   * createApi({ policies: [accountPolicy] });
   * ```
   */
  policy<Name extends string, Stated = unknown>(
    model: KnownModel<Shape, Name>,
    options: PolicyOptions<AppTypesOf<Shape, User, ModelOf<Shape, NoInfer<Name>>>, Stated> & InferOnly<Stated>,
  ): PolicyDeclaration;
  /** As the package's `plainSerializer`, with the application's user and client in the context. */
  readonly plainSerializer: PlainSerializerMaker<AppTypesOf<Shape, User>>;
  /** As the package's `viewSet`, with the application's user and client in the context. */
  readonly viewSet: PlainViewSetMaker<AppTypesOf<Shape, User>>;
  /**
   * Makes the API that viewsets are registered on. Its options are the defaults of every viewset.
   *
   * @example
   * ```ts
   * const api = createApi({ authenticators: [tokenAuthentication()], permissions: [isAuthenticated] });
   * api.register('books', modelViewSet(bookSerializer));
   * ```
   */
  createApi(options?: ApiOptions<Shape, User>): Api<Shape, User>;
}

/**
 * The context of an application's hooks and rules, for one that is written apart.
 *
 * @example
 * ```ts
 * type AppContext = ContextFor<typeof createApi>;
 * const ownRows = ({ user }: AppContext) => user !== null && { owner_id: user.id };
 * ```
 */
export type ContextFor<CreateApi> = CreateApi extends () => Api<infer Shape, infer User>
  ? Context<User, Shape['client']> & Shape['added']
  : never;

type UserOf<Shape extends SchemaShape, UserModel extends ModelName<Shape>> = [UserModel] extends [never]
  ? AnyUser
  : Shape['models'][UserModel]['row'];

type BooleanColumn<Row> = { [Name in keyof Row]-?: Row[Name] extends boolean | null ? Name : never }[keyof Row] &
  string;

interface UserOptions<User, Client, State> {
  /** A user for whom this column is false cannot log in, by any authenticator. */
  readonly activeColumn?: BooleanColumn<User>;
  /** What `isStaff` and `isStaffOrReadOnly` read. `is_staff` unless stated. */
  readonly staffColumn?: BooleanColumn<User>;
  /** Runs once for each request, after authentication. Its result is `context.state`. Throw an `ApiError` to refuse. */
  readonly state?: StateFunction<User, Client, State>;
}

/**
 * Gives `serializer`, `policy` and `createApi`, typed by an application's models. `user` names the model of those who
 * log in.
 *
 * @example
 * ```ts
 * const { serializer, policy, createApi } = define(models, { user: 'User' });
 * ```
 */
export function define<Shape extends SchemaShape, UserModel extends ModelName<Shape> = never, State = never>(
  models: Models<Shape>,
  options: { readonly user?: UserModel } & UserOptions<
    UserOf<Shape, NoInfer<UserModel>>,
    NoInfer<Shape>['client'],
    State
  > = {},
): Definitions<
  [State] extends [never] ? Shape : Shape & { readonly added: WithState<UserOf<Shape, UserModel>, State> },
  UserOf<Shape, UserModel>
> {
  checkOptions('define()', options, ['user', 'activeColumn', 'staffColumn', 'state']);
  const defined = { ...options } as DefineOptions;
  const definitions = {
    plainSerializer,
    viewSet,
    apiView,
    functionView,
    serializer: (model: string, options: SerializerOptions) => declareSerializer(model, [options]),
    policy: (model: string, options: PolicyDeclaration['options']): PolicyDeclaration => ({
      declares: 'policy',
      model,
      options,
    }),
    createApi: (options: ApiOptions<Shape, AnyUser> = {}) => new Api(models, defined.user, options, defined),
  } satisfies Record<keyof Definitions<Shape, AnyUser>, unknown>;
  return definitions as never;
}
