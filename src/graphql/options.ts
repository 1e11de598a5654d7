import type { InputObjectRef, ObjectRef, PluginName } from '@pothos/core';
import type { PrismaModelTypes, PrismaObjectRef, PrismaTypesFromClient } from '@pothos/plugin-prisma';
import type { GraphQLResolveInfo } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { AnyUser, Context } from '../access/context.js';
import type { Permission, Throttle } from '../access/contracts.js';
import { checkMembers, checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import type { SchemaShape } from '../models/metadata.js';
import type { Json, Row } from '../models/values.js';

declare module 'graphql' {
  interface GraphQLFieldExtensions<_TSource, _TContext, _TArgs> {
    /** On a hand-written query, mutation or subscription: in place of the application's own. */
    permissions?: readonly Permission[];
    throttles?: readonly Throttle[];
    /** On a hand-written mutation: it is one transaction, and takes an `Idempotency-Key`. */
    atomic?: boolean;
    /** On an atomic mutation: its result is never stored, so it runs each time, whatever the `Idempotency-Key`. */
    secret?: boolean;
  }
}

type RowOfModel<Shape extends SchemaShape, Name> = Name extends keyof Shape['models']
  ? Shape['models'][Name]['row']
  : Row;

/** A resolver is given rows as hooks see them and may return rows as Prisma gives them, so a decimal is either. */
type EitherRow<Stored, Hooked> = {
  [Column in keyof Stored]: Stored[Column] | (Column extends keyof Hooked ? Hooked[Column] : never);
};

type ModelTypes<Shape extends SchemaShape, BuiltIn = PrismaTypesFromClient<Shape['client']>> = {
  [Name in keyof BuiltIn]: BuiltIn[Name] extends PrismaModelTypes
    ? Omit<BuiltIn[Name], 'Shape'> & { Shape: EitherRow<BuiltIn[Name]['Shape'], RowOfModel<Shape, Name>> }
    : never;
};

type BuilderTypes<Shape extends SchemaShape, User> = PothosSchemaTypes.ExtendDefaultTypes<{
  Context: Context<User, Shape['client']> & Shape['added'];
  PrismaTypes: ModelTypes<Shape>;
  Scalars: {
    Decimal: { Input: unknown; Output: string | { toFixed(): string } };
    BigInt: { Input: unknown; Output: string | bigint };
    Date: { Input: unknown; Output: string | Date };
    DateTime: { Input: unknown; Output: string | Date };
    JSON: { Input: unknown; Output: unknown };
    Upload: { Input: unknown; Output: never };
  };
}>;

export type Arguments = Readonly<Record<string, unknown>>;

/** What a resolver that takes the place of a generated one is told. */
export interface ResolverArguments<Caller = Context> {
  /** The row that the field belongs to. It is empty for a query or a mutation. */
  readonly parent: Row;
  readonly args: Arguments;
  readonly context: Caller;
  readonly info: GraphQLResolveInfo;
}

export interface WrapperArguments<Caller = Context> extends ResolverArguments<Caller> {
  /** Runs the generated resolver. A query or a mutation can be given other arguments. */
  next(args?: Arguments): Promise<unknown>;
}

/** What `extend` is given, once for each version. */
export interface GraphqlTools<Shape extends SchemaShape = SchemaShape, User = AnyUser> {
  /** The Pothos builder, with its Prisma plugin. */
  readonly builder: PothosSchemaTypes.SchemaBuilder<BuilderTypes<Shape, User>>;
  /** The name of the API version. */
  readonly version: string;
  /** Each model's main type, for resolvers that return rows. */
  readonly types: {
    readonly [Name in keyof ModelTypes<Shape>]: ModelTypes<Shape>[Name] extends infer Model extends PrismaModelTypes
      ? PrismaObjectRef<BuilderTypes<Shape, User>, Model, Model['Shape']>
      : never;
  };
  /** A generated type by its GraphQL name, for resolvers that return what `context.call` gave. */
  outputType(name: string): ObjectRef<BuilderTypes<Shape, User>, Json, Row>;
  /** A generated input type by its GraphQL name, such as `BookWhereInput`. */
  inputType(name: string): InputObjectRef<BuilderTypes<Shape, User>, Arguments>;
  /** Runs in place of the generated resolver of a field such as `Query.book`. */
  replace(
    field: string,
    resolve: (call: ResolverArguments<Context<User, Shape['client']> & Shape['added']>) => unknown,
  ): void;
  /** Runs around the generated resolver of a field such as `Mutation.createBook`. */
  wrap(
    field: string,
    resolve: (call: WrapperArguments<Context<User, Shape['client']> & Shape['added']>) => unknown,
  ): void;
}

/**
 * The `graphql` option of `createApi`.
 *
 * @example
 * ```ts
 * createApi({
 *   graphql: {
 *     extend({ builder, types }) {
 *       builder.prismaObjectField(types.Book, 'initial', (t) => t.string({ resolve: (book) => book.name.at(0) }));
 *     },
 *   },
 * });
 * ```
 */
export interface GraphqlSettings<Shape extends SchemaShape = SchemaShape, User = AnyUser> {
  /** Adds to the schema, or changes its resolvers. */
  extend?(tools: GraphqlTools<Shape, User>): void;
  /** Pothos plugins by name, and the builder options that they read. */
  readonly pothos?: { readonly plugins: readonly PluginName[] } & Partial<
    Omit<PothosSchemaTypes.SchemaBuilderOptions<BuilderTypes<Shape, User>>, 'plugins' | 'prisma'>
  >;
  /** Each version is a Yoga server of its own, so a plugin that keeps state needs the function. */
  readonly yogaPlugins?: readonly Plugin[] | ((version: string) => readonly Plugin[]);
  /**
   * How two helper types that would share a name are told apart: as `IssueWhereInput2`, unless stated, or by what was
   * declared, as `OpenIssuesWhereInput` for the viewset `open_issues`.
   */
  readonly typeNames?: 'numbered' | 'declared';
  /** Adds Relay's `Node` interface and the query `node`, and makes each row's `id` a global one. */
  readonly relay?: boolean;
  /**
   * False serves no WebSockets, which otherwise need only the packages `graphql-ws` and `ws`. `headers` names those
   * that a client may give in `connectionParams`, beside `Authorization` and `Accept-Language`.
   */
  readonly webSocket?: false | { readonly headers?: readonly string[] };
  /** False turns the page off. `query` is what it opens on. */
  readonly graphiql?: false | { readonly query?: string };
}

export interface GraphqlOptions<Shape extends SchemaShape = SchemaShape, User = AnyUser> {
  /** False serves REST alone. */
  readonly graphql?: false | GraphqlSettings<Shape, User>;
}

export const graphqlOptionKeys = ['graphql'] as const satisfies readonly (keyof GraphqlOptions)[];

export function checkGraphqlOptions({ graphql }: GraphqlOptions): void {
  if (!graphql) return;
  checkOptions('createApi, graphql', graphql, [
    'extend',
    'pothos',
    'yogaPlugins',
    'typeNames',
    'relay',
    'webSocket',
    'graphiql',
  ]);
  if (!['numbered', 'declared'].includes(graphql.typeNames ?? 'numbered')) {
    throw new StartupError(`createApi, graphql: "typeNames" must be 'numbered' or 'declared'.`);
  }
  if (graphql.webSocket) checkOptions('createApi, graphql.webSocket', graphql.webSocket, ['headers']);
  if (graphql.graphiql) checkOptions('createApi, graphql.graphiql', graphql.graphiql, ['query']);
  // Its other options belong to Pothos and its plugins.
  if (graphql.pothos) checkMembers('createApi, graphql.pothos', graphql.pothos, ['plugins']);
}
