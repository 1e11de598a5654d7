import { sql } from 'kysely';
import type { Period } from '../../registry/compiled.js';
import type { AggregateDialect } from './aggregate-dialect.js';
import type { Sql } from './dialect.js';
import { decodeTotal, encodeTotal, totalSql } from './sqlite-totals.js';

const startModifiers: Readonly<Record<Period, string>> = {
  day: `'start of day'`,
  week: `'-6 days', 'weekday 1'`,
  month: `'start of month'`,
  year: `'start of year'`,
};

/** A decimal is kept as a float, and is read to 15 digits. */
const asRead = (value: Sql): Sql => sql`cast(printf('%.15g', ${value}) as real)`;

export const sqliteAggregates: AggregateDialect = {
  barrier: sql` limit -1 offset 0`,

  asShown({ type }, value, places) {
    if (type === 'Boolean') return sql`(${value} <> 0)`;
    if (type !== 'Decimal') return value;
    const unit = sql.raw(`1e${places}`);
    const shown = places === undefined ? value : sql`round(${asRead(sql`${value} * ${unit}`)}) / ${unit}`;
    return sql`case when typeof(${value} + 0) = 'real' and abs(${value}) < 1e200 then ${asRead(shown)} else ${value} + 0 end`;
  },
  double: (_column, value) => sql`(${value} + 0.0)`,

  // The time functions would round a fraction, perhaps into the next day.
  epochSeconds: (_column, value) => sql`unixepoch(substr(${value}, 1, 19))`,
  periodStart: (period, { epochSeconds }, offset) =>
    sql`date(${epochSeconds} + ${offset}, 'unixepoch', ${sql.raw(startModifiers[period])})`,

  total: totalSql,
  totalType: 'String',
  encodeTotal,
  decodeTotal,
};
