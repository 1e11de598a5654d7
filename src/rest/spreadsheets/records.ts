// The text of a file as a header and numbered rows.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CsvError, Options } from 'csv-parse';
import { type Limits, limitExceeded } from '../../errors/limits.js';
import { limitExceededBy, unreadable } from './errors.js';
import { SEPARATORS } from './options.js';

/** Null where there is nothing between the separators, and the empty text for `""`. */
export type Cell = string | null;

export interface SheetRow {
  /** As a spreadsheet numbers it: empty rows count, and a row with line breaks in a cell counts once. */
  readonly number: number;
  readonly cells: readonly Cell[];
}

export interface Sheet {
  readonly separator: string;
  readonly header: SheetRow;
  /** Those below the header that hold anything. */
  readonly rows: readonly SheetRow[];
}

export interface SheetRules {
  readonly separator: string | undefined;
  /** Whether a text could be the name of a column. */
  isColumn(name: string): boolean;
  readonly limits: Limits;
  /** The limit that counts the rows. */
  readonly rowLimit: keyof Limits;
}

const SLICE_BYTES = 32_768;
const SAMPLE_LENGTH = 65_536;
/** How far down the header may be. */
const SAMPLE_ROWS = 50;
/** The rows of a sheet in Excel. It bounds the work on a file of empty ones. */
const MOST_ROWS = 1_048_576;
const COMMON: Options = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true };
/** Tried in turn: the standard, then spaces around quotes, then a quote inside a cell, as in 5" disk. */
const QUOTINGS: readonly Options[] = [{}, { trim: true }, { relax_quotes: true }];

export const isEmpty = (cell: Cell | undefined): boolean => !cell || cell.trim() === '';
const filled = (cells: readonly Cell[]): number => cells.filter((cell) => !isEmpty(cell)).length;

const isPadded = (names: readonly string[]): boolean =>
  names.length > 1 && names.slice(1).every((name) => name.startsWith(' '));

/** The header is the row near the top, under any of the separators, that names the most columns. */
async function findHeader(text: string, separators: readonly string[], isColumn: SheetRules['isColumn']) {
  const { parse } = await import('csv-parse/sync');
  let best = { separator: separators[0] as string, number: 0, known: -1, width: 0, isPadded: false };
  for (const separator of separators) {
    const options = { delimiter: separator, relax_quotes: true, skip_records_with_error: true, to: SAMPLE_ROWS };
    for (const [index, cells] of parse(text.slice(0, SAMPLE_LENGTH), { ...COMMON, ...options }).entries()) {
      const [known, width] = [new Set(cells.filter(isColumn)).size, filled(cells)];
      // A first row of nothing but names is the header, whatever the text of a later cell looks like.
      if (index === 0 && known > 1 && known === cells.length)
        return { separator, number: 1, isPadded: isPadded(cells) };
      // Where no name is known, the widest row gives the most useful errors.
      const isWider = known === best.known && width > best.width && (known === 0 || index + 1 === best.number);
      if (width > 0 && (known > best.known || isWider))
        best = { separator, number: index + 1, known, width, isPadded: isPadded(cells) };
    }
  }
  return best;
}

interface Reading {
  readonly bytes: Buffer;
  readonly separator: string;
  readonly headerNumber: number;
  readonly rules: SheetRules;
}

