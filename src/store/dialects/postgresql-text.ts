// The text of the types that are served as text. PostgreSQL reads each back to the same value under any setting.
import { sql } from 'kysely';
import type { Sql } from './dialect.js';

/** ISO 8601, as `P1Y2M3DT4H5M6.5S`. A cast would follow IntervalStyle. */
function intervalText(value: Sql): Sql {
  const whole = (unit: string): Sql => sql`extract(${sql.raw(unit)} from i)::bigint`;
  const part = (amount: Sql, letter: string): Sql => sql`nullif(${amount}, 0)::text || ${sql.lit(letter)}`;
  const days = [part(whole('year'), 'Y'), part(whole('month'), 'M'), part(whole('day'), 'D')];
  const seconds = sql`trim_scale(${whole('microseconds')} * 0.000001)`;
  const time = [part(whole('hour'), 'H'), part(whole('minute'), 'M'), part(seconds, 'S')];
  const parts = sql`concat(${sql.join(days)}, 'T' || nullif(concat(${sql.join(time)}), ''))`;
  const text = sql`case when isfinite(i) then 'P' || coalesce(nullif(${parts}, ''), 'T0S') else i::text end`;
  return sql`(select ${text} from (select ${value} as i) as "#i")`;
}

/** With bounds in UTC. A cast would follow TimeZone. */
function zonedRangeText(value: Sql): Sql {
  const brackets = sql`case when lower_inc(r) then '[' else '(' end || case when upper_inc(r) then ']' else ')' end`;
  const inUtc = sql`tsrange(lower(r) at time zone 'UTC', upper(r) at time zone 'UTC', ${brackets})`;
  const zoned = sql`regexp_replace(${inUtc}::text, '(?<=[0-9])(?=( BC)?")', '+00', 'g')`;
  return sql`(select case when not isempty(r) then ${zoned} else r::text end from (select ${value} as r) as "#r")`;
}

/** Applies `convert` to each item of an array or a multirange, and gives an array. Null stays null. */
export function mapItems(items: Sql, convert: (item: Sql) => Sql): Sql {
  const converted = sql`array(select ${convert(sql`"#item"`)} from unnest(${items}) as "#item")`;
  return sql`case when ${items} is not null then ${converted} end`;
}

export function textOf(sqlType: string, value: Sql): Sql {
  if (sqlType === 'interval') return intervalText(value);
  if (sqlType === 'tstzrange') return zonedRangeText(value);
  if (sqlType === 'tstzmultirange')
    return sql`('{' || array_to_string(${mapItems(value, zonedRangeText)}, ',') || '}')`;
  // The dates and floats in the others follow settings that the driver fixes for each transaction.
  return sql`${value}::text`;
}
