// Exact sums and averages, from SQLite's 64-bit integers. Each value is scaled to a whole number and cut into limbs of
// nine digits, which are summed apart, so that four billion rows cannot overflow them. Carrying, and an average's long
// division, follow for each group. The result is a text that sorts as the number does: a letter for the sign, then a
// fixed number of digits, which for a negative number are taken from nine.
import { sql } from 'kysely';
import { type DecimalParts, splitDecimal } from '../../fields/decimal-text.js';
import { MOST_PLACES } from '../../registry/aggregates.js';
import { decimalPlacesOf } from '../stored.js';
import type { Stages, Total } from './aggregate-dialect.js';
import type { Sql } from './dialect.js';

const LIMB = 9;
const BASE = sql.lit(10 ** LIMB);
/** In bases. It is added before a division, which then rounds down where it would round towards zero. */
const BIAS = 4_000_000_000n;
const BIASED = sql.raw(String(BIAS * 10n ** BigInt(LIMB)));
const [BELOW_ALL, NEGATIVE, POSITIVE, ABOVE_ALL, NOT_A_NUMBER] = ['A', 'N', 'P', 'Y', 'Z'] as const;

interface Layout {
  /** The digits of a value, before and after the point. */
  readonly whole: number;
  readonly places: number;
  readonly valueLimbs: number;
  /** With room for the carry of any number of rows, and for an average's further places. */
  readonly resultLimbs: number;
}

function layoutOf({ column, places = MOST_PLACES }: Total): Layout {
  const declared = Number(column.native?.args[0]) - (decimalPlacesOf(column) ?? 0);
  const whole = column.type !== 'Decimal' || declared <= 19 ? 19 : 35;
  const valueLimbs = Math.ceil((whole + places) / LIMB);
  return { whole, places, valueLimbs, resultLimbs: Math.ceil((whole + places + 10 + 4) / LIMB) };
}

/** A value times `10^places`: an integer, or a text of digits where it may be too long for one. */
function scaled(value: Sql, { whole, places }: Layout): Sql {
  const unit = sql.raw(`1e${places}`);
  const rounded = sql`round(${value} * ${unit})`;
  const zeros = (count: Sql): Sql => sql`substr(${sql.lit('0'.repeat(whole + places))}, 1, ${count})`;
  // The 15 digits that the value is read with, and the power of ten of the last.
  const text = sql`printf('%.14e', abs(${value}))`;
  const digits = sql`iif(${value} < 0, '-', '') || replace(substr(${text}, 1, 16), '.', '')`;
  const shift = sql`(substr(${text}, 18) + ${sql.lit(places - 14)})`;
  return sql`case when ${value} is null then null
    when abs(${rounded}) < 1e15 and ${rounded} / ${unit} = ${value} + 0 then cast(${rounded} as integer)
    when typeof(${value} + 0) = 'integer' then (${value} + 0) || ${zeros(sql.lit(places))}
    when abs(${value}) >= ${sql.raw(`1e${whole}`)} then ${sql.lit(NOT_A_NUMBER)}
    when ${shift} >= 0 then ${digits} || ${zeros(shift)}
    else cast(round(cast(${digits} || 'e' || ${shift} as real)) as integer) end`;
}

/** One limb of a scaled value, with the value's sign. */
function limbOf(number: Sql, index: number): Sql {
  const ofInteger = index > 2 ? sql`0` : sql`${number} / ${sql.raw(`1${'0'.repeat(index * LIMB)}`)} % ${BASE}`;
  const digits = sql`substr(ltrim(${number}, '-'), ${sql.lit(-LIMB * (index + 1))}, ${sql.lit(LIMB)})`;
  return sql`iif(typeof(${number}) = 'text', iif(${number} glob '-*', -1, 1) * cast(${digits} as integer), ${ofInteger})`;
}

/** What the limbs, lowest first, carry into the next. */
function carryOf(limbs: readonly Sql[]): Sql {
  return limbs.reduce(
    (carry, limb) => sql`(${carry} + ${limb} + ${BIASED}) / ${BASE} - ${sql.raw(String(BIAS))}`,
    sql`0`,
  );
}

