import { sql } from 'kysely';
import type { Sql } from '../dialects/dialect.js';
import { DAY, type OffsetSpan, REPEATS_AFTER, REPEATS_FROM, type TimeZone } from '../time-zones.js';

/** A shallow tree, as SQLite's parser has little room for nesting. */
const BRANCHES = 8;
const [FOUR_YEARS, CENTURY, FOUR_CENTURIES] = [1461 * DAY, 36_524 * DAY, 146_097 * DAY];

function lookUp(spans: readonly OffsetSpan[], second: Sql): Sql {
  if (spans.length === 1) return sql.lit(spans[0]?.offset);
  const size = Math.ceil(spans.length / BRANCHES);
  const branches = Array.from({ length: Math.ceil(spans.length / size) }, (_, index) => {
    const offset = lookUp(spans.slice(index * size, (index + 1) * size), second);
    const next = spans[(index + 1) * size];
    return next ? sql`when ${second} < ${sql.lit(next.start)} then ${offset}` : sql`else ${offset}`;
  });
  return sql`case ${sql.join(branches, sql` `)} end`;
}

/**
 * Moves a time of the far future to the same date and weekday within the years that the spans cover. A century that
 * skips a leap day moves the weekdays as four years do, and the one that ends in 2400 skips none.
 */
export function withinSpansSql(second: Sql): Sql {
  const elapsed = sql`(${second} - ${sql.lit(REPEATS_FROM)}) % ${sql.lit(FOUR_CENTURIES)}`;
  const centuries = sql`case when ${elapsed} < ${sql.lit(CENTURY)} then 0 when ${elapsed} < ${sql.lit(2 * CENTURY)} then 1 else 2 end`;
  const moved = sql`(${elapsed} - ${centuries} * ${sql.lit(CENTURY - FOUR_YEARS)}) % ${sql.lit(REPEATS_AFTER)}`;
  return sql`case when ${second} < ${sql.lit(REPEATS_FROM)} then ${second} else ${sql.lit(REPEATS_FROM)} + ${moved} end`;
}

/** The seconds that a zone is ahead of UTC at a time within its spans, given in whole seconds from the epoch. */
export const zoneOffsetSql = ({ spans }: TimeZone, second: Sql): Sql => lookUp(spans, second);
