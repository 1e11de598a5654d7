// The one function that stores changes, and its SQL. Prisma's client would lose microseconds and respell SQLite's dates.
import { sql } from 'kysely';
import { Conflict } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Column, Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { columnsOf, keyColumns, stepOf } from '../registry/catalog.js';
import type { Step } from '../registry/conditions.js';
import { type Change, hasValues, type LinkChange, type RowChange, removesRow } from './changes.js';
import type { Parameter } from './database/contracts.js';
import { classifyFailure, refusesValues } from './database/failures.js';
import type { Sql } from './dialects/dialect.js';
import { byKeys, identify } from './lookups.js';
import { PlanKey } from './plan-key.js';
import type { Reader } from './reader.js';
import type { SqlBuilder } from './sql/builder.js';
import { conditionSql } from './sql/conditions.js';
import { encodeRecords } from './sql/records.js';
import { wideArray } from './sql/rows.js';
import { decodeRow } from './stored.js';

/** Bounds a statement's parameters, and the number of statements that are worth keeping prepared. */
const VALUES_PER_INSERT = 2000;

/** Stores a batch of changes that are alike, as `batches` makes them, and completes each one's `after`. */
export async function storeChanges(reader: Reader, batch: readonly Change[]): Promise<void> {
  const [first] = batch as [Change];
  if ('step' in first) {
    const pairs = (batch as LinkChange[]).map(({ from, to }) => [from, to]);
    return changeLinks(reader, first.step, first.action, pairs);
  }
  const changes = batch as RowChange[];
  if (first.action === 'create') await insertRows(reader, first.model, changes);
  else if (removesRow(first)) await deleteRows(reader, first.model, changes);
  else if (hasValues(first)) await updateRows(reader, first.model, changes);
}

const namesSql = (columns: readonly Column[]): Sql => sql.join(columns.map(({ dbName }) => sql.id(dbName)));

/** Runs an insert or an update of these values, and returns its rows. `build` gets a parameter for each value. */
async function writeRows(
  reader: Reader,
  model: Model,
  planKey: PlanKey,
  columns: readonly Column[],
  rows: readonly Row[],
  build: (builder: SqlBuilder, parameters: Sql[][]) => Sql,
): Promise<Row[]> {
  const { store, executor } = reader;
  const { dialect } = store;
  const encode = await store.encoder(executor, model);
  const encoded = { value: rows.map((row) => columns.map((column) => encode(column, row[column.name]))) };
  planKey.text += `${model.name} ${rows.length} ${columns.map(({ name }) => name)}`;
  planKey.addValue(encoded);
  const statement = reader.store.statement(planKey, (builder) => {
    const parameters = rows.map((_, row) =>
      columns.map((column, index) => {
        const parameter = builder.parameter(encoded, (all: Parameter[][]) => all[row]?.[index] ?? null);
        return dialect.assigned(column, parameter);
      }),
    );
    const stored = Object.values(model.columns).map((column) => dialect.stored(column, sql.id(column.dbName), false));
    return sql`${build(builder, parameters)} returning ${dialect.returned(wideArray(dialect, stored))}`;
  });
  const width = Object.keys(model.columns).length;
  const returned = JSON.parse(`[${await executor.queryText(statement)}]`) as unknown[][];
  return returned.map((row) => decodeRow(model, row.length < width ? row.flat() : row));
}

async function insertRows(reader: Reader, model: Model, changes: readonly RowChange[]): Promise<void> {
  const columns = Object.values(model.columns).filter(({ name }) => changes.some(({ values }) => name in values));
  const size = columns.length === 0 ? 1 : Math.ceil(VALUES_PER_INSERT / columns.length);
  for (let start = 0; start < changes.length; start += size) {
    const chunk = changes.slice(start, start + size);
    const planKey = new PlanKey('insert ', () => reader.hookContext);
    const values = chunk.map((change) => change.values);
    const rows = await writeRows(reader, model, planKey, columns, values, (builder, parameters) => {
      if (columns.length === 0) return sql`insert into ${builder.table(model)} default values`;
      const tuples = parameters.map((row) => sql`(${sql.join(row)})`);
      return sql`insert into ${builder.table(model)} (${namesSql(columns)}) values ${sql.join(tuples)}`;
    });
    if (rows.length < chunk.length)
      throw new Error(`An insert into ${model.table} returned no row. Check its triggers and rules.`);
    for (const [index, change] of chunk.entries()) Object.assign(change.after, rows[index]);
  }
}

