// Counts what a read would touch, and stops counting at the limit, before any of its result is built.
import { sql } from 'kysely';
import type { Limits } from '../../errors/limits.js';
import { keyColumns } from '../../registry/catalog.js';
import type { Condition, Step } from '../../registry/conditions.js';
import type { Sql } from '../dialects/dialect.js';
import type { OrderedRows } from '../dialects/variants.js';
import type { Projection, RelatedSlot } from '../projection.js';
import type { RowQuery } from '../query.js';
import { linkedTo, type SqlBuilder } from './builder.js';
import type { AliasedTable } from './contracts.js';
import { byKey, firstRows, keySql, limitOf, listLevel, orderedRows } from './rows.js';
import { pageSql } from './statement.js';

/** Rows that are only passed over, to count them or to pick a few, cost this many times less than rows that are read. */
export const SCANS_PER_ROW = 20;

/** Testing this many conditions on a row costs about as much as passing over it. */
const CONDITIONS_PER_SCAN = 4;

function sizeOf(condition: Condition): number {
  if (condition.kind === 'not') return sizeOf(condition.part);
  if (condition.kind === 'some') return 1 + sizeOf(condition.where);
  return 'parts' in condition ? condition.parts.reduce((sum, part) => sum + sizeOf(part), 0) : 1;
}

/** How many times a row counts when a list passes over it. */
function scanCost(slot: RelatedSlot | undefined): number {
  return slot?.list?.where ? Math.max(1, Math.ceil(sizeOf(slot.list.where) / CONDITIONS_PER_SCAN)) : 1;
}

/** Something below a row that adds to the work: related rows that are read, or passed over, or both. */
interface CostBranch {
  readonly step: Step;
  readonly scans: boolean;
  readonly slot?: RelatedSlot;
}

/** Passing over rows multiplies below a nested list, or with a large filter; otherwise it grows with the data alone. */
function branchesOf(projection: Projection, belowList: boolean): CostBranch[] {
  return projection.slots.flatMap((slot): CostBranch[] => {
    if (slot.kind === 'value' && slot.operand.kind === 'expression' && slot.operand.over && belowList) {
      return [{ step: slot.operand.over.step, scans: true }];
    }
    if (slot.kind !== 'related' || (!slot.list && branchesOf(slot.projection, belowList).length === 0)) return [];
    const picks = slot.list?.first !== undefined || slot.list?.where !== undefined;
    const scans = (belowList && picks) || scanCost(slot) > 1;
    return [{ step: slot.step, scans, slot }];
  });
}

/** The rows that one row here may come to, taking a list as `nestedRows` long. Infinite if work there is hidden. */
export function estimateRows(projection: Projection, limits: Limits, belowList = false): number {
  return branchesOf(projection, belowList).reduce((sum, { scans, slot }) => {
    if (scans || !slot) return Infinity;
    const each = estimateRows(slot.projection, limits, belowList || slot.list !== undefined);
    if (!slot.list) return sum + each - slot.projection.weight;
    return slot.list.first === 0 ? sum : sum + Math.min(slot.list.first ?? Infinity, limits.nestedRows) * each;
  }, projection.weight);
}

/** Some rows, as a `from … where …`, and what each adds to the two counts. */
interface Tally {
  readonly read: number;
  readonly scanned: number;
  readonly rows: Sql;
}

/** Selects the two counts of the tallies as `w` and `s`, in rows that add up. It stops once it has `most` of them. */
function unionOf(tallies: readonly Tally[], most: number): Sql {
  const selects = tallies.map(
    ({ read, scanned, rows }) => sql`select ${sql.lit(read)} as w, ${sql.lit(scanned)} as s ${rows}`,
  );
  return sql`${sql.join(selects, sql` union all `)} limit ${sql.lit(most)}`;
}

/** The same for a database that would store the whole union first: a recursion counts one tally at each step. */
function inTurn(builder: SqlBuilder, tallies: readonly Tally[], most: number): Sql {
  const counts = tallies.map(
    ({ rows }, index) =>
      sql`when ${sql.lit(index)} then (select count(*) from (select 1 ${rows} limit ${sql.lit(most)}) as c)`,
  );
  const weighted = (name: 'read' | 'scanned'): Sql =>
    sql`total * elt(step, ${sql.join(tallies.map((tally) => sql.lit(tally[name])))})`;
  const zero = sql`cast(0 as decimal(20))`;
  const steps = builder.define(
    (itself) => sql`select ${zero} as step, ${zero} as total, ${zero} as earlier union all
      select step + 1, case step ${sql.join(counts, sql` `)} end, earlier + total from ${itself}
      where step < ${sql.lit(tallies.length)} and earlier + total < ${sql.lit(most)}`,
  );
  return sql`select cast(${weighted('read')} as signed) as w, cast(${weighted('scanned')} as signed) as s from ${steps}`;
}

