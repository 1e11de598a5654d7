// The resolvers that the executor calls: ours, which pick up finished values, and the checks around the application's.
import {
  defaultFieldResolver,
  defaultTypeResolver,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import type { Context } from '../../access/context.js';
import { admit, rowOf } from '../../actions/index.js';
import type { ActionName } from '../../context/action-context.js';
import type { AccessControl } from '../../context/permissions.js';
import { StartupError } from '../../errors/startup.js';
import type { Row } from '../../models/values.js';
import { type FieldMeta, generatedAs, type OperationMeta, serializerOf } from '../field-meta.js';
import type { Arguments, ResolverArguments, WrapperArguments } from '../options.js';
import type { FieldResolvers, Resolver } from '../schema/builder.js';
import { inTransaction } from './atomic.js';
import { Completed, passCompleted } from './completed.js';
import { finish, pick } from './finished.js';
import { type Invocation, runOperation, subscribeTo } from './operations.js';
import { nodeResolver } from './relay.js';
import { leadsToRows, withRowsReadAgain } from './reread.js';
import { OWN_VALUE, selectsHandWritten } from './selections.js';
import { type ExecutionState, overlay, stateOf } from './state.js';

export type Override =
  | { readonly kind: 'replace'; readonly resolve: (call: ResolverArguments) => unknown }
  | { readonly kind: 'wrap'; readonly resolve: (call: WrapperArguments) => unknown };

function invocation(meta: OperationMeta, args: Arguments, context: object, info: GraphQLResolveInfo): Invocation {
  const { caller, planner, writing } = stateOf(context);
  const requested = planner.requested(info);
  const type = requested.objectType ?? getNamedType(info.returnType);
  return { caller, outer: writing, meta, args, requested, type, variables: info.variableValues };
}

function builtInResolvers(meta: FieldMeta): FieldResolvers {
  if (meta.kind === 'constant') return { resolve: () => meta.value };
  if (meta.kind === 'node') return { resolve: nodeResolver(meta.ids) };
  if (meta.kind !== 'operation') return { resolve: pick };
  if (meta.action.kind === 'events') {
    return {
      subscribe: (_parent, args, context, info) => subscribeTo(invocation(meta, args, context, info)),
      resolve: (event, _args, context, info) => finish(event, context, info),
    };
  }
  return {
    resolve: async (_parent, args, context, info) => {
      const call = invocation(meta, args, context, info);
      const value = await runOperation(call);
      // Loaded once here, so that the hand-written fields of each row need not wait. They report its failure.
      if (value !== null && call.requested.derive(selectsHandWritten))
        await loadContext(context).catch(() => undefined);
      return finish(value, context, info);
    },
  };
}

/** The caller's context laid over Yoga's, so that what Yoga's plugins added is still there. */
async function loadContext(server: object): Promise<Context> {
  const state = stateOf(server);
  if (state.context) return state.context;
  const own = await state.caller.context();
  state.context ??= overlay(own, server);
  return state.context;
}

function withContext(resolve: Resolver): Resolver {
  return (parent, args, server, info) => {
    const { context } = stateOf(server);
    if (context) return resolve(parent, args, context, info);
    return loadContext(server).then((loaded) => resolve(parent, args, loaded, info));
  };
}

/** The parent as the application's code expects it: the row, and whatever else its resolver loaded with it. */
function parentRow(parent: unknown, context: object, { parentType }: GraphQLResolveInfo): unknown {
  const { finished, originals } = stateOf(context);
  const serializer = serializerOf(parentType);
  if (!serializer || !finished.has(parent as object)) return parent;
  if (serializer.model) {
    const [original, row] = [originals.get(parent as object), rowOf(serializer.model, parent)];
    return original || !row ? { ...original, ...row } : row;
  }
  const values = Object.entries(parent as Row).filter(([key]) => key.startsWith(OWN_VALUE));
  return Object.fromEntries(values.map(([key, value]) => [key.slice(OWN_VALUE.length), value]));
}

function readingAgain(resolve: Resolver): Resolver {
  let givesRows: boolean | undefined;
  return (parent, args, context, info) => {
    givesRows ??= leadsToRows(info.returnType, info);
    if (!givesRows) return resolve(parent, args, context, info);
    return withRowsReadAgain(() => resolve(parent, args, context, info), context, info);
  };
}

function admitting(name: ActionName, access: (state: ExecutionState) => AccessControl, resolve: Resolver): Resolver {
  return async (parent, args, context, info) => {
    const state = stateOf(context);
    await admit(state.caller, name, access(state), state.writing);
    return resolve(parent, args, context, info);
  };
}

/** The resolvers of a generated field. They are inside Pothos's plugins, which so also wrap a replacement. */
export function wireGenerated(meta: FieldMeta, override: Override | undefined): FieldResolvers {
  const builtIn = builtInResolvers(meta);
  if (!override) return builtIn;
  const resolve = withContext(
    readingAgain((parent, args, context, info) =>
      override.resolve({
        parent: (parentRow(parent, context, info) ?? {}) as Row,
        args,
        context: context as Context,
        info,
        next: async (changed = args) => builtIn.resolve(parent, changed, context, info),
      }),
    ),
  );
  if (override.kind === 'wrap' || meta.kind !== 'operation' || builtIn.subscribe) {
    return { ...builtIn, override: override.kind, resolve };
  }
  const name = { resource: meta.resource.name, action: meta.action.name, writes: meta.action.writes };
  return { override: override.kind, resolve: admitting(name, () => meta.action, resolve) };
}

function authorizeHandWritten(
  schema: GraphQLSchema,
  type: GraphQLObjectType,
  field: GraphQLField<unknown, object>,
): void {
  const { resolve = defaultFieldResolver, subscribe = defaultFieldResolver, name, extensions } = field;
  const checked = withContext(
    readingAgain((parent, args, context, info) => resolve(parentRow(parent, context, info), args, context, info)),
  );
  const writes = type === schema.getMutationType();
  const action = { resource: 'graphql', action: name, writes };
  const access = ({ caller }: ExecutionState): AccessControl => {
    const { authenticators, ...own } = caller.runtime.registry;
    const { permissions = own.permissions, throttles = own.throttles } = extensions;
    return { authenticators, permissions, throttles };
  };
  if (extensions.atomic && !writes) {
    throw new StartupError(
      `graphql.extend: ${type.name}.${name} is no mutation, so it cannot be atomic. Remove "atomic".`,
    );
  }
  const run = extensions.atomic ? inTransaction(checked, extensions.secret === true) : checked;
  field.resolve = writes || type === schema.getQueryType() ? admitting(action, access, run) : run;
  if (type === schema.getSubscriptionType()) field.subscribe = admitting(action, access, withContext(subscribe));
}

/** A row that was read again no longer looks like what its resolver gave, so its type is decided by the original. */
function testOriginal(type: GraphQLAbstractType): void {
  const resolveType = type.resolveType ?? defaultTypeResolver;
  type.resolveType = (value, context: object, ...rest) =>
    resolveType(stateOf(context).originals.get(value) ?? value, context, ...rest);
}

/** Other executors walk an atomic mutation's result by its resolvers, which have all run already. */
function passingCompleted(resolve: Resolver): Resolver {
  return (parent, args, context, info) =>
    parent instanceof Completed ? parent.field(info.path.key, info.returnType) : resolve(parent, args, context, info);
}

/** Puts the access checks on a built schema, outside every plugin, so that no hand-written field goes without them. */
export function authorizeResolvers(schema: GraphQLSchema, hasPlugins: boolean): void {
  const hasAtomic = Object.values(schema.getMutationType()?.getFields() ?? {}).some(
    ({ extensions }) => extensions.atomic,
  );
  for (const type of Object.values(schema.getTypeMap())) {
    if (isAbstractType(type)) testOriginal(type);
    if (hasAtomic) passCompleted(type);
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      if (!generatedAs(field)) authorizeHandWritten(schema, type, field);
      else if (hasPlugins && field.resolve !== pick) {
        field.resolve &&= withContext(field.resolve);
        field.subscribe &&= withContext(field.subscribe);
      }
      if (hasAtomic && field.resolve !== pick) field.resolve &&= passingCompleted(field.resolve);
    }
  }
}