const rowsBefore = (changes: readonly RowChange[]): Row[] => changes.map(({ before }) => before as Row);

async function updateRows(reader: Reader, model: Model, changes: readonly RowChange[]): Promise<void> {
  const { values } = changes[0] as RowChange;
  const columns = Object.values(model.columns).filter(({ name }) => name in values);
  const where = byKeys(model, rowsBefore(changes));
  const planKey = new PlanKey('update ', () => reader.hookContext);
  planKey.add(where);
  const rows = await writeRows(reader, model, planKey, columns, [values], (builder, [parameters]) => {
    const source = builder.source(model);
    const assignments = columns.map(({ dbName }, index) => sql`${sql.id(dbName)} = ${parameters?.[index]}`);
    return sql`update ${builder.from(source)} set ${sql.join(assignments)} where ${conditionSql(builder, where, source)}`;
  });
  if (rows.length > changes.length) throw new Conflict(message('ambiguousKey'));
  const stored = new Map(rows.map((row) => [identify(model, row), row]));
  for (const { after } of changes) {
    const row = changes.length === 1 ? rows[0] : stored.get(identify(model, after));
    // Another change of this write has deleted it.
    if (!row) throw new Conflict();
    Object.assign(after, row);
  }
}

async function deleteRows(reader: Reader, model: Model, changes: readonly RowChange[]): Promise<void> {
  const rows = rowsBefore(changes);
  for (const relation of Object.values(model.relations).filter(({ joinTable }) => joinTable)) {
    const step = stepOf(reader.store.registry.models, model, relation);
    await changeLinks(
      reader,
      step,
      'unlink',
      rows.map((row) => [row]),
    );
  }
  const where = byKeys(model, rows);
  const planKey = new PlanKey(`delete ${model.name}`, () => reader.hookContext);
  planKey.add(where);
  const statement = reader.store.statement(planKey, (builder) => {
    const source = builder.source(model);
    return sql`delete from ${builder.from(source)} where ${conditionSql(builder, where, source)}`;
  });
  await reader.executor.execute(statement);
}

/** Adds or removes links in a relation's join table. A row that is not paired loses all its links. */
async function changeLinks(reader: Reader, step: Step, action: LinkChange['action'], pairs: Row[][]): Promise<void> {
  const { dialect } = reader.store;
  const { name, schema, own, other } = step.relation.joinTable as NonNullable<Step['relation']['joinTable']>;
  const keys = [...columnsOf(step.from, step.relation.from), ...keyColumns(step.to)].slice(0, pairs[0]?.length);
  const columns = keys.map((key, index): Column => ({ ...key, dbName: index === 0 ? own : other }));
  const tuples = { value: pairs.map((pair) => keys.map((key, index) => pair[index]?.[key.name])) };
  const planKey = new PlanKey(
    `${action} ${step.from.name}.${step.relation.name} ${keys.length}`,
    () => reader.hookContext,
  );
  planKey.addValue(tuples);
  const statement = reader.store.statement(planKey, (builder) => {
    const table = builder.table({ schema, table: name });
    const parameter = builder.parameter(tuples, (value: unknown[][]) => encodeRecords(dialect, columns, value));
    const records = dialect.records(table, columns, parameter);
    return action === 'link'
      ? sql`insert into ${table} (${namesSql(columns)}) ${records} where true on conflict do nothing`
      : sql`delete from ${table} where (${namesSql(columns)}) in (${records})`;
  });
  await reader.executor.execute(statement);
}

/** Stores a batch unless the database refuses its values, which leaves the transaction usable. Returns whether it did. */
export async function tryStoreChanges(reader: Reader, batch: readonly Change[]): Promise<boolean> {
  const run = (command: string): Promise<void> =>
    reader.executor.execute({ sql: `${command} diptych`, parameters: [] });
  await run('SAVEPOINT');
  try {
    await storeChanges(reader, batch);
  } catch (error) {
    if (!refusesValues(classifyFailure(error))) throw error;
    await run('ROLLBACK TO SAVEPOINT');
    return false;
  }
  await run('RELEASE SAVEPOINT');
  return true;
}
