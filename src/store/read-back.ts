// The rows that a statement wrote, on a database that cannot return them.
import { sql } from 'kysely';
import type { Column, Model } from '../models/metadata.js';
import type { Row } from '../models/values.js';
import { keyColumns } from '../registry/catalog.js';
import type { Sql } from './dialects/dialect.js';
import type { ReadBack } from './dialects/variants.js';
import { byColumns, findByColumns } from './lookups.js';
import { PlanKey } from './plan-key.js';
import { findRows } from './read.js';
import type { Reader } from './reader.js';
import { decoderOf } from './stored.js';

/** The keys as the table holds them, which may be with fewer digits of a time. */
function storedKeys({ store }: Reader, model: Model, rows: readonly Row[]): Row[] {
  const { asWritten } = store.dialect.readBack as ReadBack;
  const columns = keyColumns(model);
  return rows.map((row) => Object.fromEntries(columns.map((key) => [key.name, asWritten(key, row[key.name])])));
}

export function readAgain(reader: Reader, model: Model, rows: readonly Row[]): Promise<Row[]> {
  const where = byColumns(keyColumns(model), storedKeys(reader, model, rows), 'collation');
  return findRows(reader, { model, where, visibility: 'all' });
}

async function evaluate(reader: Reader, model: Model, column: Column, value: Sql): Promise<unknown> {
  const { dialect } = reader.store;
  const planKey = new PlanKey(`generate ${model.name}.${column.name}`, () => reader.hookContext);
  const statement = reader.store.statement(planKey, () => {
    const json = dialect.array([dialect.stored(column, sql`made`, false)]);
    return sql`select ${dialect.text(json)} from (select ${value} as made limit 1) as one`;
  });
  return decoderOf(column)(JSON.parse(await reader.executor.queryText(statement))[0]);
}

const isNumbered = (column: Column): boolean =>
  column.default !== undefined && 'generator' in column.default && column.default.generator === 'autoincrement';

/** A key's `dbgenerated` expression is worked out first, since its row could not be found otherwise. */
async function withGeneratedKey(reader: Reader, model: Model, row: Row): Promise<Row> {
  const whole = { ...row };
  for (const column of keyColumns(model).filter((key) => !(key.name in row) && !isNumbered(key))) {
    const [expression] = (column.default && 'args' in column.default && column.default.args) || [];
    if (!expression) {
      throw new Error(
        `This server cannot tell which ${column.name} it gives a new ${model.name}. ` +
          'Give the column a `@default` with its expression, or a value.',
      );
    }
    whole[column.name] = await evaluate(reader, model, column, sql.raw(String(expression)));
  }
  return whole;
}

/** Inserts the rows, and returns them as they were stored, in the same order. */
export async function insertAndRead(
  reader: Reader,
  model: Model,
  given: readonly Row[],
  insert: (rows: readonly Row[]) => Promise<unknown>,
): Promise<Row[]> {
  const { lastNumber } = reader.store.dialect.readBack as ReadBack;
  const rows: Row[] = [];
  for (const row of given) rows.push(await withGeneratedKey(reader, model, row));
  const columns = keyColumns(model);
  const numbered = columns.find(isNumbered);
  // Null and zero ask for a number too.
  const lacksNumber = (row: Row): boolean => numbered !== undefined && !row[numbered.name];
  if (!numbered || !rows.some(lacksNumber)) await insert(rows);
  else {
    // One at a time, as the numbers of one statement's rows need not follow each other.
    for (const row of rows) {
      await insert([row]);
      if (lacksNumber(row)) row[numbered.name] = await evaluate(reader, model, numbered, lastNumber);
    }
  }
  const keys = storedKeys(reader, model, rows);
  const find = await findByColumns(reader, { model, visibility: 'all' }, columns, keys, 'collation');
  return keys.flatMap((key) => find(key).slice(0, 1));
}
