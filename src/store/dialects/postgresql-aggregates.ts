import { sql } from 'kysely';
import type { Column } from '../../models/metadata.js';
import { decimalPlacesOf } from '../stored.js';
import type { AggregateDialect } from './aggregate-dialect.js';
import type { Sql } from './dialect.js';

function asShown(column: Column, value: Sql, places: number | undefined): Sql {
  if (column.native?.name === 'Oid') return sql`${value}::bigint`;
  if (column.type !== 'Decimal') return value;
  // An expression has whatever type and scale its SQL gives it.
  if (places === undefined) return sql`${value}::numeric`;
  return column.dbName !== '' && places === decimalPlacesOf(column)
    ? value
    : sql`round(${value}::numeric, ${sql.lit(places)})`;
}

/** `inUtc` gives a time as a timestamp without a zone. */
export const postgresqlAggregates = (inUtc: (column: Column, value: Sql) => Sql): AggregateDialect => ({
  barrier: sql` offset 0`,
  asShown,
  double: ({ native }, value) => (native?.name === 'Real' ? sql`${value}::text::float8` : sql`${value}::float8`),

  epochSeconds: (column, value) =>
    sql`case when isfinite(${value}) then floor(date_part('epoch', ${inUtc(column, value)}))::bigint end`,
  periodStart: (period, { column, value }, offset) =>
    sql`date_trunc(${sql.lit(period)}, ${inUtc(column, value)} + ${offset} * interval '1 second')`,

  total({ kind, column, places, resultPlaces }, value, stages) {
    const sum = stages.group(0, sql`sum(${asShown(column, value, places)})::numeric`);
    if (kind === 'sum') return sum;
    // `avg` rounds to a scale of its own, and rounding that again could be off by one.
    const count = stages.group(0, sql`nullif(count(${value}), 0)`);
    const [up, down] = [sql.raw(`2e${resultPlaces}`), sql.raw(`1e-${resultPlaces}`)];
    return sql`sign(${sum}) * div(abs(${sum}) * ${up} + ${count}, 2 * ${count}) * ${down}`;
  },
  totalType: 'Decimal',
  encodeTotal: (_total, decimal) => decimal,
  decodeTotal: (_total, stored) => stored,
});
