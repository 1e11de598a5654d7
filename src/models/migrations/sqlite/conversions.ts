import type { ColumnType } from '../../metadata.js';
import { quoteName, quoteText } from '../connection.js';
import type { Renamed } from '../plan/renames.js';
import type { SqlColumn } from '../plan/structure.js';

interface Conversion {
  /** What affinity does not do by itself: a new value, and the rows that get it. */
  readonly convert?: readonly [string, string];
  /** The rows whose value could not be read as this type. */
  readonly unfit?: string;
}

function conversionTo(value: string, { holds, labels = [] }: SqlColumn): Conversion {
  const rounding = [`round(${value})`, `typeof(${value}) = 'real'`] as const;
  const number = { unfit: `typeof(${value}) NOT IN ('integer', 'real')` };
  const conversions: Record<ColumnType, Conversion> = {
    Int: {
      convert: rounding,
      unfit: `(typeof(${value}) <> 'integer' OR ${value} NOT BETWEEN -2147483648 AND 2147483647)`,
    },
    BigInt: { convert: rounding, unfit: `typeof(${value}) <> 'integer'` },
    Float: number,
    Decimal: number,
    Boolean: {
      convert: [
        `${value} NOT IN (0, 'false')`,
        `${value} IN ('true', 'false') OR typeof(${value}) IN ('integer', 'real')`,
      ],
      unfit: `${value} NOT IN (0, 1)`,
    },
    DateTime: { unfit: `(typeof(${value}) <> 'text' OR julianday(${value}) IS NULL)` },
    Json: { unfit: `NOT json_valid(${value})` },
    String: { convert: [`CAST(${value} AS TEXT)`, `typeof(${value}) = 'blob'`] },
    Bytes: { convert: [`CAST(${value} AS BLOB)`, `typeof(${value}) <> 'blob'`] },
    Enum: { unfit: `${value} NOT IN (${labels.map(quoteText).join(', ')})` },
  };
  return holds ? conversions[holds] : {};
}

/** SQLite stores anything in any column. What the new type cannot hold becomes null, and so counts as a loss. */
export function conversions(table: string, { from, to }: Renamed<SqlColumn>): string[] {
  const losesLabel = from.labels?.some((label) => !to.labels?.includes(label));
  if (from.holds === undefined || (from.holds === to.holds && !losesLabel)) return [];
  const column = quoteName(to.name);
  const { convert, unfit } = conversionTo(column, to);
  const filler = to.holds === 'Enum' && to.isRequired && to.default ? to.default : 'NULL';
  const update = `UPDATE ${quoteName(table)} SET ${column} =`;
  const needsConversion = convert && (to.holds !== 'String' || from.holds === 'Bytes');
  return [
    ...(needsConversion ? [`${update} ${convert[0]} WHERE ${convert[1]}`] : []),
    ...(unfit ? [`${update} ${filler} WHERE ${column} IS NOT NULL AND ${unfit}`] : []),
  ];
}
