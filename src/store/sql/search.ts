import { sql } from 'kysely';
import { keyColumns } from '../../registry/catalog.js';
import type { Condition, ScoreOperand } from '../../registry/conditions.js';
import type { Sql } from '../dialects/dialect.js';
import type { AliasedTable, ExpressionBuilder } from './contracts.js';

type ConditionSql = (builder: ExpressionBuilder, condition: Condition, source: AliasedTable) => Sql;

/** No database uses indexes for an `or` across tables, so each part selects its keys by itself. */
export function unionSql(
  builder: ExpressionBuilder,
  union: Extract<Condition, { kind: 'and' | 'or' }>,
  source: AliasedTable,
  conditionSql: ConditionSql,
): Sql {
  const keyOf = (table: AliasedTable): Sql =>
    sql.join(keyColumns(source.model).map((column) => builder.column(table, column)));
  const keys = builder.shared(union, () => {
    const selects = union.parts.map((part) => {
      const own = builder.source(source.model);
      return sql`select ${keyOf(own)} from ${builder.from(own)} where ${conditionSql(builder, part, own)}`;
    });
    return sql.join(selects, sql` union all `);
  });
  return sql`(${keyOf(source)}) in (select * from ${keys})`;
}

export function scoreSql(
  builder: ExpressionBuilder,
  { groups }: ScoreOperand,
  source: AliasedTable,
  conditionSql: ConditionSql,
): Sql {
  const points = groups.map((grades) => {
    const cases = grades.map(
      ({ where, points }) => sql`when ${conditionSql(builder, where, source)} then ${sql.lit(points)}`,
    );
    return sql`case ${sql.join(cases, sql` `)} else 0 end`;
  });
  return sql`(${sql.join([sql`0`, ...points], sql` + `)})`;
}
