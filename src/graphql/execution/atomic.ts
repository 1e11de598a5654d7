// A hand-written mutation with `extensions: { atomic: true }`.
import { type ASTNode, type GraphQLResolveInfo, print, visit } from 'graphql';
import type { ActionResult } from '../../actions/contracts.js';
import { admitToRead, atMostOnce, digestOf } from '../../actions/index.js';
import { ActionContext } from '../../context/action-context.js';
import { write } from '../../writes/transaction.js';
import type { Arguments } from '../options.js';
import type { Resolver } from '../schema/builder.js';
import { asResolved } from './completed.js';
import { OperationExecutor } from './executor.js';
import { ExecutionState, overlay, stateOf } from './state.js';

/** Having no name, it is no action: one that it calls still asks its own authenticators. */
const WRITING = { resource: '', action: '', writes: true };

/** What is selected of the result, with the fragments and variables that this takes and no others. */
function outline({ fieldNodes, fragments, variableValues }: GraphQLResolveInfo): unknown[] {
  const nodes = new Set<ASTNode>(fieldNodes.flatMap((node) => node.selectionSet ?? []));
  const parts: unknown[] = [];
  for (const node of nodes) {
    parts.push(print(node));
    visit(node, {
      Variable: ({ name }) => void parts.push(variableValues[name.value]),
      FragmentSpread: ({ name }) => void nodes.add(fragments[name.value] ?? node),
    });
  }
  return parts;
}

type Attempt = (writing: ActionContext) => Promise<ActionResult>;

/** The attempt as it is, or under the request's `Idempotency-Key` if it has one. */
function keyed(context: ActionContext, args: Arguments, info: GraphQLResolveInfo, attempt: Attempt): Attempt {
  const { caller } = context;
  const key = caller.request.headers['idempotency-key'];
  if (typeof key !== 'string') return attempt;
  const asked = [caller.version.name, 'graphql', info.fieldName, outline(info)];
  // Taken now, as the resolver may change its arguments.
  const input = digestOf(args);
  const admit = (writing: ActionContext) => admitToRead(caller, writing);
  return atMostOnce<void>(context, { key, scope: String(info.path.key) }, asked, () => input, attempt, admit);
}

/** Runs the resolver, and all that is selected of its result, in one transaction. Any error rolls it back. */
export function inTransaction(resolve: Resolver, isSecret: boolean): Resolver {
  return async (parent, args, server, info) => {
    const { caller, planner, writing: outer } = stateOf(server);
    const context = outer ?? ActionContext.of(await caller.context());
    const attempt: Attempt = async (writing) => {
      const state = new ExecutionState(caller, planner, writing);
      const inner = overlay({ diptych: state }, server);
      state.context = overlay(writing.hookContext, inner);
      const value = await resolve(parent, args, inner, info);
      return {
        data: await new OperationExecutor(info, inner).completeOrThrow(planner.requested(info), value, info.path),
      };
    };
    const work = outer || isSecret ? attempt : keyed(context, args, info, attempt);
    const { data } = await write(context.fork(WRITING), true, work, { model: `Mutation.${info.fieldName}` });
    return asResolved(data, info.returnType);
  };
}
