// The text of a cell as the JSON value that a read would give, for its field to validate.
import type { FieldType } from '../../fields/field-type.js';
import { refusal } from '../../fields/refusal.js';
import { lacksYear, readDate, readTime } from './dates.js';
import { excerpt } from './errors.js';
import { neededNotations, readings } from './notation.js';
import { readNumber } from './numbers.js';
import type { DateOrder, DecimalMark, ImportOptions } from './options.js';

/** Throws a `ValidationError` for a cell with two readings. One with none is passed on, for its field to refuse. */
export type ReadValue = (cell: string) => unknown;

export interface ColumnContext {
  readonly options: ImportOptions;
  /** Whether commas separate the cells, as they do in an export and where the decimal mark is a point. */
  readonly usesCommas: boolean;
  /** The column's distinct cells, trimmed. */
  cells(): ReadonlySet<string>;
}

const MARKS: readonly [DecimalMark, DecimalMark] = ['.', ','];
const ORDERS: readonly [DateOrder, DateOrder] = ['dmy', 'mdy'];

/** Excel shows a number this large with an exponent and six digits, and saves what it shows. */
const ROUNDED_FROM = 1e11;

const TRUE = /^(?:true|t|yes|y|on|1|x|wahr|ja|vrai|oui|verdadero|s[iíì]|verdadeiro|sim|vero|waar|истина|да|是|✓|✔)$/i;
const FALSE = /^(?:false|f|no|n|off|0|falsch|nein|faux|non|falso|não|onwaar|nee|ложь|нет|否)$/i;

async function numberReader({ kind, scalar, rules }: FieldType, column: ColumnContext): Promise<ReadValue> {
  const { decimalMark, spell } = column.options;
  const needed = decimalMark ? [decimalMark] : await neededNotations(column.cells(), MARKS, readNumber);
  const isWhole = scalar === 'Int' || scalar === 'BigInt';
  // An export writes 1.234 for a field that keeps three places, and must read back without an option.
  const takesPoint = needed.length === 0 && column.usesCommas && !isWhole && (rules.places ?? 3) >= 3;
  return (cell) => {
    const marks = needed.length === 1 ? needed : takesPoint && cell.includes('.') ? MARKS.slice(0, 1) : MARKS;
    const [text, other] = readings(cell, marks, readNumber);
    const params = { value: excerpt(cell), option: spell('decimal_mark') };
    if (text === undefined) {
      // The field itself would read 1.5, whatever the client has said.
      if (readings(cell, MARKS, readNumber).length > 0) throw refusal('sheetOtherMark', params);
      return cell;
    }
    if (other !== undefined) throw refusal('sheetAmbiguousNumber', { ...params, point: text, comma: other });
    if (scalar !== 'Float' && /e/i.test(text) && Math.abs(Number(text)) >= ROUNDED_FROM)
      throw refusal('sheetRoundedNumber', params);
    const plain = isWhole ? (/e/i.test(text) ? String(Number(text)) : text.replace(/\.0+$/, '')) : text;
    const isNumber = kind !== 'decimal' && (scalar === 'Int' || scalar === 'Float');
    return isNumber && String(Number(plain)) === plain ? Number(plain) : plain;
  };
}

async function dateReader({ scalar }: FieldType, column: ColumnContext): Promise<ReadValue> {
  const { dateOrder, spell } = column.options;
  const needed = dateOrder ? [dateOrder] : await neededNotations(column.cells(), ORDERS, readDate);
  return (cell) => {
    // Every country that writes dates with points puts the day first.
    const isDayFirst = needed.length === 0 && /^\d\d?\./.test(cell);
    const [text, other] = readings(cell, needed.length === 1 ? needed : isDayFirst ? ['dmy'] : ORDERS, readDate);
    const params = { value: excerpt(cell), option: spell('date_order') };
    if (text === undefined) {
      if (lacksYear(cell)) throw refusal('sheetShortDate', params);
      if (readings(cell, ORDERS, readDate).length > 0) throw refusal('sheetOtherOrder', params);
      return cell;
    }
    if (other !== undefined) throw refusal('sheetAmbiguousDate', { ...params, dmy: text, mdy: other });
    return scalar === 'Date' ? text.replace(/T0?0:00(?::00(?:\.0+)?)?Z?$/, '') : text;
  };
}

/** Takes a value in any letter case, or its label, where just one choice has it. */
function choiceReader({ rules: { choices = [] } }: FieldType): ReadValue {
  const labels: [string, string][] = Array.isArray(choices)
    ? choices.map((one) => [one, one])
    : Object.entries(choices);
  const fold = (text: string): string => text.trim().toLowerCase();
  return (cell) => {
    if (labels.some(([value]) => value === cell)) return cell;
    const found = labels.filter((spellings) => spellings.some((spelling) => fold(spelling) === fold(cell)));
    return found.length === 1 ? found[0]?.[0] : cell;
  };
}

export async function valueReader(type: FieldType, column: ColumnContext): Promise<ReadValue> {
  const trimmed =
    (read: ReadValue): ReadValue =>
    (cell) =>
      read(cell.trim());
  if (type.kind === 'choice') return choiceReader(type);
  if (type.kind === 'time') return trimmed((cell) => (cell.length > 80 ? cell : readTime(cell)));
  switch (type.scalar) {
    case 'Int':
    case 'BigInt':
    case 'Float':
    case 'Decimal':
      return trimmed(await numberReader(type, column));
    case 'Date':
    case 'DateTime':
      return trimmed(await dateReader(type, column));
    case 'Boolean':
      return trimmed((cell) => TRUE.test(cell) || (FALSE.test(cell) ? false : cell));
    default:
      return (cell) => cell;
  }
}
