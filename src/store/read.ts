import { ApiError } from '../errors/client.js';
import { limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import type { Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import type { Needs } from '../registry/compiled.js';
import { plainOperand, type Step } from '../registry/conditions.js';
import { Answer, type Output } from './answer.js';
import { ARRAY_WIDTH } from './dialects/dialect.js';
import { Fetch } from './fetch.js';
import type { Query, RowSet } from './query.js';
import type { Reader } from './reader.js';
import { ROW, type Selection } from './selection.js';
import { orderKey, Shape, selectionShape, stepKey } from './shape.js';
import { compileShaper, type Fetched, needsReader, type Read } from './shaper.js';
import { budgetSql, estimateRows } from './sql/budget.js';
import type { Template } from './sql/builder.js';
import { capOf } from './sql/rows.js';
import { readSql } from './sql/statement.js';
import { decodeRow } from './stored.js';

export interface Result {
  readonly rows: Output[];
  /** Whether a row follows the last one, if the query peeked. */
  readonly more: boolean;
  readonly positions: (readonly unknown[])[];
  readonly counts: number[];
}

/** Makes fetched rows ready to shape, and answers how many rows they hold in all. */
type Tally = (rows: Fetched[], reader: Reader) => number;

interface Plan {
  readonly size: number;
  readonly statement: Template;
  readonly tally: Tally;
  readonly shape: Read<Output>;
  /** The rows that one row of the query may come to, and the statement that counts them when that is too many. */
  readonly estimate: number;
  readonly count?: Template;
}

function tooLong(reader: Reader, name: string, model: Model): ApiError {
  const paged = [...reader.version.resources.values()].find(
    (one) => one.serializer?.model === model && one.actions.has('list'),
  );
  const params = { name, value: reader.store.limits.nestedRows, list: paged?.name ?? model.name };
  return new ApiError(400, 'limit_exceeded', message('listTooLong', params));
}

function compileTally(fetch: Fetch, weight: number): Tally {
  const wide = fetch.array.length > ARRAY_WIDTH;
  const children = fetch.array.flatMap((slot, index) =>
    slot.kind === 'related' && !slot.joined
      ? [{ index, slot, tally: compileTally(slot.fetch, slot.list ? slot.fetch.weight : 0) }]
      : [],
  );
  return (rows, reader) => {
    let total = rows.length * weight;
    if (wide) for (const row of rows as unknown[][]) row.splice(0, row.length, ...row.flat());
    for (const { index, slot, tally } of children) {
      const cap = slot.list?.onRequest ? capOf(slot.list, reader.store.limits) : Infinity;
      for (const row of rows) {
        if (row[index] === null) continue;
        const related = (slot.list ? row[index] : [row[index]]) as Fetched[];
        if (related.length > cap) throw tooLong(reader, slot.list?.onRequest ?? '', slot.step.to);
        total += tally(related, reader);
      }
    }
    return total;
  };
}

export function addRowSet(shape: Shape, { model, where, visibility = 'visible', given }: RowSet): void {
  shape.key += `[${model.name} ${visibility}${given ? ` ${given.columns.map(({ name }) => name)}` : ''}]`;
  shape.add(where);
  if (given) shape.addValue(given);
}

function shapeOf(reader: Reader, what: string, query: Query): Shape {
  const { order, limit, offset, seek, peek, positions, counts } = query;
  const flags = `${peek ? 'k' : ''}${positions ? 'p' : ''}${offset ? 'o' : ''}${seek ? 's' : ''}`;
  const shape = new Shape(`${what} ${order ? orderKey(order) : ''} ${limit} ${flags}`, () => reader.hookContext);
  addRowSet(shape, query);
  if (offset) shape.addValue(offset);
  for (const branch of seek ?? []) shape.add(branch);
  for (const set of counts ?? []) addRowSet(shape, set);
  return shape;
}

function planOf(
  reader: Reader,
  shape: Shape,
  query: Query,
  compile: (fetch: Fetch) => Read<Output>,
  budgeted: boolean,
): Plan {
  const { limits } = reader.store;
  return reader.store.plan(shape, (newBuilder) => {
    const fetch = new Fetch(query.model);
    const read = compile(fetch);
    const builder = newBuilder();
    const statement = builder.finish(readSql(builder, query, fetch, limits));
    const estimate = estimateRows(fetch, limits);
    const counter = budgeted && estimate > fetch.weight ? newBuilder() : undefined;
    const count = counter?.finish(budgetSql(counter, query, fetch, limits));
    return {
      size: statement.size + (count?.size ?? 0),
      statement,
      shape: read,
      estimate,
      count,
      tally: compileTally(fetch, fetch.weight),
    };
  });
}

function unpack(text: string, { positions }: Query): Omit<Result, 'rows'> & { fetched: Fetched[] } {
  const [items, ...counts] = JSON.parse(text) as [(Fetched | null)[], ...number[]];
  const more = items.at(-1) === null;
  if (more) items.pop();
  const rows = items as Fetched[];
  if (!positions) return { fetched: rows, more, counts, positions: [] };
  return {
    fetched: rows.map(([row]) => row as Fetched),
    more,
    counts,
    positions: rows.map(([, place]) => place as unknown[]),
  };
}

/** Reads a selection in one statement. `most` bounds the query's own rows. */
export async function read(reader: Reader, selection: Selection, query: Query, most: number): Promise<Result> {
  const { store, executor, budget } = reader;
  const selected = selectionShape(selection);
  if (selected.depth > store.limits.depth) throw limitExceeded(store.limits, 'depth');
  const shape = shapeOf(reader, selected.key, query);
  for (const condition of selected.conditions) shape.add(condition);
  const plan = planOf(reader, shape, query, (fetch) => compileShaper(store.registry, fetch, selection), true);

  const estimate = most === 0 ? 0 : most * plan.estimate;
  const count = budget.covers(estimate) ? undefined : plan.count;
  if (count) await budget.spendCounted(async () => JSON.parse(await executor.queryText(count(shape.values))));
  const reserved = count ? 0 : estimate;
  let text: string;
  budget.reserved += reserved;
  try {
    text = await executor.queryText(plan.statement(shape.values));
  } finally {
    budget.reserved -= reserved;
  }
  budget.checkSize(text.length);
  const { fetched, more, counts, positions } = unpack(text, query);
  const total = plan.tally(fetched, reader);
  if (!count) budget.spend(total);
  const answer = new Answer(reader);
  const rows = await answer.finish(fetched.map((row) => plan.shape(row, answer)));
  return { rows, more, counts, positions };
}

function wholeRow(model: Model, include: readonly Step[] = []): Needs {
  return {
    columns: Object.values(model.columns).map((column) => ({ name: column.name, operand: plainOperand(column) })),
    relations: include.map((step) => ({ step, needs: wholeRow(step.to) })),
  };
}

/** Reads rows as hooks see them: every column, under no field rule. `include` adds the rows of relations. */
export async function findRows(reader: Reader, query: Query, include: readonly Step[] = []): Promise<Row[]> {
  const shape = shapeOf(reader, `rows ${include.map(stepKey).join()}`, query);
  const plan = planOf(reader, shape, query, (fetch) => needsReader(fetch, wholeRow(query.model, include)), false);
  const { fetched } = unpack(await reader.executor.queryText(plan.statement(shape.values)), query);
  plan.tally(fetched, reader);
  const answer = new Answer(reader);
  return fetched.map((row) => plan.shape(row, answer));
}

/** The row that `withRow` put into an output. */
export function rowOf(model: Model, output: unknown): Row | undefined {
  const stored = (output as Output | null | undefined)?.[ROW];
  return Array.isArray(stored) ? decodeRow(model, stored) : undefined;
}
