import type { Context } from '../../access/context.js';
import { ActionContext } from '../../context/action-context.js';
import { ValidationError } from '../../errors/client.js';
import { limitExceeded } from '../../errors/limits.js';
import { message } from '../../errors/message.js';
import type { Listing, OrderTerm } from '../../registry/compiled.js';
import { ALWAYS, all, type Condition } from '../../registry/conditions.js';
import { relevance } from '../../registry/search.js';
import { operandKey } from '../../store/plan-key.js';
import type { ListArguments } from '../../store/selection.js';
import type { ListQuery } from '../contracts.js';
import { FilterBuilder, type NamedRows } from './filters.js';
import { parameterConditions } from './parameters.js';
import { fieldSearch, relevanceOf } from './search.js';
import { searchTerms } from './search-terms.js';

/** Each term must be found, in any of the searched fields. */
function searchConditions(builder: FilterBuilder, listing: Listing, text: string): Condition {
  const { search, searchFields } = listing;
  const { runtime, hookContext } = builder.context;
  if (!search) return runtime.strictParameters ? builder.refuse('search', message('unknownParameter')) : ALWAYS;
  if (text.length > runtime.limits.filterText) throw limitExceeded(runtime.limits, 'filterText');
  const terms = searchTerms(text);
  for (const _ of terms) builder.count(0);
  if (searchFields) return fieldSearch(runtime.searchIndexes, listing, terms);
  return all(terms.map((term) => search(term, hookContext)));
}

export interface ListFilters {
  readonly where: Condition;
  readonly named: readonly NamedRows[];
  /** Must be called once the named rows are counted, since other refusals wait to be told with theirs. */
  check(counts?: readonly number[]): void;
}

export function listFilters(context: ActionContext, listing: Listing, query: ListQuery = {}): ListFilters {
  const builder = new FilterBuilder(context);
  const where = all([
    query.parameters && parameterConditions(builder, listing, query.parameters),
    builder.where(listing, query.where),
    query.search ? searchConditions(builder, listing, query.search) : undefined,
  ]);
  if (builder.named.length === 0) builder.check();
  return { where, named: builder.named, check: (counts) => builder.check(counts) };
}

/** Filters in which a named row that is not there just matches nothing. */
export function filterCondition(context: ActionContext, listing: Listing, query: ListQuery): Condition {
  const { where, check } = listFilters(context, listing, query);
  check();
  return where;
}

export function chosenOrder({ runtime }: ActionContext, listing: Listing, names: ListQuery['ordering']): OrderTerm[] {
  return (names ?? []).flatMap((name) => {
    const term = name.trim();
    const descending = term.startsWith('-');
    const operand = listing.ordering.get(descending ? term.slice(1) : term);
    if (operand) return [{ operand, descending }];
    if (!runtime.strictParameters || term === '') return [];
    throw new ValidationError({ ordering: message('unknownOrdering', { name: term.slice(0, 200) }) });
  });
}

/** The terms that can matter, ending in those that leave no ties. */
export function totalOrder(terms: readonly OrderTerm[], ties: readonly OrderTerm[]): readonly OrderTerm[] {
  if (terms.length === 0) return ties;
  const seen = new Set<string>();
  const order: OrderTerm[] = [];
  for (const term of [...terms, ...ties]) {
    if (ties.length > 0 && ties.every(({ operand }) => seen.has(operandKey(operand)))) break;
    if (!seen.has(operandKey(term.operand))) order.push(term);
    seen.add(operandKey(term.operand));
  }
  return order;
}

/** Without terms to score, `relevance` orders nothing. */
function withRelevance(
  context: ActionContext,
  listing: Listing,
  order: readonly OrderTerm[],
  search = '',
): OrderTerm[] {
  return order.flatMap((term) => {
    if (term.operand !== relevance) return term;
    const terms = searchTerms(search);
    return terms.length > 0 ? { ...term, operand: relevanceOf(context.runtime.searchIndexes, listing, terms) } : [];
  });
}

/** The ordering that a list's request chose, or else the default one. It leaves no ties. */
export function listOrder(context: ActionContext, listing: Listing, query: ListQuery = {}): readonly OrderTerm[] {
  const scored = (order: readonly OrderTerm[]): OrderTerm[] =>
    withRelevance(context, listing, order, query.search ?? '');
  const chosen = scored(totalOrder(chosenOrder(context, listing, query.ordering), []));
  return totalOrder(chosen.length > 0 ? chosen : scored(listing.defaultOrdering), listing.ties);
}

export function checkCount(name: string, value: number | null | undefined): number | undefined {
  if (value === null || value === undefined) return undefined;
  if (!Number.isSafeInteger(value) || value < 0) throw new ValidationError({ [name]: message('badWindow') });
  return value;
}

/** The arguments of a nested list. */
export function listArguments(
  hookContext: Context,
  listing: Listing | undefined,
  query: ListQuery & { readonly first?: number | null },
): ListArguments {
  const context = ActionContext.of(hookContext);
  const where = listing && query.where ? filterCondition(context, listing, { where: query.where }) : undefined;
  const ordering =
    listing && totalOrder(withRelevance(context, listing, chosenOrder(context, listing, query.ordering)), []);
  return { where: where === ALWAYS ? undefined : where, ordering, first: checkCount('first', query.first) };
}
