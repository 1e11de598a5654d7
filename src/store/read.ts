import { ApiError } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { Needs } from '../registry/compiled.js';
import { plainOperand, type Step } from '../registry/conditions.js';
import { tieBreakers } from '../registry/listing.js';
import { ComputedValues, type Output } from './computed-values.js';
import { ARRAY_WIDTH } from './dialects/dialect.js';
import { orderKey, PlanKey, selectionKey, stepKey } from './plan-key.js';
import { Projection } from './projection.js';
import type { RowQuery, RowSet } from './query.js';
import type { Reader } from './reader.js';
import { compileRowMapper, needsMapper, type RawRow, type RowMapper } from './row-mapper.js';
import { ROW, type Selection } from './selection.js';
import { budgetSql, estimateRows } from './sql/budget.js';
import type { SqlTemplate } from './sql/builder.js';
import { rowLimitOf, TOO_LONG } from './sql/rows.js';
import { existsSql, parseRead, readSql } from './sql/statement.js';
import { decodeRow } from './stored.js';

export interface ReadResult {
  readonly rows: Output[];
  /** Whether a row follows the last one, if the query peeked. */
  readonly more: boolean;
  readonly positions: (readonly unknown[])[];
  readonly counts: number[];
}

/** Makes fetched rows ready to map, and returns how many rows they hold in all. */
type RowCounter = (rows: RawRow[], reader: Reader) => number;

interface ReadPlan {
  readonly size: number;
  readonly statement: SqlTemplate;
  readonly countRows: RowCounter;
  readonly mapRow: RowMapper<Output>;
  /** The rows that one row of the query may come to, and the statement that counts them when that is too many. */
  readonly estimate: number;
  readonly count?: SqlTemplate;
}

function tooLong(reader: Reader, name: string, model: Model): ApiError {
  const paged = [...reader.version.resources.values()].find(
    (one) => one.serializer?.model === model && one.actions.has('list'),
  );
  const params = { name, value: reader.store.limits.nestedRows, list: paged?.name ?? model.name };
  return new ApiError(400, 'limit_exceeded', message('listTooLong', params));
}

function compileRowCounter(projection: Projection, weight: number): RowCounter {
  const wide = projection.array.length > ARRAY_WIDTH;
  const children = projection.array.flatMap((slot, index) =>
    slot.kind === 'related' && !slot.joined
      ? [{ index, slot, countRows: compileRowCounter(slot.projection, slot.list ? slot.projection.weight : 0) }]
      : [],
  );
  return (rows, reader) => {
    let total = rows.length * weight;
    if (wide) for (const row of rows as unknown[][]) row.splice(0, row.length, ...row.flat());
    for (const { index, slot, countRows } of children) {
      const cap = slot.list?.onRequest ? rowLimitOf(slot.list, reader.store.limits) : Infinity;
      for (const row of rows) {
        if (row[index] === null) continue;
        if (row[index] === TOO_LONG && cap === Infinity) throw limitExceeded(reader.store.limits, 'rows');
        const related = (slot.list ? row[index] : [row[index]]) as RawRow[];
        if (row[index] === TOO_LONG || related.length > cap)
          throw tooLong(reader, slot.list?.onRequest ?? '', slot.step.to);
        total += countRows(related, reader);
      }
    }
    return total;
  };
}

export function addRowSet(planKey: PlanKey, { model, where, visibility = 'visible', given }: RowSet): void {
  planKey.text += `[${model.name} ${visibility}${given ? ` ${given.columns.map(({ name }) => name)}` : ''}]`;
  planKey.add(where);
  if (given) planKey.addValue(given);
}

function planKeyOf(reader: Reader, what: string, query: RowQuery): PlanKey {
  const { order, limit, offset, seek, peek, positions, counts } = query;
  const flags = `${peek ? 'k' : ''}${positions ? 'p' : ''}${offset ? 'o' : ''}${seek ? 's' : ''}`;
  const planKey = new PlanKey(`${what} ${order ? orderKey(order) : ''} ${limit} ${flags}`, () => reader.hookContext);
  addRowSet(planKey, query);
  if (order) planKey.addOrder(order);
  if (query.former) planKey.addFormer(query.former);
  if (offset) planKey.addValue(offset);
  for (const branch of seek ?? []) planKey.add(branch);
  for (const set of counts ?? []) {
    planKey.text += `#${set.limit}`;
    addRowSet(planKey, set);
  }
  return planKey;
}