/** In slices, so that other requests go on meanwhile. Returns the rows that hold anything, or the parser's error. */
async function readRows(reading: Reading, quoting: Options): Promise<SheetRow[] | CsvError> {
  const { bytes, separator, headerNumber, rules } = reading;
  const { limits, rowLimit } = rules;
  const { Parser } = await import('csv-parse');
  const rows: SheetRow[] = [];
  let [number, below, quotesAll] = [0, 0, true];
  let [failure, refusal]: [CsvError?, Error?] = [];
  const parser = new Parser({
    ...COMMON,
    ...quoting,
    delimiter: separator,
    // A row may hold what a JSON body could. A cell is parsed in one go, and is later read back whole.
    max_record_size: limits.bodyBytes,
    cast(cell, { quoting: isQuoted, index }) {
      if (index >= limits.fields) refusal ??= limitExceeded(limits, 'fields');
      // A program that quotes its header quotes all text, and writes `""` for no value too.
      if (number + 1 === headerNumber && cell !== '' && !isQuoted) quotesAll = false;
      // A lax parser keeps the opening quote of a cell that has run on into later rows.
      if (quoting.relax_quotes && /^".*[\r\n]/.test(cell)) refusal ??= unreadable('sheetQuotes', { row: number + 1 });
      return cell === '' && (quotesAll || !isQuoted) ? null : cell;
    },
    on_record(cells: Cell[]) {
      number += 1;
      if (cells.every(isEmpty)) return null;
      rows.push({ number, cells });
      if (number > headerNumber) below += 1;
      return null;
    },
  } as Options);
  parser.on('error', (error: CsvError) => {
    failure = Object.assign(error, { row: number + 1 });
  });
  for (let offset = 0; offset < bytes.length && !failure; offset += SLICE_BYTES) {
    parser.write(bytes.subarray(offset, offset + SLICE_BYTES));
    if (offset + SLICE_BYTES >= bytes.length) parser.end();
    await nextTurn();
    if (refusal) throw refusal;
    if (below > limits[rowLimit] || number > Math.max(MOST_ROWS, 2 * limits[rowLimit]))
      throw limitExceeded(limits, rowLimit);
  }
  return failure ?? rows;
}

async function readRowsLeniently(reading: Reading, trim: boolean): Promise<SheetRow[]> {
  let row = 0;
  for (const quoting of QUOTINGS) {
    const outcome = await readRows(reading, { trim, ...quoting });
    if (Array.isArray(outcome)) return outcome;
    if (outcome.code === 'CSV_MAX_RECORD_SIZE')
      throw limitExceededBy('sheetLargeRow', { row: Number(outcome.row), most: reading.rules.limits.bodyBytes });
    row = Math.max(row, Number(outcome.row));
    if (outcome.code === 'CSV_QUOTE_NOT_CLOSED') break;
  }
  throw unreadable('sheetQuotes', { row });
}

export async function readSheet(whole: string, rules: SheetRules): Promise<Sheet> {
  // Excel takes the separator from this line, and does not show it as a row.
  const [line = '', , stated] = /^("?)sep=([^\r\n"])\1[,;\t]*(?:\r\n?|\n)/i.exec(whole) ?? [];
  // DOS ended a file with Ctrl-Z.
  const text = whole.slice(line.length, whole.endsWith('\x1a') ? -1 : undefined);
  const given = rules.separator ?? stated;
  const {
    separator,
    number,
    isPadded: trim,
  } = await findHeader(text, given ? [given] : Object.values(SEPARATORS), rules.isColumn);
  // Where the header has a space after each separator, those in the rows are no part of the cells either.
  const all = await readRowsLeniently({ bytes: Buffer.from(text), separator, headerNumber: number, rules }, trim);
  const at = Math.max(
    0,
    all.findIndex((row) => row.number === number),
  );
  const header = all[at];
  if (!header) throw unreadable('sheetEmpty');
  const width = filled(header.cells);
  // A title is narrower than the table. Anything wider may be data, which must not be dropped.
  const above = all.slice(0, at).find(({ cells }) => filled(cells) > Math.max(Math.min(2, width - 1), width / 2, 1));
  if (above) throw unreadable('sheetRowAboveHeader', { row: above.number, header: header.number });
  // Printed pages and joined files repeat the header.
  const isHeader = ({ cells }: SheetRow): boolean =>
    width > 1 && header.cells.every((name, index) => (name ?? '') === (cells[index] ?? '').replace(/^\ufeff/, ''));
  return { separator, header, rows: all.slice(at + 1).filter((row) => !isHeader(row)) };
}
