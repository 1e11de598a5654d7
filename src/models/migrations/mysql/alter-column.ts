import { changesColumn, changesType } from '../plan/changes.js';
import type { Renamed } from '../plan/renames.js';
import type { SqlColumn } from '../plan/structure.js';
import { columnSql } from './creation.js';
import { backquote, literal } from './syntax.js';
import type { ShownColumn } from './table-definition.js';

export interface ColumnSteps {
  /** The clause that first makes it text, where its values must pass through that. */
  readonly loosen?: string;
  /** Each a value and the rows that get it. */
  readonly updates: readonly (readonly [string, string])[];
  readonly clause?: string;
}

const isNumber = ({ holds }: SqlColumn): boolean => /^(?:Int|BigInt|Float|Decimal)$/.test(holds ?? '');
const hasCollation = ({ type }: SqlColumn): boolean => /^(?:\w*CHAR|\w*TEXT|ENUM|SET)\b/i.test(type);
const exactly = (text: string): string => `CAST(CONVERT(${text} USING utf8mb4) AS BINARY)`;

/** `MODIFY` resets whatever it does not repeat, so it repeats what the models cannot say. */
function modify(to: SqlColumn, stored: ShownColumn | undefined): string {
  const { collation, generation, ...own } = stored?.attributes ?? {};
  const type = collation && hasCollation(to) ? `${to.type} ${collation}` : to.type;
  const parts = [
    generation ? `${backquote(to.name)} ${type} ${generation}` : columnSql({ ...to, type }),
    generation && own['not null'],
    /^(?:DATETIME|TIMESTAMP)/i.test(type) &&
      own['on update'] &&
      `ON UPDATE CURRENT_TIMESTAMP${/\(\d\)/.exec(type) ?? ''}`,
    own.srid,
    own.invisibility,
    own.comment,
    own.check,
  ];
  return `MODIFY ${parts.filter(Boolean).join(' ')}`;
}

const integerBits: Readonly<Record<string, bigint>> = {
  TINYINT: 8n,
  SMALLINT: 16n,
  MEDIUMINT: 24n,
  INTEGER: 32n,
  BIGINT: 64n,
};

function outOfRange(value: string, { type }: SqlColumn): string | undefined {
  const [, digits, places = 0] = /^DECIMAL\((\d+)(?:, (\d+))?\)/.exec(type) ?? [];
  if (digits) return `ABS(${value}) >= 1${'0'.repeat(Number(digits) - Number(places))}`;
  const bits = integerBits[type.split(' ')[0] as string];
  if (!bits) return undefined;
  const lowest = type.endsWith('UNSIGNED') ? 0n : -(2n ** (bits - 1n));
  return `${value} NOT BETWEEN ${lowest} AND ${lowest + 2n ** bits - 1n}`;
}

/** The rows whose value the new type cannot hold at all. `from` is the column as the updates find it. */
function unfitRows(column: string, from: SqlColumn, to: SqlColumn): string | undefined {
  if (isNumber(from)) return isNumber(to) && from.type !== to.type ? outOfRange(column, to) : undefined;
  if (from.holds !== 'String') return undefined;
  if (to.labels) return `${exactly(column)} NOT IN (${to.labels.map(literal).join(', ')})`;
  if (to.holds === 'Boolean') return `${exactly(column)} NOT IN ('0', '1')`;
  if (to.holds === 'Json') return `NOT JSON_VALID(${column})`;
  if (to.holds === 'DateTime') {
    const [day, time] = ['[0-9]{4}-[0-9]{2}-[0-9]{2}', '[0-9]{2}:[0-9]{2}(:[0-9]{2}([.][0-9]+)?)?'];
    return `${column} NOT REGEXP '^${/^TIME\b/.test(to.type) ? time : `${day}([ T]${time})?`}$'`;
  }
  if (!isNumber(to)) return undefined;
  const fraction = to.holds === 'Int' || to.holds === 'BigInt' ? '([.]0+)?' : '([.][0-9]+)?([eE][-+]?[0-9]{1,2})?';
  const isNoNumber = `${column} NOT REGEXP '^ *[-+]?[0-9]{1,35}${fraction}$'`;
  const range = outOfRange(`CAST(${column} AS DECIMAL(65, 30))`, to);
  return range ? `CASE WHEN ${isNoNumber} THEN TRUE ELSE ${range} END` : isNoNumber;
}