function planOf(
  reader: Reader,
  planKey: PlanKey,
  query: RowQuery,
  compile: (projection: Projection) => RowMapper<Output>,
  budgeted: boolean,
): ReadPlan {
  const { limits } = reader.store;
  return reader.store.plan(planKey, (newBuilder) => {
    const projection = new Projection(query.model);
    const read = compile(projection);
    const builder = newBuilder();
    const statement = builder.finish(readSql(builder, query, projection, limits));
    const estimate = estimateRows(projection, limits);
    const counter = budgeted && estimate > projection.weight ? newBuilder() : undefined;
    const count = counter?.finish(budgetSql(counter, query, projection, limits));
    return {
      size: statement.size + (count?.size ?? 0),
      statement,
      mapRow: read,
      estimate,
      count,
      countRows: compileRowCounter(projection, projection.weight),
    };
  });
}

function unpack({ store }: Reader, text: string, query: RowQuery): Omit<ReadResult, 'rows'> & { rawRows: RawRow[] } {
  const { positions } = query;
  const [items, ...counts] = parseRead(store.dialect, query, text);
  const more = items.at(-1) === null;
  if (more) items.pop();
  const rows = items as RawRow[];
  if (!positions) return { rawRows: rows, more, counts, positions: [] };
  return {
    rawRows: rows.map(([row]) => row as RawRow),
    more,
    counts,
    positions: rows.map(([, place]) => place as unknown[]),
  };
}

/** Reads a selection in one statement. `most` bounds the query's own rows. */
export async function read(reader: Reader, selection: Selection, query: RowQuery, most: number): Promise<ReadResult> {
  const { store, executor, budget } = reader;
  const selected = selectionKey(selection);
  if (selected.depth > store.limits.depth) throw limitExceeded(store.limits, 'depth');
  const planKey = planKeyOf(reader, selected.key, query);
  for (const condition of selected.conditions) planKey.add(condition);
  const plan = planOf(
    reader,
    planKey,
    query,
    (projection) => compileRowMapper(store.registry, projection, selection),
    true,
  );

  const estimate = most === 0 ? 0 : most * plan.estimate;
  const count = budget.covers(estimate) ? undefined : plan.count;
  if (count) await budget.spendCounted(async () => JSON.parse(await executor.queryText(count(planKey.values))));
  const reserved = count ? 0 : estimate;
  let text: string;
  budget.reserved += reserved;
  try {
    text = await executor.queryText(plan.statement(planKey.values));
  } finally {
    budget.reserved -= reserved;
  }
  budget.checkSize(text.length);
  const { rawRows, more, counts, positions } = unpack(reader, text, query);
  const total = plan.countRows(rawRows, reader);
  if (!count) budget.spend(total);
  const computed = new ComputedValues(reader);
  const rows = await computed.finish(rawRows.map((row) => plan.mapRow(row, computed)));
  return { rows, more, counts, positions };
}

function wholeRow(model: Model, include: readonly Step[] = []): Needs {
  return {
    columns: Object.values(model.columns).map((column) => ({ name: column.name, operand: plainOperand(column) })),
    relations: include.map((step) => ({ step, needs: wholeRow(step.to) })),
  };
}

/** Reads rows as hooks see them: every column, under no field rule. `include` adds the rows of relations. */
export async function findRows(reader: Reader, asked: RowQuery, include: readonly Step[] = []): Promise<Row[]> {
  // A transaction may repeat the read and compare, so the order must not be the planner's choice.
  const query = asked.limit || asked.given ? asked : { order: tieBreakers(asked.model), ...asked };
  const planKey = planKeyOf(reader, `rows ${include.map(stepKey).join()}`, query);
  const plan = planOf(
    reader,
    planKey,
    query,
    (projection) => needsMapper(projection, wholeRow(query.model, include)),
    false,
  );
  const { rawRows } = unpack(reader, await reader.executor.queryText(plan.statement(planKey.values)), query);
  plan.countRows(rawRows, reader);
  const computed = new ComputedValues(reader);
  return rawRows.map((row) => plan.mapRow(row, computed));
}

export async function hasRows(reader: Reader, rows: RowSet): Promise<boolean> {
  const planKey = new PlanKey('exists ', () => reader.hookContext);
  addRowSet(planKey, rows);
  const statement = reader.store.statement(planKey, (builder) => existsSql(builder, rows));
  return (await reader.executor.queryText(statement)) === '1';
}

/** The row that `withRow` put into an output. */
export function rowOf(model: Model, output: unknown): Row | undefined {
  const stored = (output as Output | null | undefined)?.[ROW];
  return Array.isArray(stored) ? decodeRow(model, stored) : undefined;
}
