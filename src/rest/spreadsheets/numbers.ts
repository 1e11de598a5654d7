// Numbers as spreadsheets show them: 1,234.50 and 1.234,50 and (€12).
import { asciiDigits } from '../../fields/numerals.js';
import type { DecimalMark } from './options.js';

const MOST_LENGTH = 400;

function pattern(mark: DecimalMark): RegExp {
  const group = `[${mark === '.' ? ',' : '.'} ']`;
  // India groups by two, before the last three.
  const grouped = `[1-9]\\d{0,2}(?:${group}\\d{3})+|[1-9]\\d?(?:${group}\\d\\d)+${group}\\d{3}`;
  return new RegExp(`^([+-]?)(\\d*|${grouped})(?:[${mark}](\\d+))?(e[+-]?\\d+)?$`, 'i');
}

const PATTERNS = { '.': pattern('.'), ',': pattern(',') };

function tidy(cell: string): string {
  if (/^-?[\d.,]+$/.test(cell)) return cell;
  return asciiDigits(cell.normalize('NFKC'))
    .replace('’', "'")
    .replace(/[−–]/, '-')
    .replace(/ ?\p{Sc} ?/u, '')
    .trim()
    .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
}

/** The number as JSON spells it, if the cell is one where this is the decimal mark. */
export function readNumber(cell: string, mark: DecimalMark): string | undefined {
  const match = cell.length <= MOST_LENGTH ? PATTERNS[mark].exec(tidy(cell)) : null;
  const [, sign, whole = '', fraction, exponent = ''] = match ?? [];
  if ((!whole && !fraction) || (exponent && /\D/.test(whole))) return undefined;
  return `${sign === '-' ? '-' : ''}${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}
