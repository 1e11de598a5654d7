// The built-in action that groups and measures a list.
import type { ActionContext } from '../../context/action-context.js';
import { type Message, message } from '../../errors/message.js';
import type { Json } from '../../models/values.js';
import { DEFAULT_MEASURES, HAVING } from '../../registry/aggregates.js';
import type { Aggregates, GroupKey, Measure } from '../../registry/compiled.js';
import { all, type Condition } from '../../registry/conditions.js';
import { readGroups } from '../../store/aggregate.js';
import { decoderOf } from '../../store/stored.js';
import { findTimeZone, type TimeZone } from '../../store/time-zones.js';
import type { ActionResult, ListQuery } from '../contracts.js';
import type { ModelRequest } from '../parsed-request.js';
import { FilterBuilder } from './filters.js';
import { groupWindow } from './group-window.js';
import { filterParameters, parameterConditions } from './parameters.js';
import { listFilters } from './query.js';

type GroupValue = GroupKey | Measure;

const unknownName = (name: string, known: Iterable<string>): Message =>
  message('unknownGroupValue', { name: name.slice(0, 200), choices: [...known].join(', ') || '-' });

/** What the names stand for, each once. */
function chosen<Value>(
  builder: FilterBuilder,
  parameter: string,
  names: readonly string[],
  known: ReadonlyMap<string, Value>,
): Value[] {
  return [...new Set(names)].flatMap((name) => {
    builder.count(0);
    if (!known.has(name)) builder.refuse(parameter, unknownName(name, known.keys()));
    return known.get(name) ?? [];
  });
}

function chosenZone(builder: FilterBuilder, parameter: string, name: string | null | undefined): TimeZone | undefined {
  const zone = name ? findTimeZone(name) : undefined;
  if (name && !zone) builder.refuse(parameter, message('unknownTimeZone'));
  return zone;
}

/** Separates REST's filters on measures from those on rows. A misspelt one is refused, as it would go unnoticed. */
function havingParameters(
  builder: FilterBuilder,
  { having }: Aggregates,
  { parameters = {} }: ListQuery,
): { having: Condition; others: ListQuery['parameters'] } {
  const entries = Object.entries(parameters);
  const own = entries.filter(([name]) => name.startsWith(HAVING));
  const known = filterParameters(builder.context.version, having);
  for (const [name] of own)
    if (!known.some((parameter) => parameter.name === name)) builder.refuse(name, message('unknownParameter'));
  return {
    having: parameterConditions(builder, having, Object.fromEntries(own)),
    others: Object.fromEntries(entries.filter((entry) => !own.includes(entry))),
  };
}

/** No two groups have the same keys, so those end the ordering. */
function orderTerms(
  builder: FilterBuilder,
  { measures }: Aggregates,
  keys: readonly GroupKey[],
  terms: readonly string[],
): { value: GroupValue; descending: boolean }[] {
  const known = new Map<string, GroupValue>([...keys.map((key) => [key.name, key] as const), ...measures]);
  const names = terms.map((term) => term.replace(/^-/, ''));
  return [...new Set([...chosen(builder, 'ordering', names, known), ...keys])].map((value) => ({
    value,
    descending: terms[names.indexOf(value.name)]?.startsWith('-') ?? false,
  }));
}

function testedNames(condition: Condition): string[] {
  if ('parts' in condition) return condition.parts.flatMap(testedNames);
  if (condition.kind === 'not') return testedNames(condition.part);
  return 'operand' in condition ? [condition.operand.column.name] : [];
}

function representer(context: ActionContext, value: GroupValue): (stored: unknown) => Json {
  const { type } = value;
  const isOwnType = 'kind' in value && value.kind !== 'min' && value.kind !== 'max';
  const column = isOwnType ? undefined : ('kind' in value ? value.of : value)?.operand.column;
  if (column?.type === 'DateTime' && type.representTimestamp)
    return (stored) => type.representTimestamp?.(stored as string) ?? null;
  const decode = column && type.kind !== 'decimal' ? decoderOf(column) : (stored: unknown) => stored;
  return (stored) => type.represent(decode(stored), context);
}

/** One page of groups, their count and the check of the rows that the filters name, all in one statement. */
export async function aggregateList(context: ActionContext, request: ModelRequest): Promise<ActionResult> {
  const { raw, model, listing, action } = request;
  const { query = {}, aggregate: asked = {} } = raw;
  const aggregates = action.aggregates as Aggregates;
  const builder = new FilterBuilder(context);
  const keys = chosen(builder, aggregates.parameters.groupBy, asked.groupBy ?? [], aggregates.keys);
  const shown = chosen(
    builder,
    aggregates.parameters.measures,
    asked.measures ?? DEFAULT_MEASURES,
    aggregates.measures,
  );
  const timeZone = chosenZone(builder, aggregates.parameters.timeZone, asked.timeZone);
  const parameters = havingParameters(builder, aggregates, query);
  const having = all([parameters.having, builder.where(aggregates.having, asked.having, HAVING)]);
  const terms = orderTerms(builder, aggregates, keys, query.ordering ?? []);
  builder.check();
  const { where, named, check } = listFilters(context, listing, { ...query, parameters: parameters.others });

  const needed = [...shown.map(({ name }) => name), ...terms.map(({ value }) => value.name), ...testedNames(having)];
  const measures = [...new Set(needed)].flatMap((name) => aggregates.measures.get(name) ?? []);
  const values: GroupValue[] = [...keys, ...measures];
  const window = groupWindow(raw.window?.() ?? {}, context.runtime.limits.rows + 1);
  const order = terms.map(({ value, descending }) => ({
    index: values.indexOf(value),
    descending: descending !== window.fromEnd,
  }));
  const groups = await readGroups(context, {
    model,
    where: all([request.scope, where]),
    keys,
    measures,
    timeZone,
    having,
    order,
    window: { limit: { value: window.limit }, offset: { value: window.offset } },
    counts: named,
  });
  check(groups.counts);
  context.budget.spend(groups.rows.length);
  context.budget.spendSize(groups.size);

  const fields = [...keys, ...shown].map((value) => ({ name: value.name, represent: representer(context, value) }));
  const { rows, page } = window.finish(groups.rows, groups.count);
  const data = rows.map((row) =>
    Object.fromEntries(
      fields.map(({ name, represent }, index) => [name, row[index] === null ? null : represent(row[index])]),
    ),
  );
  return { data, page };
}