/** What the values need before the column takes a new type. Strict mode would refuse them, not count them. */
function conversions(column: string, from: SqlColumn, to: SqlColumn): [string, string][] {
  const updates: [string, string][] = [];
  if (to.holds === 'Boolean' && isNumber(from)) updates.push(['1', `${column} NOT IN (0, 1)`]);
  if (from.holds === 'String') {
    if (to.holds === 'Boolean')
      updates.push([`IF(${column} = 'true', '1', '0')`, `${exactly(column)} IN ('true', 'false')`]);
    if (to.holds === 'Int' || to.holds === 'BigInt')
      updates.push([`SUBSTRING_INDEX(${column}, '.', 1)`, `${column} REGEXP '^[-+]?[0-9]+[.]0+$'`]);
    const [old, length] = [from, to].map(({ type }) => Number(/CHAR\((\d+)\)/.exec(type)?.[1] ?? Infinity));
    if (Number(length) < Number(old))
      updates.push([`LEFT(${column}, ${length})`, `CHAR_LENGTH(${column}) > ${length}`]);
  }
  const unfit = unfitRows(column, from, to);
  // A row whose enum value is gone gets the default.
  if (unfit) updates.push([(to.labels && to.isRequired && to.default) || 'NULL', unfit]);
  return updates;
}

/** A type that a schema cannot name stays, unless the models change it. */
function keptType(pair: Renamed<SqlColumn>, stored: ShownColumn | undefined): string {
  const { type } = pair.to;
  if (!stored || changesType(pair)) return type;
  const word = (text: string): string => (/\w+/.exec(text)?.[0] ?? '').toUpperCase();
  const isNamed = word(stored.type) === ({ INTEGER: 'INT', BOOLEAN: 'TINYINT' }[word(type)] ?? word(type));
  return isNamed && !/zerofill|(?:float|double)\(/.test(stored.type) ? type : stored.type;
}

export function alterColumn(
  pair: Renamed<SqlColumn>,
  labels: readonly Renamed[],
  stored: ShownColumn | undefined,
): ColumnSteps {
  const { from, to } = pair;
  if (!changesColumn(pair) && labels.length === 0) return { updates: [] };
  const column = backquote(to.name);
  const isRetyped = changesType(pair) || labels.length > 0;
  const isSameBesidesDefault = !isRetyped && from.isRequired === to.isRequired && from.isNumbered === to.isNumbered;
  if (isSameBesidesDefault && !/^\(|^\w+\(|^CURRENT_/i.test(to.default ?? '')) {
    const value = to.default ?? (to.isRequired ? undefined : 'NULL');
    return { updates: [], clause: `ALTER COLUMN ${column} ${value ? `SET DEFAULT ${value}` : 'DROP DEFAULT'}` };
  }
  const unstated = from.default || isRetyped ? undefined : stored?.attributes.default?.slice('DEFAULT '.length);
  const clause = modify({ ...to, type: keptType(pair, stored), default: to.default ?? unstated }, stored);
  if (stored?.attributes.generation) return { updates: [], clause };

  const fills = to.isRequired && !from.isRequired && to.default !== undefined;
  const keepsLabels = labels.length === 0 && from.labels?.every((label) => to.labels?.includes(label));
  const isShort = !['String', 'Json', 'Bytes', undefined].includes(from.holds);
  // A number would be taken for an enum value's place and a time for a number, and the other way round.
  const isSameSort = [from, to].every((each) => isNumber(each) || each.holds === 'Boolean') || from.holds === to.holds;
  const isDirect = from.labels ? keepsLabels : isSameSort;
  const viaText = isRetyped && isShort && (fills || !isDirect);
  const text: SqlColumn = {
    name: to.name,
    type: 'VARCHAR(255)',
    isRequired: from.isRequired,
    isNumbered: false,
    holds: 'String',
  };
  const updates: [string, string][] = [];
  if (labels.length > 0) {
    const cases = labels.map((label) => `WHEN ${literal(label.from)} THEN ${literal(label.to)}`);
    const old = labels.map((label) => literal(label.from));
    updates.push([`CASE ${exactly(column)} ${cases.join(' ')} END`, `${exactly(column)} IN (${old.join(', ')})`]);
  }
  if (from.holds === 'Boolean' && hasCollation(to))
    updates.push([`IF(${column} = '1', 'true', 'false')`, `${column} IN ('0', '1')`]);
  if (isRetyped) updates.push(...conversions(column, viaText ? text : from, to));
  if (fills) updates.push([to.default as string, `${column} IS NULL`]);
  // The default stays meanwhile, for the rows that a running server inserts.
  const loose = { ...text, default: from.default?.startsWith("'") ? from.default : undefined };
  return { loosen: viaText ? modify(loose, stored) : undefined, updates, clause };
}
