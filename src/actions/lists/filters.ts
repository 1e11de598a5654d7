// Turns both surfaces' filters into conditions. An error is keyed by the REST parameter, on both.

import type { ActionContext } from '../../context/action-context.js';
import { type ErrorDetail, ValidationError } from '../../errors/client.js';
import { limitExceeded } from '../../errors/limits.js';
import { message } from '../../errors/message.js';
import { isPlainObject } from '../../models/values.js';
import type { Filter, Listing, Lookup, Version } from '../../registry/compiled.js';
import { ALWAYS, all, among, any, type Comparison, type Condition, NEVER, not } from '../../registry/conditions.js';
import { compareOn } from '../../registry/listing.js';
import { someThrough } from '../../registry/paths.js';
import type { RowSet } from '../../store/query.js';
import { toStored } from '../../store/stored.js';

export type RelationFilter = Extract<Filter, { kind: 'relation' }>;

/** Rows that a relation filter names, which must all be there for the caller. */
export interface NamedRows extends RowSet {
  readonly parameter: string;
  readonly values: readonly string[];
}

const comparisons: Readonly<
  Record<Exclude<Lookup, 'in' | 'range' | 'isnull'>, readonly [Comparison, insensitive?: true]>
> = {
  exact: ['equals'],
  iexact: ['equals', true],
  gt: ['gt'],
  gte: ['gte'],
  lt: ['lt'],
  lte: ['lte'],
  contains: ['contains'],
  icontains: ['contains', true],
  startswith: ['startsWith'],
  istartswith: ['startsWith', true],
  endswith: ['endsWith'],
  iendswith: ['endsWith', true],
};

export const parameterName = (filter: string, lookup: string): string =>
  lookup === 'exact' ? filter : `${filter}__${lookup}`;

/** The filters that a relation filter leads on to. */
export function relatedListing(version: Version, filter: Filter): Listing | undefined {
  const target = filter.kind === 'relation' ? filter.field.target : undefined;
  return target && version.listings.get(target);
}

export class FilterBuilder {
  readonly named: NamedRows[] = [];
  private readonly errors = new Map<string, ErrorDetail>();
  private size = 0;

  constructor(readonly context: ActionContext) {}

  refuse(parameter: string, detail: ErrorDetail): Condition {
    this.errors.set(parameter, detail);
    return NEVER;
  }

  count(depth: number): void {
    const { limits } = this.context.runtime;
    if (++this.size > limits.filterSize) throw limitExceeded(limits, 'filterSize');
    if (depth > limits.filterDepth) throw limitExceeded(limits, 'filterDepth');
  }

  /** Throws all the refusals together. `counts` says how many of each set of named rows were found, if that is known. */
  check(counts: readonly number[] = []): void {
    for (const [index, { parameter, values }] of this.named.entries()) {
      if ((counts[index] ?? values.length) >= values.length) continue;
      const value = values.join(', ').slice(0, 200);
      this.refuse(parameter, message(values.length > 1 ? 'noSuchRows' : 'noSuchRow', { value }));
    }
    if (this.errors.size > 0) throw new ValidationError(Object.fromEntries(this.errors));
  }

