// The JSON array of a row, with the arrays of its related rows inside.
import { sql } from 'kysely';
import type { Limits } from '../../errors/limits.js';
import { keyColumns } from '../../registry/catalog.js';
import type { Step } from '../../registry/conditions.js';
import { ARRAY_WIDTH, type Sql } from '../dialects/dialect.js';
import type { Fetch, ListFetch, RelatedSlot, Slot } from '../fetch.js';
import { type Level, orderSql, type Source, type SqlBuilder } from './builder.js';
import { conditionSql } from './conditions.js';

/** How many rows a list may have. One more is read, to tell a full list from one that is too long. */
export const capOf = (list: ListFetch, limits: Limits): number => (list.onRequest ? limits.nestedRows : limits.rows);

export const limitOf = (list: ListFetch, limits: Limits): number =>
  Math.min(list.first ?? Infinity, capOf(list, limits) + 1);

export function listLevel(
  builder: SqlBuilder,
  step: Step,
  list: ListFetch | undefined,
  read: (source: Source) => Sql[],
): Level {
  return builder.level(step, (source) => ({
    values: read(source),
    where: list?.where && [conditionSql(builder, list.where, source)],
  }));
}

/** Selects what `read` gives, as `p0`, `p1` …, for the rows of one parent's list, in order. */
export function pickRows(
  builder: SqlBuilder,
  step: Step,
  list: ListFetch,
  limit: number,
  links: readonly Sql[],
  read: (source: Source) => Sql[],
): Sql {
  const count = list.order.length;
  const level = listLevel(builder, step, list, (source) => [
    ...list.order.map(({ operand }) => builder.comparable(operand, source)),
    ...read(source),
  ]);
  const picked = level.values.slice(count).map((value, index) => sql`${value} as ${sql.raw(`p${index}`)}`);
  const order = orderSql(list.order, level.values);
  return sql`select ${sql.join(picked)} ${builder.belonging(level, links)} order by ${order} limit ${sql.lit(limit)}`;
}

export const keySql = (builder: SqlBuilder, source: Source): Sql[] =>
  keyColumns(source.model).map((column) => builder.column(source, column));

/** Every row of the model by its key, for rows that were picked already. */
export function byKey(builder: SqlBuilder, step: Step, read: (source: Source) => Sql[]): Level {
  const source = builder.source(step.to);
  return builder.keyed(builder.from(source), keySql(builder, source), read(source), []);
}

function relatedSql(builder: SqlBuilder, { step, fetch, list }: RelatedSlot, parent: Source, limits: Limits): Sql {
  const links = builder.links(step, parent);
  const json = (source: Source): Sql[] => [rowSql(builder, fetch, source, limits)];
  if (!list) {
    const level = listLevel(builder, step, undefined, json);
    return sql`(select ${level.values[0]} ${builder.belonging(level, links)})`;
  }
  const { dialect } = builder;
  const limit = limitOf(list, limits);
  if (list.first === undefined) {
    return sql`(select ${dialect.list(sql`p.p0`)} from (${pickRows(builder, step, list, limit, links, json)}) as p)`;
  }
  // The rows are picked before any is built, or the database may build what it then leaves out, at every level.
  const picked = pickRows(builder, step, list, limit, links, (source) => keySql(builder, source));
  const level = byKey(builder, step, json);
  const row = sql`(select ${level.values[0]} ${builder.belonging(
    level,
    level.keys.map((_, index) => sql.raw(`p.p${index}`)),
  )})`;
  return sql`(select ${dialect.list(row)} from (${picked}) as p)`;
}

function slotSql(builder: SqlBuilder, slot: Slot, source: Source, limits: Limits): Sql {
  const { dialect } = builder;
  if (slot.kind === 'value') return dialect.stored(slot.operand.column, builder.operand(slot.operand, source), false);
  if (slot.kind === 'rule') return sql`case when ${builder.rule(slot.rule, source)} then 1 else 0 end`;
  return dialect.nested(relatedSql(builder, slot, source, limits));
}

export function rowSql(builder: SqlBuilder, fetch: Fetch, source: Source, limits: Limits): Sql {
  const { dialect } = builder;
  const items = fetch.slots.map((slot) => slotSql(builder, slot, source, limits));
  if (items.length <= ARRAY_WIDTH) return dialect.array(items);
  const parts = Array.from({ length: Math.ceil(items.length / ARRAY_WIDTH) }, (_, part) =>
    dialect.array(items.slice(part * ARRAY_WIDTH, (part + 1) * ARRAY_WIDTH)),
  );
  return dialect.array(parts);
}