/** One row of text: the JSON array `[rows read, rows passed over]`. */
export function budgetSql(builder: SqlBuilder, query: RowQuery, root: Projection, limits: Limits): Sql {
  const { correlates, inline } = builder.dialect;
  const most = limits.rows * (1 + SCANS_PER_ROW) + 2;
  const tallies: Tally[] = [];
  const linksOf = (branches: readonly CostBranch[]) => (source: AliasedTable) => [
    sql`0`,
    ...branches.flatMap(({ step }) => builder.links(step, source)),
  ];
  const named = (values: readonly Sql[]): Sql =>
    sql.join(values.map((value, index) => sql`${value} as ${sql.raw(`p${index}`)}`));

  function rowsOf(parents: Sql, { step, list }: RelatedSlot, links: Sql[], read: (source: AliasedTable) => Sql[]): Sql {
    if (list?.first === undefined) {
      const level = listLevel(builder, step, list, read);
      return sql`select ${named(level.values)} from ${parents} as r cross join ${level.name} where ${linkedTo(level, links)}`;
    }
    const limit = limitOf(list, limits);
    const ordered = (what: typeof read): OrderedRows => orderedRows(builder, step, list, links, what);
    if (correlates && !inline)
      return sql`select p.* from ${parents} as r, lateral (${firstRows(ordered(read), limit)}) as p`;
    const keys = ordered((source) => keySql(builder, source));
    const level = byKey(builder, step, read);
    const select = sql`select ${named(level.values)} from ${parents} as r`;
    if (!inline)
      return sql`${select} cross join ${level.name} where (${sql.join(level.keys)}) in (${firstRows(keys, limit)})`;
    const picked = inline.pick(keyColumns(step.to), keys, limit, builder.alias());
    return sql`${select} straight_join ${picked.table} straight_join ${level.name} where ${linkedTo(level, picked.keys)}`;
  }

  function visit(select: Sql, weight: number, branches: readonly CostBranch[], belowList: boolean): void {
    const limited = sql`${select} limit ${sql.lit(limits.rows + 1)}`;
    // MariaDB takes only 64 names in a statement, and works each out anew wherever it is used anyway.
    const rows = inline ? sql`(${limited})` : builder.define(limited, true);
    if (weight > 0) tallies.push({ read: weight, scanned: 0, rows: sql`from ${rows} as r` });
    let column = 0;
    for (const { step, scans, slot } of branches) {
      const links = step.relation.from.map(() => sql.raw(`r.p${++column}`));
      if (scans) {
        const level = builder.level(step, () => ({}), 'all');
        // Copies of the row, and not a weight, so that the count reaches its limit before any filter is tested.
        const zeros = Array(scanCost(slot)).fill(0);
        const copies = sql.raw(
          `(${inline ? `select ${zeros.join(' union all select ')}` : `values (${zeros.join('),(')})`}) as copies`,
        );
        const from = sql`${rows} as r cross join ${level.name} cross join ${copies}`;
        tallies.push({ read: 0, scanned: 1, rows: sql`from ${from} where ${linkedTo(level, links)}` });
      }
      if (!slot) continue;
      const below = belowList || slot.list !== undefined;
      const next = branchesOf(slot.projection, below);
      visit(rowsOf(rows, slot, links, linksOf(next)), slot.list ? slot.projection.weight : 0, next, below);
    }
  }

  const source = builder.source(query.model);
  const branches = branchesOf(root, false);
  const page = builder.define(pageSql(builder, query, query.limit));
  visit(
    sql`select ${named(linksOf(branches)(source))} from ${page} as ${sql.raw(source.alias)}`,
    root.weight,
    branches,
    false,
  );
  const totals = builder.dialect.array([sql`coalesce(sum(w), 0)`, sql`coalesce(sum(s), 0)`]);
  return sql`select ${builder.dialect.text(totals)} from (${inline ? inTurn(builder, tallies, most) : unionOf(tallies, most)}) as tally`;
}
