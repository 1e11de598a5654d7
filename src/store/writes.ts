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
import { namesSql } from './dialects/standard.js';
import { byKeys, identify } from './lookups.js';
import { PlanKey } from './plan-key.js';
import { insertAndRead, readAgain } from './read-back.js';
import type { Reader } from './reader.js';
import type { SqlBuilder } from './sql/builder.js';
import { conditionSql } from './sql/conditions.js';
import { rowsParameter } from './sql/records.js';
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

/** Runs an insert or an update of these values, and returns its rows if the database does. `build` gets a parameter for each value. */
async function writeRows(
  reader: Reader,
  model: Model,
  planKey: PlanKey,
  returns: boolean,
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
    if (!returns) return build(builder, parameters);
    const stored = Object.values(model.columns).map((column) => dialect.stored(column, sql.id(column.dbName), false));
    return sql`${build(builder, parameters)} returning ${dialect.returned(wideArray(dialect, stored))}`;
  });
  if (!returns) return executor.execute(statement).then(() => []);
  const width = Object.keys(model.columns).length;
  const returned = JSON.parse(`[${await executor.queryText(statement)}]`) as unknown[][];
  return returned.map((row) => decodeRow(model, row.length < width ? row.flat() : row));
}

async function insertRows(reader: Reader, model: Model, changes: readonly RowChange[]): Promise<void> {
  const { noValues, readBack } = reader.store.dialect;
  const returns = readBack?.insertReturns ?? true;
  const columnsIn = (rows: readonly Row[]): Column[] =>
    Object.values(model.columns).filter(({ name }) => rows.some((values) => name in values));
  const insert = (rows: readonly Row[], columns = columnsIn(rows)): Promise<Row[]> =>
    writeRows(
      reader,
      model,
      new PlanKey('insert ', () => reader.hookContext),
      returns,
      columns,
      rows,
      (builder, parameters) => {
        if (columns.length === 0) return sql`insert into ${builder.table(model)} ${noValues}`;
        const tuples = parameters.map((row) => sql`(${sql.join(row)})`);
        return sql`insert into ${builder.table(model)} (${namesSql(columns)}) values ${sql.join(tuples)}`;
      },
    );
  const columns = columnsIn(changes.map(({ values }) => values));
  const size = columns.length === 0 ? 1 : Math.ceil(VALUES_PER_INSERT / columns.length);
  for (let start = 0; start < changes.length; start += size) {
    const chunk = changes.slice(start, start + size);
    const values = chunk.map((change) => change.values);
    const rows = returns ? await insert(values, columns) : await insertAndRead(reader, model, values, insert);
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
  const { readBack } = reader.store.dialect;
  const returned = await writeRows(reader, model, planKey, !readBack, columns, [values], (builder, [parameters]) => {
    const source = builder.source(model);
    const assignments = columns.map(({ dbName }, index) => sql`${sql.id(dbName)} = ${parameters?.[index]}`);
    return sql`update ${builder.from(source)} set ${sql.join(assignments)} where ${conditionSql(builder, where, source)}`;
  });
  const rows = readBack
    ? await readAgain(
        reader,
        model,
        changes.map(({ after }) => after),
      )
    : returned;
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
    return sql`${builder.dialect.delete(sql.raw(source.alias))} from ${builder.from(source)} where ${conditionSql(builder, where, source)}`;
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
    const parameter = rowsParameter(builder, tuples, columns);
    return action === 'link'
      ? dialect.insertMissing(table, columns, parameter)
      : sql`delete from ${table} where (${namesSql(columns)}) in (${dialect.tuples(table, columns, parameter)})`;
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
