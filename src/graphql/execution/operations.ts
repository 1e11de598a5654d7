// A root field becomes one call of an action, and the outcome becomes the field's finished value.
import type { GraphQLNamedType, GraphQLObjectType } from 'graphql';
import type { AggregateQuery } from '../../access/context.js';
import type { ActionRequest, ListQuery, Page, PageRange } from '../../actions/contracts.js';
import { type Caller, parentOf, perform } from '../../actions/index.js';
import type { ActionContext } from '../../context/action-context.js';
import { ApiError } from '../../errors/client.js';
import type { Json } from '../../models/values.js';
import type { Aggregates, Listing } from '../../registry/compiled.js';
import { requiredParents } from '../../registry/parents.js';
import type { OperationMeta } from '../field-meta.js';
import type { Arguments } from '../options.js';
import { type ConnectionPlan, planConnection, planEvent, planGroups } from './envelopes.js';
import type { SelectedField } from './selected-fields.js';
import { bind, type RowReader, readerOf } from './selections.js';
import { mapStream } from './streams.js';

export interface Invocation {
  readonly caller: Caller;
  /** The atomic mutation whose result leads to this field. */
  readonly outer?: ActionContext;
  readonly meta: OperationMeta;
  readonly requested: SelectedField;
  /** The type of the result, which for `node` only the id tells. */
  readonly type: GraphQLNamedType;
  readonly args: Arguments;
  readonly variables: Arguments;
}

function parentIn({ caller: { version }, meta: { resource }, args }: Invocation): ActionRequest['parent'] {
  const named = requiredParents(version, resource).map(({ name, singular, singleton }) => {
    const isMeant = resource.parents.length === 1 || args[singular] === true;
    return [name, singleton ? isMeant || undefined : args[singular]];
  });
  return parentOf(version, resource, Object.fromEntries(named));
}

function callFor(invocation: Invocation, reader: RowReader | undefined, window?: () => PageRange): ActionRequest {
  const { caller, meta, requested, args, variables } = invocation;
  const { action } = meta;
  const headers = action.writes ? caller.request.headers : {};
  const key = headers['idempotency-key'];
  const takesBody = action.writes || action.input !== undefined;
  return {
    lookup: action.detail ? meta.lookup.map((name) => args[name]) : undefined,
    parent: meta.resource.topLevel ? undefined : parentIn(invocation),
    body: takesBody ? () => ({ data: args.input ?? args.inputs ?? args.ids ?? {}, form: false }) : undefined,
    select: reader && ((_output, context) => bind(reader.selection, { variables, context, version: caller.version })),
    query: action.filtered
      ? ({ where: args.where, search: args.search, ordering: args.ordering } as ListQuery)
      : undefined,
    window,
    ifMatch: (args.ifMatch ?? headers['if-match']) as string | undefined,
    idempotency: typeof key === 'string' ? { key, scope: requested.key } : undefined,
  };
}

type PageArguments = { readonly [Name in keyof PageRange]?: PageRange[Name] | null };

function windowOf(args: PageArguments, listing: Listing | undefined, plan: ConnectionPlan): PageRange {
  const largest = plan.rows ? (listing?.maxPageSize ?? Number.POSITIVE_INFINITY) : 0;
  const clamp = (size: number | null | undefined): number | undefined =>
    typeof size === 'number' ? Math.min(size, largest) : undefined;
  let [first, last] = [clamp(args.first), clamp(args.last)];
  const [after, before] = [args.after ?? undefined, args.before ?? undefined];
  if (first === undefined && last === undefined) {
    // A client that gives only `before` wants the rows next to that cursor.
    if (before !== undefined && after === undefined) last = clamp(listing?.pageSize);
    else first = clamp(listing?.pageSize);
  }
  const { count, cursors } = plan;
  return { first, last, after, before, offset: args.offset ?? undefined, count, maxCount: listing?.maxCount, cursors };
}

async function runAggregate(invocation: Invocation, aggregates: Aggregates): Promise<Json> {
  const { caller, outer, meta, requested, args } = invocation;
  const plan = requested.derive(() => planGroups(requested, aggregates), planGroups);
  const { groupBy, having, timeZone }: AggregateQuery = args;
  const call = {
    ...callFor(invocation, undefined, () => windowOf(args, meta.resource.listing, plan)),
    aggregate: { groupBy: groupBy ?? plan.groupBy, measures: plan.measures, having, timeZone },
  };
  const { data, page } = await perform(caller, meta.resource, meta.action, call, outer);
  return plan.assemble(data as readonly Json[], page as Page);
}

/** Runs a query's or a mutation's root field. */
export async function runOperation(invocation: Invocation): Promise<Json> {
  const { caller, outer, meta, requested, args } = invocation;
  const { resource, action } = meta;
  const { output } = action;
  if (action.aggregates) return runAggregate(invocation, action.aggregates);
  if (action.kind === 'list' && output) {
    const plan = requested.derive(() => planConnection(requested, output), planConnection);
    const call = callFor(invocation, plan.reader, () => windowOf(args, resource.listing, plan));
    const { data, page = { hasNext: false, hasPrevious: false } } = await perform(
      caller,
      resource,
      action,
      call,
      outer,
    );
    return plan.assemble(data as readonly Json[], page);
  }
  try {
    const reader = readerOf(requested, invocation.type as GraphQLObjectType);
    return (await perform(caller, resource, action, callFor(invocation, reader), outer)).data ?? null;
  } catch (error) {
    if (action.detail && !action.writes && error instanceof ApiError && error.status === 404) return null;
    throw error;
  }
}

/** Starts a subscription's root field. */
export async function subscribeTo(invocation: Invocation): Promise<AsyncIterableIterator<Json>> {
  const { caller, meta, requested } = invocation;
  const { output } = meta.action;
  const plan = output && requested.derive(() => planEvent(requested, output), planEvent);
  const { events } = await perform(caller, meta.resource, meta.action, callFor(invocation, plan?.reader));
  if (!events || !plan)
    throw new Error(`The events action of ${meta.resource.name} returned no stream. Return next().`);
  return mapStream(events, plan.assemble);
}
