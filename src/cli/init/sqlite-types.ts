import type { ColumnType } from '../../models/metadata.js';
import type { ValueType } from './catalogue.js';

/** What a column was seen to hold. SQLite lets any column hold anything, so its declared type is only a claim. */
export interface ColumnStats {
  /** The results of `typeof`. */
  readonly kinds: readonly string[];
  readonly least: number | null;
  readonly greatest: number | null;
  readonly allTimes: boolean;
  readonly allDates: boolean;
  readonly allJson: boolean;
  readonly fitsPlaces: boolean;
}

const largestInt = 2 ** 31 - 1;
/** Prisma reads a number as milliseconds. A smaller one than this is more likely seconds or days. */
const leastMilliseconds = 1e11;

export function declaredDecimal(sqlType: string): ValueType['decimal'] {
  const [, digits, places] = /^(?:NUMERIC|DECIMAL|NUMBER|DEC)\s*\(\s*(\d+)\s*,\s*(\d+)\s*\)/i.exec(sqlType) ?? [];
  const isSound = Number(digits) > 0 && Number(places) <= Number(digits);
  return isSound ? { digits: Number(digits), places: Number(places) } : undefined;
}

function holdsOnly({ kinds }: ColumnStats, ...allowed: string[]): boolean {
  return kinds.every((kind) => kind === 'null' || allowed.includes(kind));
}

function integerType({ least, greatest }: ColumnStats): ValueType {
  return { scalar: (greatest ?? 0) > largestInt || (least ?? 0) < -largestInt - 1 ? 'BigInt' : 'Int' };
}

/** The declared type, when the values bear it out. */
function declaredType(sqlType: string, contents: ColumnStats): ValueType | undefined {
  const declares = (pattern: RegExp, ...kinds: string[]): boolean =>
    pattern.test(sqlType.toUpperCase()) && holdsOnly(contents, ...kinds);
  const { least, greatest } = contents;
  if (declares(/^(BOOL|BIT\b)/, 'integer') && (least ?? 0) >= 0 && (greatest ?? 0) <= 1) return { scalar: 'Boolean' };
  if (declares(/BIG ?INT|INT8/, 'integer')) return { scalar: 'BigInt' };
  if (declares(/INT(EGER|\d)?\b|SERIAL|YEAR/, 'integer')) return integerType(contents);
  if (declares(/REAL|FLOA|DOUB/, 'integer', 'real')) return { scalar: 'Float' };
  if (declares(/NUMERIC|NUMBER|DEC|MONEY/, 'integer', 'real')) {
    return { scalar: 'Decimal', decimal: contents.fitsPlaces ? declaredDecimal(sqlType) : undefined };
  }
  if (declares(/^DATE$/, 'text') && contents.allDates) return { scalar: 'DateTime', dateOnly: true };
  if (declares(/DATE|TIMESTAMP/, 'text', 'integer') && contents.allTimes) {
    if ((least ?? leastMilliseconds) >= leastMilliseconds) return { scalar: 'DateTime' };
  }
  if (declares(/JSON/, 'text', 'integer', 'real') && contents.allJson) return { scalar: 'Json' };
  if (declares(/CHAR|CLOB|TEXT|STRING|UUID|GUID|TIME/, 'text')) return { scalar: 'String' };
  if (declares(/BLOB|BINARY|IMAGE/, 'blob')) return { scalar: 'Bytes' };
  return undefined;
}

const suitedByDeclaration: readonly [RegExp, ...ColumnType[]][] = [
  [/^(BOOL|BIT\b)/, 'Boolean', 'Int'],
  [/BIG ?INT|INT8/, 'BigInt'],
  [/INT(EGER|\d)?\b|SERIAL|YEAR/, 'Int', 'BigInt'],
  [/REAL|FLOA|DOUB/, 'Float'],
  [/NUMERIC|NUMBER|DEC|MONEY/, 'Decimal', 'Int', 'BigInt'],
  [/DATE|TIMESTAMP/, 'DateTime'],
  [/JSON/, 'Json'],
  [/CHAR|CLOB|TEXT|STRING|UUID|GUID|TIME/, 'String', 'Enum', 'Json'],
  [/BLOB|BINARY|IMAGE/, 'Bytes'],
];

/** The types that a model may rightly give a column, so that neither new rows nor a user's choice look like a new type. */
export function suitedTypes(sqlType: string, contents: ColumnStats): ColumnType[] {
  const declared = suitedByDeclaration.find(([pattern]) => pattern.test(sqlType.toUpperCase()));
  const [, ...types] = declared ?? [undefined, ...suitedByDeclaration.flatMap(([, ...each]) => each)];
  const holdsFlags =
    holdsOnly(contents, 'integer') && contents.least !== null && contents.least >= 0 && (contents.greatest ?? 0) <= 1;
  return holdsFlags ? [...types, 'Boolean'] : types;
}

/** Absent when bytes are mixed with other values, since no type holds both. */
export function sqliteType(sqlType: string, contents: ColumnStats, isKey: boolean): ValueType | undefined {
  const declared = declaredType(sqlType, contents);
  // Schemas that come from Oracle and the like declare their whole-number keys NUMERIC.
  if (declared?.scalar === 'Decimal' && isKey && holdsOnly(contents, 'integer')) return integerType(contents);
  if (declared) return declared;
  if (holdsOnly(contents)) return { scalar: 'String', guessed: true };
  if (holdsOnly(contents, 'integer')) return integerType(contents);
  if (holdsOnly(contents, 'integer', 'real')) return { scalar: 'Float' };
  if (holdsOnly(contents, 'blob')) return { scalar: 'Bytes' };
  return holdsOnly(contents, 'integer', 'real', 'text') ? { scalar: 'String' } : undefined;
}
