// JSON is built as text. The servers' own aggregates take no order or nest only 32 deep, and parse each level again.
import { sql } from 'kysely';
import { OVERFLOW } from '../../database/mysql/literals.js';
import { ITEM_END, ITEM_START } from '../../database/mysql/short-items.js';
import type { Sql } from '../dialect.js';

/** The expressions that are JSON text already, where any other is a value to be quoted. */
const jsonTexts = new WeakSet<Sql>();

function asJsonText(text: Sql): Sql {
  jsonTexts.add(text);
  return text;
}

/** A text longer than `max_allowed_packet` comes out null, which must not pass for a row that is missing. */
export const orOverflow = (text: Sql): Sql => asJsonText(sql`ifnull(${text}, ${sql.lit(OVERFLOW)})`);

export const nested = (json: Sql): Sql => (jsonTexts.has(json) ? json : asJsonText(sql`ifnull(${json}, 'null')`));

export function array(items: readonly Sql[]): Sql {
  const runs: Sql[][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && !jsonTexts.has(item) && !jsonTexts.has(run[0] as Sql)) run.push(item);
    else runs.push([item]);
  }
  const quoted = (values: readonly Sql[]): Sql => sql`cast(json_array(${sql.join(values)}) as char)`;
  if (!items.some((item) => jsonTexts.has(item))) return orOverflow(quoted(items));
  // No value's JSON ends in a bracket, so the trim takes only the array's own.
  const parts = runs.map((run) =>
    jsonTexts.has(run[0] as Sql) ? run[0] : sql`trim(trailing ']' from substr(${quoted(run)}, 2))`,
  );
  return orOverflow(sql`concat('[', ${sql.join(parts, sql`, ',', `)}, ']')`);
}

/** The session's `group_concat_max_len` is above `max_allowed_packet`, so a list that is cut overflows too. */
export function list(item: Sql, rows: Sql, orderBy: Sql): Sql {
  const items = sql`concat('[', ifnull(group_concat(${sql.raw(ITEM_START)}${nested(item)}${sql.raw(ITEM_END)}${orderBy}), ''), ']')`;
  return orOverflow(sql`(select ${items} ${rows})`);
}