/** Multiplies by `10^power`, moving at once into the next limb what could overflow. */
function shifted(limbs: readonly Sql[], power: number): readonly Sql[] {
  if (power === 0) return limbs;
  const kept = sql.lit(10 ** (LIMB - power));
  return limbs.map(
    (limb, index) => sql`(${limb} % ${kept} * ${sql.lit(10 ** power)} + ${limbs[index - 1] ?? sql`0`} / ${kept})`,
  );
}

/** Long division of limbs that are highest first. */
function divided(limbs: readonly Sql[], divisor: Sql): Sql[] {
  let remainder: Sql = sql`0`;
  return limbs.map((limb) => {
    const part = sql`(${remainder} * ${BASE} + ${limb})`;
    remainder = sql`${part} % ${divisor}`;
    return sql`${part} / ${divisor}`;
  });
}

export function totalSql(total: Total, value: Sql, stages: Stages): Sql {
  const layout = layoutOf(total);
  const number = stages.row(
    1,
    total.column.type === 'Decimal' ? scaled(value, layout) : sql`cast(${value} as integer)`,
  );
  const count = stages.group(0, sql`count(${number})`);
  const isInfinite = stages.group(0, sql`max(${number}) = ${sql.lit(NOT_A_NUMBER)}`);
  const sums = Array.from({ length: layout.resultLimbs }, (_, index) =>
    index < layout.valueLimbs ? stages.group(0, sql`sum(${limbOf(number, index)})`) : sql`0`,
  );
  const sign = stages.group(1, sql`iif(${carryOf(sums)} < 0, -1, 1)`);
  const isAverage = total.kind === 'avg';
  // Half of the divisor makes the division round.
  const sizes = shifted(sums, total.resultPlaces - layout.places).map((limb, index) =>
    isAverage && index === 0 ? sql`${sign} * ${limb} + ${count} / 2` : sql`${sign} * ${limb}`,
  );
  const carried = sizes
    .map((limb, index) => stages.group(2, sql`(${carryOf(sizes.slice(0, index))} + ${limb} + ${BIASED}) % ${BASE}`))
    .reverse();
  const limbs = isAverage ? divided(carried, count).map((limb) => stages.group(3, limb)) : carried;
  const text = (letter: string, parts: readonly Sql[]): Sql =>
    sql`printf(${sql.lit(letter + `%0${LIMB}d`.repeat(parts.length))}, ${sql.join(parts)})`;
  const fromNine = limbs.map((limb) => sql`${BASE} - 1 - ${limb}`);
  return sql`case when ${count} = 0 then null when ${isInfinite} then ${sql.lit(NOT_A_NUMBER)}
    when ${sign} < 0 and max(${sql.join(limbs)}) > 0 then ${text(NEGATIVE, fromNine)} else ${text(POSITIVE, limbs)} end`;
}

export function encodeTotal(total: Total, decimal: string): string {
  const width = layoutOf(total).resultLimbs * LIMB;
  const bound = 10n ** BigInt(width);
  const { negative, digits, exponent } = splitDecimal(decimal) as DecimalParts;
  const shift = exponent + total.resultPlaces;
  const number = BigInt(digits) * (negative ? -1n : 1n) * 10n ** BigInt(Math.max(shift, 0));
  const unit = 10n ** BigInt(Math.max(-shift, 0));
  const isBetween = number % unit !== 0n;
  const floor = number / unit - (isBetween && negative ? 1n : 0n);
  if (floor >= bound || floor <= -bound) return negative ? BELOW_ALL : ABOVE_ALL;
  const text = String(negative ? bound - 1n + floor : floor).padStart(width, '0');
  // A further digit sorts between this total and the next.
  return `${negative ? NEGATIVE : POSITIVE}${text}${isBetween ? '5' : ''}`;
}

export function decodeTotal({ resultPlaces }: Total, stored: string): string {
  if (stored === NOT_A_NUMBER) return 'NaN';
  const digits = BigInt(stored.slice(1));
  const number = stored.startsWith(NEGATIVE) ? digits + 1n - 10n ** BigInt(stored.length - 1) : digits;
  return `${number}e-${resultPlaces}`;
}
