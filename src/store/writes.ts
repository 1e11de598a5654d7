// Stores rows through Prisma, and the links of implicit many-to-many relations beside it.
import { DbNull, JsonNull } from '@prisma/client/runtime/client';
import { sql } from 'kysely';
import { Conflict } from '../errors/client.js';
import { message } from '../errors/message.js';
import { hasMicroseconds } from '../fields/calendar.js';
import type { Column, Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { columnsOf } from '../registry/catalog.js';
import type { Step } from '../registry/conditions.js';
import type { Reader } from './reader.js';
import { Shape } from './shape.js';
import { encodeRecords } from './sql/conditions.js';
import { decimalText } from './stored.js';

interface Delegate {
  create(args: object): Promise<Row>;
  createManyAndReturn(args: object): Promise<Row[]>;
  update(args: object): Promise<Row>;
  updateMany(args: object): Promise<unknown>;
  deleteMany(args: object): Promise<unknown>;
}

/** Prisma allows 999 parameters on SQLite. */
const KEYS_PER_STATEMENT = 200;
/** Prisma compiles each insert of many rows afresh, which blocks the process and takes memory by their number. */
const ROWS_PER_INSERT = 100;

function delegateOf({ executor }: Reader, { name }: Model): Delegate {
  return (executor.prisma as Record<string, Delegate>)[name.charAt(0).toLowerCase() + name.slice(1)] as Delegate;
}

function toPrisma(model: Model, values: Row): Row {
  const data: Row = {};
  for (const [name, value] of Object.entries(values)) {
    const column = model.columns[name];
    data[name] = value === null && column?.type === 'Json' ? (column.nullable ? DbNull : JsonNull) : value;
  }
  return data;
}

/** A row of Prisma's as hooks see it. */
export function fromPrisma(model: Model, row: Row): Row {
  const converted = { ...row };
  for (const column of Object.values(model.columns)) {
    const value = row[column.name];
    if (column.type !== 'Decimal' || value === null || value === undefined) continue;
    converted[column.name] = Array.isArray(value)
      ? value.map((item) => decimalText(column, item))
      : decimalText(column, value);
  }
  return converted;
}

/** Prisma drops a time's microseconds, and would then change another row or none. */
function keyValue(value: unknown): unknown {
  if (!hasMicroseconds(value)) return value;
  throw new Conflict(message('keyTooFine'));
}

const pick = (row: Row, names: readonly string[]): Row =>
  Object.fromEntries(names.map((name) => [name, keyValue(row[name])]));

/** Answers the stored rows, in the order given. */
export async function insertRows(reader: Reader, model: Model, rows: readonly Row[]): Promise<Row[]> {
  const delegate = delegateOf(reader, model);
  const [only] = rows;
  if (only && rows.length === 1) return [fromPrisma(model, await delegate.create({ data: toPrisma(model, only) }))];
  // On SQLite, Prisma regroups rows that name different columns, which would lose their order.
  const runs: { names: string; data: Row[] }[] = [];
  for (const row of rows) {
    const names = Object.keys(row).sort().join();
    if (runs.at(-1)?.names !== names || runs.at(-1)?.data.length === ROWS_PER_INSERT) runs.push({ names, data: [] });
    runs.at(-1)?.data.push(toPrisma(model, row));
  }
  const stored: Row[] = [];
  for (const { data } of runs)
    for (const row of await delegate.createManyAndReturn({ data })) stored.push(fromPrisma(model, row));
  return stored;
}

export async function updateRow(reader: Reader, model: Model, row: Row, changes: Row): Promise<Row> {
  const stamps = Object.values(model.columns).flatMap(({ name, updatedAt }) => (updatedAt ? [name] : []));
  const changed = [...Object.keys(changes), ...stamps];
  if (changed.length === 0 || !model.key) return row;
  const { name, columns } = model.key;
  const key = pick(row, columns);
  const stored = await delegateOf(reader, model).update({
    where: columns.length > 1 ? { [name]: key } : key,
    data: toPrisma(model, changes),
    // Only what changed is read back: another program may have stored values that Prisma cannot read.
    select: Object.fromEntries(changed.map((column) => [column, true])),
  });
  return { ...row, ...fromPrisma(model, stored) };
}

async function inChunks(
  names: readonly string[],
  rows: readonly Row[],
  run: (where: object) => Promise<unknown>,
): Promise<void> {
  const [only] = names;
  for (let start = 0; start < rows.length; start += KEYS_PER_STATEMENT) {
    const chunk = rows.slice(start, start + KEYS_PER_STATEMENT);
    await run(
      only && names.length === 1
        ? { [only]: { in: chunk.map((row) => keyValue(row[only])) } }
        : { OR: chunk.map((row) => pick(row, names)) },
    );
  }
}

export function updateRows(reader: Reader, model: Model, rows: readonly Row[], changes: Row): Promise<void> {
  const data = toPrisma(model, changes);
  return inChunks(model.key?.columns ?? [], rows, (where) => delegateOf(reader, model).updateMany({ where, data }));
}

export function deleteRows(reader: Reader, model: Model, rows: readonly Row[]): Promise<void> {
  return inChunks(model.key?.columns ?? [], rows, (where) => delegateOf(reader, model).deleteMany({ where }));
}

/** Adds or removes links in a relation's join table. `clear` removes all the links of each first row. */
export async function changeLinks(
  reader: Reader,
  step: Step,
  change: 'add' | 'remove' | 'clear',
  pairs: readonly (readonly Row[])[],
): Promise<void> {
  const { joinTable, from, to, name } = step.relation;
  if (!joinTable || pairs.length === 0) return;
  const { dialect } = reader.store;
  const keys = [...columnsOf(step.from, from), ...(change === 'clear' ? [] : columnsOf(step.to, to))];
  const columns = keys.map((key, index): Column => ({ ...key, dbName: index === 0 ? joinTable.own : joinTable.other }));
  const tuples = { value: pairs.map((pair) => keys.map((key, index) => pair[index]?.[key.name])) };
  const shape = new Shape(`${change} ${step.from.name}.${name}`, () => reader.context);
  shape.addValue(tuples);
  const statement = reader.store.plan(shape, (newBuilder) => {
    const builder = newBuilder();
    const table = builder.table({ schema: joinTable.schema, table: joinTable.name });
    const names = sql.join(columns.map(({ dbName }) => sql.id(dbName)));
    const records = dialect.records(
      table,
      columns,
      builder.parameter(tuples, (value: unknown[][]) => encodeRecords(dialect, columns, value)),
    );
    return builder.finish(
      change === 'add'
        ? sql`insert into ${table} (${names}) ${records} where true on conflict do nothing`
        : sql`delete from ${table} where (${names}) in (${records})`,
    );
  });
  await reader.executor.execute(statement(shape.values));
}
