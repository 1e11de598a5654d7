import type { Column } from '../models/metadata.js';
import type { AggregatedValue, Aggregation } from '../registry/compiled.js';
import { ALWAYS, type Condition, type Operand, plainOperand } from '../registry/conditions.js';
import { ARRAY_WIDTH, type Dialect } from './dialects/dialect.js';
import { operandKey, PlanKey } from './plan-key.js';
import type { GroupQuery, RowSet } from './query.js';
import { addRowSet } from './read.js';
import type { Reader } from './reader.js';
import { groupColumns, groupsSql, totalOf } from './sql/groups.js';
import { decimalPlacesOf, decoderOf, withPlaces } from './stored.js';

export interface Groups {
  /** The stored values of each group's keys and then its measures. An exact total is a decimal's text. */
  readonly rows: unknown[][];
  /** How many groups there are on all pages. */
  readonly count: number;
  readonly counts: number[];
  /** The characters that were read. */
  readonly size: number;
}

/** Turns a condition on measures, which names them, into one on the columns that hold them. */
function onColumns(dialect: Dialect, query: GroupQuery, condition: Condition): Condition {
  if ('parts' in condition)
    return { ...condition, parts: condition.parts.map((part) => onColumns(dialect, query, part)) };
  if (condition.kind === 'not') return { ...condition, part: onColumns(dialect, query, condition.part) };
  if (!('operand' in condition)) return condition;
  const { keys = [], measures } = query;
  const index = measures.findIndex(({ name }) => name === condition.operand.column.name);
  const operand = plainOperand(groupColumns(dialect, query)[keys.length + index] as Column);
  const total = totalOf(measures[index] as Aggregation);
  if (!total || condition.kind === 'isNull') return { ...condition, operand };
  return { ...condition, operand, value: dialect.aggregates.encodeTotal(total, String(condition.value)) };
}

function planKeyOf(reader: Reader, query: GroupQuery): PlanKey {
  const { keys = [], measures, timeZone, having = ALWAYS, order = [], window, counts = [] } = query;
  const valueKey = ({ operand, places }: AggregatedValue): string => `${operandKey(operand)} ${places}`;
  const shape = [
    keys.map((key) => `${valueKey(key)} ${key.period} ${key.zoned && timeZone?.name}`),
    measures.map(({ kind, of }) => `${kind} ${of && valueKey(of)}`),
    order.map(({ index, descending }) => `${descending ? '-' : '+'}${index}`),
  ];
  const planKey = new PlanKey(`groups ${shape.join(';')} ${window ? 'w' : ''}`, () => reader.hookContext);
  for (const set of [query, ...counts]) addRowSet(planKey, set);
  planKey.add(having);
  for (const node of Object.values(window ?? {})) planKey.addValue(node);
  return planKey;
}

/** Groups and measures some rows in one statement. Without keys, they are one group. */
export async function readGroups(reader: Reader, asked: GroupQuery): Promise<Groups> {
  const { dialect } = reader.store;
  const query = { ...asked, having: asked.having && onColumns(dialect, asked, asked.having) };
  const statement = reader.store.statement(planKeyOf(reader, query), (builder) => groupsSql(builder, query));
  const text = await reader.executor.queryText(statement);
  const [found, count, ...counts] = JSON.parse(text) as [unknown[][], number, ...number[]];
  const totals = [...(query.keys ?? []).map(() => undefined), ...query.measures.map(totalOf)];
  const rows = found.map((row) =>
    (totals.length > ARRAY_WIDTH ? row.flat() : row).map((stored, index) => {
      const total = totals[index];
      return total && stored !== null ? withPlaces(dialect.aggregates.decodeTotal(total, stored as string)) : stored;
    }),
  );
  return { rows, count, counts, size: text.length };
}

export type ColumnTotal =
  { readonly kind: 'count' } | { readonly kind: 'min' | 'max' | 'sum'; readonly operand: Operand };

/** Several totals of some rows, each as hooks see a value of its column. */
export async function aggregate(reader: Reader, rows: RowSet, wanted: readonly ColumnTotal[]): Promise<unknown[]> {
  const measures = wanted.map((one) =>
    one.kind === 'count'
      ? one
      : { kind: one.kind, of: { operand: one.operand, places: decimalPlacesOf(one.operand.column) } },
  );
  const [totals = []] = (await readGroups(reader, { ...rows, measures })).rows;
  return wanted.map((one, index) => {
    const stored = totals[index];
    if (one.kind === 'count' || stored === null) return stored;
    return one.kind === 'sum' && one.operand.column.type === 'Int'
      ? Number(stored)
      : decoderOf(one.operand.column)(stored);
  });
}

export async function countRows(reader: Reader, rows: RowSet): Promise<number> {
  const [count] = await aggregate(reader, rows, [{ kind: 'count' }]);
  return count as number;
}
