import { sql } from 'kysely';
import type { Column } from '../../../models/metadata.js';
import type { Period } from '../../../registry/compiled.js';
import type { AggregateDialect } from '../aggregate-dialect.js';
import type { Sql } from '../dialect.js';
import { type ServerColumns, shortestFloat, typeOf } from './values.js';

/** The most that both servers keep. */
const MOST_PLACES = 30;

const daysIntoPeriod: Readonly<Record<Period, (day: Sql) => Sql>> = {
  day: () => sql`0`,
  week: (day) => sql`weekday(${day})`,
  month: (day) => sql`dayofmonth(${day}) - 1`,
  year: (day) => sql`dayofyear(${day}) - 1`,
};

const SECONDS_BEFORE_EPOCH = 62_167_219_200;

/** `exactCollation` tells all characters apart, trailing spaces too. */
export function mysqlAggregates(definitions: ServerColumns, exactCollation: string): AggregateDialect {
  function asShown({ type }: Column, value: Sql, places: number | undefined): Sql {
    if (type === 'Boolean') return sql`(${value} <> 0)`;
    if (type === 'String') return sql`(cast(${value} as char) collate ${sql.raw(exactCollation)})`;
    return type === 'Decimal' && places !== undefined ? sql`round(${value}, ${sql.lit(places)})` : value;
  }

  return {
    barrier: sql` limit 18446744073709551615`,
    asShown,
    double: (column, value) => (typeOf(definitions, column) === 'float' ? shortestFloat(value) : sql`(${value} + 0e0)`),

    epochSeconds: (_column, value) => sql`(to_seconds(${value}) - ${sql.lit(SECONDS_BEFORE_EPOCH)})`,
    periodStart(period, { value }, offset) {
      const day = sql`date(${value} + interval ${offset} second)`;
      return sql`(${day} - interval (${daysIntoPeriod[period](day)}) day)`;
    },

    total({ kind, column, places, resultPlaces }, value, stages) {
      const sum = stages.group(0, sql`sum(${asShown(column, value, places)})`);
      if (kind === 'sum') return sum;
      // A quotient has only four more places than its dividend, and rounding those again could be off by one.
      const finer = sql.raw(`0.${'0'.repeat(Math.min(resultPlaces + 12, MOST_PLACES))}`);
      const count = stages.group(0, sql`nullif(count(${value}), 0)`);
      return sql`round((${sum} + ${finer}) / ${count}, ${sql.lit(resultPlaces)})`;
    },
    totalType: 'Decimal',
    encodeTotal: (_total, decimal) => decimal,
    decodeTotal: (_total, stored) => stored,
  };
}