  /** `raw` is a boolean for `isnull`, and a list for `in` and `range`. */
  test(filter: Filter, lookup: Lookup, raw: unknown, parameter: string, form: boolean): Condition {
    this.count(0);
    const { limits } = this.context.runtime;
    if (lookup === 'isnull') return raw ? this.isNull(filter) : not(this.isNull(filter));
    const given = lookup === 'in' || lookup === 'range' ? [raw].flat() : [raw];
    if (given.length > limits.listItems) throw limitExceeded(limits, 'listItems');
    if (given.some((value) => typeof value === 'string' && value.length > limits.filterText))
      throw limitExceeded(limits, 'filterText');
    if (lookup === 'range' && given.length !== 2) return this.refuse(parameter, message('badRange'));
    if (given.includes(null)) return this.refuse(parameter, message('null'));
    let values: unknown[];
    try {
      values = given.map((value) => filter.type.parse(value, { form }));
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      return this.refuse(parameter, error.codedDetail);
    }
    if (values.some((value) => value instanceof Promise))
      throw new Error(`The type of the filter "${filter.name}" parses asynchronously. Make its parse() synchronous.`);
    if (values.length === 0) return NEVER;
    if (filter.kind === 'own') return filter.where(values[0], this.context.hookContext);
    if (filter.kind === 'relation') return this.linkedTo(filter, values, parameter);
    const compare = (comparison: Comparison, value: unknown, insensitive?: true): Condition =>
      compareOn(filter.operand, { comparison, value, insensitive });
    if (lookup === 'in') return someThrough(filter.steps, compare('in', values));
    if (lookup === 'range')
      return someThrough(filter.steps, all([compare('gte', values[0]), compare('lte', values[1])]));
    const [comparison, insensitive] = comparisons[lookup];
    return someThrough(filter.steps, compare(comparison, values[0], insensitive));
  }

  /** GraphQL's `where`. */
  where(listing: Listing, where: unknown, prefix = '', depth = 0): Condition {
    if (where === null || where === undefined) return ALWAYS;
    if (!isPlainObject(where)) return this.refuse(prefix.slice(0, -2) || 'where', message('notObject'));
    this.count(depth);
    const each = (parts: unknown): Condition[] =>
      [parts].flat().map((part) => this.where(listing, part, prefix, depth + 1));
    return all(
      Object.entries(where).map(([name, given]) => {
        if (given === null || given === undefined) return undefined;
        if (name === 'AND') return all(each(given));
        if (name === 'OR') return any(each(given));
        if (name === 'NOT') return all(each(given).map(not));
        const filter = listing.filters.get(name);
        if (!filter) return this.refuse(prefix + name, message('unknownParameter'));
        const tests = isPlainObject(given) ? Object.entries(given) : [['equals', given] as const];
        return all(tests.map(([operator, value]) => this.operator(filter, operator, value, prefix + name, depth)));
      }),
    );
  }

  private operator(
    filter: Filter,
    operator: string,
    value: unknown,
    name: string,
    depth: number,
  ): Condition | undefined {
    const lookup = filter.lookups.find((one) => one === (operator === 'equals' ? 'exact' : operator));
    if (value === null && lookup === 'exact' && filter.kind !== 'own')
      return this.test(filter, 'isnull', true, name, false);
    if (value === null || value === undefined) return undefined;
    if (lookup) return this.test(filter, lookup, value, parameterName(name, lookup), false);
    const beyond = relatedListing(this.context.version, filter);
    if (
      !beyond ||
      filter.kind !== 'relation' ||
      !(filter.field.many ? ['some', 'every', 'none'] : ['is']).includes(operator)
    ) {
      return this.refuse(parameterName(name, operator), message('unknownParameter'));
    }
    const inner = this.where(beyond, value, `${name}__`, depth + 1);
    const some = someThrough(filter.field.steps, operator === 'every' ? not(inner) : inner);
    return operator === 'every' || operator === 'none' ? not(some) : some;
  }

  private isNull(filter: Filter): Condition {
    if (filter.kind === 'relation') return not(someThrough(filter.field.steps, ALWAYS));
    // A list that is null in the table reads as empty, unless a rule may hide it.
    if (filter.kind !== 'value' || (filter.operand.column.list && filter.operand.readRules.length === 0)) return NEVER;
    return someThrough(filter.steps, { kind: 'isNull', operand: filter.operand });
  }

  private linkedTo({ field }: RelationFilter, values: readonly unknown[], parameter: string): Condition {
    const columns = field.key.map(({ column }) => column);
    const distinct = new Map(values.map((value) => [columns.map((column) => toStored(column, value)).join(), [value]]));
    const where = among(columns, [...distinct.values()]);
    const model = field.steps.at(-1)?.to;
    if (model) this.named.push({ model, where, parameter, values: [...distinct.keys()] });
    return someThrough(field.steps, where);
  }
}
