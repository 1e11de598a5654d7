// The JSON array of a row, with the arrays of its related rows inside.
import { sql } from 'kysely';
import type { Limits } from '../../errors/limits.js';
import { keyColumns } from '../../registry/catalog.js';
import type { Step } from '../../registry/conditions.js';
import { ARRAY_WIDTH, type Dialect, type Sql } from '../dialects/dialect.js';
import type { OrderedRows } from '../dialects/variants.js';
import type { ListProjection, Projection, RelatedSlot, Slot } from '../projection.js';
import { linkedTo, orderSql, type SqlBuilder, withJoins } from './builder.js';
import { conditionSql } from './conditions.js';
import type { AliasedTable, RelationCte } from './contracts.js';

/** What a statement may give in place of a list that passes its limit. */
export const TOO_LONG = false;

/** How many rows a list may have. One more is read, to tell a full list from one that is too long. */
export const rowLimitOf = (list: ListProjection, limits: Limits): number =>
  list.onRequest ? limits.nestedRows : limits.rows;

export const limitOf = (list: ListProjection, limits: Limits): number =>
  Math.min(list.first ?? Infinity, rowLimitOf(list, limits) + 1);

export function listLevel(
  builder: SqlBuilder,
  step: Step,
  list: ListProjection | undefined,
  read: (source: AliasedTable) => Sql[],
): RelationCte {
  return builder.level(step, (source) => ({
    values: read(source),
    where: list?.where && [conditionSql(builder, list.where, source)],
  }));
}

/** What `read` gives for the rows of one parent's list. */
export function orderedRows(
  builder: SqlBuilder,
  step: Step,
  list: ListProjection,
  links: readonly Sql[],
  read: (source: AliasedTable) => Sql[],
): OrderedRows {
  const count = list.order.length;
  const level = listLevel(builder, step, list, (source) => [
    ...list.order.map(({ operand }) => builder.comparable(operand, source)),
    ...read(source),
  ]);
  const orderBy = sql` order by ${orderSql(builder.dialect, list.order, level.values)}`;
  return { values: level.values.slice(count), rows: builder.belonging(level, links), orderBy };
}

/** Selects the values of the first rows, as `p0`, `p1` … */
export function firstRows({ values, rows, orderBy }: OrderedRows, limit: number): Sql {
  const picked = values.map((value, index) => sql`${value} as ${sql.raw(`p${index}`)}`);
  return sql`select ${sql.join(picked)} ${rows}${orderBy} limit ${sql.lit(limit)}`;
}

export const keySql = (builder: SqlBuilder, source: AliasedTable): Sql[] =>
  keyColumns(source.model).map((column) => builder.column(source, column));

/** Every row of the model by its key, for rows that were picked already. */
export function byKey(builder: SqlBuilder, step: Step, read: (source: AliasedTable) => Sql[]): RelationCte {
  const source = builder.source(step.to);
  const values = read(source);
  return builder.keyed(withJoins(builder.from(source), source), keySql(builder, source), values, []);
}

function relatedSql(
  builder: SqlBuilder,
  { step, projection, list }: RelatedSlot,
  parent: AliasedTable,
  limits: Limits,
): Sql {
  const links = builder.links(step, parent);
  const json = (source: AliasedTable): Sql[] => [rowSql(builder, projection, source, limits)];
  if (!list) {
    const level = listLevel(builder, step, undefined, json);
    return sql`(select ${level.values[0]} ${builder.belonging(level, links)})`;
  }
  const { dialect } = builder;
  const limit = limitOf(list, limits);
  if (list.first === undefined) {
    const { values, rows, orderBy } = orderedRows(builder, step, list, links, json);
    if (!dialect.inline) return dialect.list(values[0] as Sql, rows, sql`${orderBy} limit ${sql.lit(limit)}`);
    // An aggregate has no limit, so the rows are counted before any is built.
    const counted = builder.belonging(
      listLevel(builder, step, list, () => []),
      links,
    );
    const isTooLong = sql`(select 1 ${counted} limit 1 offset ${sql.lit(limit - 1)})`;
    const whole = dialect.list(values[0] as Sql, rows, orderBy);
    return dialect.nested(sql`case when ${isTooLong} then ${sql.lit(String(TOO_LONG))} else ${whole} end`);
  }
  // The rows are picked before any is built, or the database may build what it then leaves out, at every level.
  const keys = orderedRows(builder, step, list, links, (source) => keySql(builder, source));
  const level = byKey(builder, step, json);
  const [item] = level.values as [Sql];
  if (dialect.inline) {
    const picked = dialect.inline.pick(keyColumns(step.to), keys, limit, builder.alias());
    const rows = sql`from ${picked.table} straight_join ${level.name} where ${linkedTo(level, picked.keys)}`;
    return dialect.list(item, rows, sql` order by ${picked.place}`);
  }
  const key = level.keys.map((_, index) => sql.raw(`p.p${index}`));
  return dialect.list(
    sql`(select ${item} ${builder.belonging(level, key)})`,
    sql`from (${firstRows(keys, limit)}) as p`,
    sql``,
  );
}

function slotSql(builder: SqlBuilder, slot: Slot, source: AliasedTable, limits: Limits): Sql {
  const { dialect } = builder;
  if (slot.kind === 'value') return dialect.stored(slot.operand.column, builder.operand(slot.operand, source), false);
  if (slot.kind === 'rule') return sql`case when ${builder.rule(slot.rule, source)} then 1 else 0 end`;
  const related = relatedSql(builder, slot, source, limits);
  return slot.list ? related : dialect.nested(related);
}

/** Each slot's SQL, those of joined rows included. */
function slotsSql(
  builder: SqlBuilder,
  projection: Projection,
  source: AliasedTable,
  limits: Limits,
): (readonly [Slot, Sql])[] {
  return projection.slots.flatMap((slot) => {
    if (slot.kind !== 'related' || !slot.joined) return [[slot, slotSql(builder, slot, source, limits)] as const];
    const related = builder.join(slot.step, source);
    const found = sql`case when ${builder.targets(slot.step, related)[0]} is not null then 1 end`;
    return [[slot, found] as const, ...slotsSql(builder, slot.projection, related, limits)];
  });
}

/** An array of any length: a long one is an array of arrays, to be flattened. */
export function wideArray(dialect: Dialect, items: readonly Sql[]): Sql {
  if (items.length <= ARRAY_WIDTH) return dialect.array(items);
  const parts = Array.from({ length: Math.ceil(items.length / ARRAY_WIDTH) }, (_, part) =>
    dialect.array(items.slice(part * ARRAY_WIDTH, (part + 1) * ARRAY_WIDTH)),
  );
  return dialect.array(parts);
}

export function rowSql(builder: SqlBuilder, projection: Projection, source: AliasedTable, limits: Limits): Sql {
  const bySlot = new Map(slotsSql(builder, projection, source, limits));
  return wideArray(
    builder.dialect,
    projection.array.map((slot) => bySlot.get(slot) as Sql),
  );
}
