import { sql } from 'kysely';
import type { Column } from '../../models/metadata.js';
import { isGeometric, unsupportedType } from '../../models/text-types.js';
import { columnsOf } from '../../registry/catalog.js';
import type { Compare, Condition, Operand } from '../../registry/conditions.js';
import type { Dialect, Sql, TermParameter } from '../dialects/dialect.js';
import type { AliasedTable, ExpressionBuilder } from './contracts.js';
import { encoded, rowsParameter } from './records.js';
import { unionSql } from './search.js';

const operators = { equals: '=', gt: '>', gte: '>=', lt: '<', lte: '<=' } as const;

function oneOf(
  builder: ExpressionBuilder,
  column: Column,
  value: Sql,
  node: { value: unknown },
  pick: (item: never) => unknown,
  isKey = false,
): Sql {
  const { dialect } = builder;
  const list = builder.parameter(node, (items: never[]) =>
    dialect.encodeList(items.map((item) => encoded(dialect, column, pick(item)))),
  );
  return dialect.oneOf(column, value, list, isKey);
}

function foldedSql(builder: ExpressionBuilder, node: Compare, text: Sql, source: AliasedTable): Sql {
  const { dialect } = builder;
  const { comparison, index } = node;
  const parameter: TermParameter = (encode) => builder.parameter(node, encode);
  const matches = dialect.matchesFolded(text, comparison, parameter);
  if (!index) return matches;
  const key = index.key.map((column) => builder.column(source, column));
  return sql`(${dialect.inSearchIndex(index, builder.column(source, index.column), key, parameter)} and ${matches})`;
}

/** A comparable value, as it is put in order. */
export const orderedSql = (dialect: Dialect, column: Column, value: Sql): Sql =>
  dialect.collations?.ordered(column, value) ?? value;

/** Tests for equality by the columns' collations, which an index can, and then by the very characters. */
function exactly(
  { collations }: Dialect,
  columns: readonly Column[],
  values: readonly Sql[],
  test: (columns: readonly Column[], values: readonly Sql[]) => Sql,
): Sql {
  const forms = columns.map((column, index) => collations?.verbatim(column, values[index] as Sql));
  if (!forms.some(Boolean)) return test(columns, values);
  const verbatim = test(
    forms.map((form, index) => form?.column ?? (columns[index] as Column)),
    forms.map((form, index) => form?.value ?? (values[index] as Sql)),
  );
  return sql`(${test(columns, values)} and ${verbatim})`;
}

function compareSql(builder: ExpressionBuilder, node: Compare, source: AliasedTable): Sql {
  const { dialect } = builder;
  const { operand, comparison, insensitive = false } = node;
  const { column } = operand;
  const value = builder.comparable(operand, source);
  if (comparison === 'in')
    return exactly(dialect, [column], [value], ([as], [left]) =>
      oneOf(builder, as as Column, left as Sql, node, (item) => item),
    );
  const text = unsupportedType(column) ? dialect.stored(column, value, false) : value;
  if (node.folded) return foldedSql(builder, node, text, source);
  if (insensitive || comparison === 'contains' || comparison === 'startsWith' || comparison === 'endsWith') {
    const pattern = builder.parameter(node, (given: string) => dialect.pattern(given, comparison, insensitive));
    return dialect.matches(text, pattern, insensitive);
  }
  if (typeof node.value === 'boolean' && comparison === 'equals') return dialect.isBoolean(value, node.value);
  const compare = (as: Column, left: Sql): Sql => {
    const other =
      typeof node.value === 'boolean'
        ? sql.raw(String(node.value))
        : dialect.parameter(
            as,
            builder.parameter(node, (given) => encoded(dialect, as, given)),
          );
    const right = isGeometric(as) ? dialect.comparable(as, other) : other;
    const side = (one: Sql): Sql => (node.by === 'order' ? orderedSql(dialect, as, one) : one);
    return sql`${side(left)} ${sql.raw(operators[comparison])} ${side(right)}`;
  };
  if (comparison !== 'equals' || node.by) return compare(column, value);
  return exactly(dialect, [column], [value], ([as], [left]) => compare(as as Column, left as Sql));
}

function isNullSql(builder: ExpressionBuilder, operand: Operand, source: AliasedTable): Sql {
  const { column } = operand;
  const value = builder.comparable(operand, source);
  // JSON's null reads as null too.
  if (column.type === 'Json' && !column.list) return sql`coalesce(${builder.dialect.isJsonNull(column, value)}, true)`;
  return sql`${value} is null`;
}

function amongSql(builder: ExpressionBuilder, node: Extract<Condition, { kind: 'among' }>, source: AliasedTable): Sql {
  const { dialect } = builder;
  const { columns } = node;
  const values = columns.map((column) => dialect.comparable(column, builder.column(source, column)));
  const isKey = source.model.key?.columns[0] === columns[0]?.name;
  const among = (as: readonly Column[], left: readonly Sql[]): Sql =>
    as.length === 1
      ? oneOf(builder, as[0] as Column, left[0] as Sql, node, ([item]: unknown[]) => item, isKey)
      : sql`(${sql.join(left)}) in (${dialect.tuples(builder.table(source.model), as, rowsParameter(builder, node, as))})`;
  return node.by ? among(columns, values) : exactly(dialect, columns, values, among);
}

function someSql(
  builder: ExpressionBuilder,
  { step, where }: Extract<Condition, { kind: 'some' }>,
  source: AliasedTable,
): Sql {
  const level = builder.level(step, (related) => ({
    where: [conditionSql(builder, where, related)],
  }));
  const links = builder.links(step, source);
  if (step.unscoped || builder.dialect.correlates) return sql`exists (select 1 ${builder.belonging(level, links)})`;
  // Worked out once, so that a client's filter through several lists costs their sum and not their product.
  const present = (values: readonly Sql[]): Sql =>
    sql.join(
      values.map((value) => sql`${value} is not null`),
      sql` and `,
    );
  const found = sql`(${sql.join(links)}) in (select ${sql.join(level.keys)} from ${level.name} where ${present(level.keys)})`;
  const mayLack =
    step.readRules.length > 0 || columnsOf(step.from, step.relation.from).some(({ nullable }) => nullable);
  return mayLack ? sql`(${present(links)} and ${found})` : found;
}

export function conditionSql(builder: ExpressionBuilder, condition: Condition, source: AliasedTable): Sql {
  switch (condition.kind) {
    case 'constant':
      return sql.raw(String(condition.value));
    case 'and':
    case 'or': {
      if (condition.asUnion) return unionSql(builder, condition, source, conditionSql);
      const parts = condition.parts.map((part) => conditionSql(builder, part, source));
      return sql`(${sql.join(parts, sql.raw(` ${condition.kind} `))})`;
    }
    case 'not':
      return sql`not (${conditionSql(builder, condition.part, source)})`;
    case 'isNull':
      return isNullSql(builder, condition.operand, source);
    case 'compare':
      return compareSql(builder, condition, source);
    case 'among':
      return amongSql(builder, condition, source);
    case 'some':
      return someSql(builder, condition, source);
    case 'rule':
      return builder.rule(condition.rule, source);
  }
}
