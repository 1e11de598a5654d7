import { sql } from 'kysely';
import type { Operand } from '../registry/conditions.js';
import { operandKey, PlanKey } from './plan-key.js';
import type { RowSet } from './query.js';
import { addRowSet } from './read.js';
import type { Reader } from './reader.js';
import { rowSetSql } from './sql/statement.js';
import { decoderOf } from './stored.js';

export type Aggregation =
  { readonly kind: 'count' } | { readonly kind: 'min' | 'max' | 'sum'; readonly operand: Operand };

/** Works out several totals of some rows in one statement. */
export async function aggregate(reader: Reader, rows: RowSet, wanted: readonly Aggregation[]): Promise<unknown[]> {
  const { dialect } = reader.store;
  const names = wanted.map((one) => (one.kind === 'count' ? one.kind : `${one.kind} ${operandKey(one.operand)}`));
  const planKey = new PlanKey(`aggregate ${names.join()}`, () => reader.hookContext);
  addRowSet(planKey, rows);
  const statement = reader.store.plan(planKey, (newBuilder) => {
    const builder = newBuilder();
    const source = builder.source(rows.model);
    const totals = wanted.map((one) =>
      one.kind === 'count'
        ? sql`count(*)`
        : dialect.stored(
            one.operand.column,
            sql`${sql.raw(one.kind)}(${builder.comparable(one.operand, source)})`,
            false,
          ),
    );
    return builder.finish(sql`select cast(${dialect.array(totals)} as text) ${rowSetSql(builder, rows, source)}`);
  });
  const totals = JSON.parse(await reader.executor.queryText(statement(planKey.values))) as unknown[];
  return wanted.map((one, index) =>
    one.kind === 'count' ? totals[index] : decoderOf(one.operand.column)(totals[index]),
  );
}

export async function countRows(reader: Reader, rows: RowSet): Promise<number> {
  const [count] = await aggregate(reader, rows, [{ kind: 'count' }]);
  return count as number;
}
