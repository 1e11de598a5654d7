// The rows of a file as the items of a bulk write.
import { type ErrorDetail, NON_FIELD_ERRORS, ValidationError } from '../../errors/client.js';
import type { Limits } from '../../errors/limits.js';
import { message } from '../../errors/message.js';
import { isPlainObject, type Row } from '../../models/values.js';
import type { Field } from '../../registry/compiled.js';
import { shareEventLoop } from '../../store/event-loop.js';
import { markBlank } from '../../writes/validation/blanks.js';
import { type CellContext, cellReader, emptyValue, plainText } from './cells.js';
import { isWritten, type SheetColumn } from './columns.js';
import { limitExceededBy, SheetErrors } from './errors.js';
import { endsInFooter } from './footer.js';
import type { ImportOptions } from './options.js';
import { isEmpty, type Sheet, type SheetRow } from './records.js';

interface Reading {
  readonly sheet: Sheet;
  readonly options: ImportOptions;
  readonly limits: Limits;
  readonly creates: boolean;
}

type ReadMember = (row: SheetRow, errors: SheetErrors) => unknown;

async function columnReader(column: SheetColumn, { sheet, ...rest }: Reading): Promise<ReadMember> {
  const { index, title } = column;
  const context: CellContext = {
    ...rest,
    usesCommas: sheet.separator === ',',
    cells: () => new Set(sheet.rows.map(({ cells }) => plainText(cells[index] ?? '').trim())),
  };
  const read = await cellReader(column, context);
  return ({ number, cells }, errors) => {
    try {
      return read(cells[index] ?? null);
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      return void errors.add(number, title, error.codedDetail);
    }
  };
}

/** Empty cells remove a nested row only if the file has all its columns. Otherwise they empty those that it has. */
async function nestedReader(field: Field, columns: readonly SheetColumn[], depth: number, reading: Reading) {
  const read = await objectReader(columns, depth, reading);
  const members =
    field.kind === 'relation' && field.write === 'nested' ? [...(field.target?.fields.values() ?? [])] : [];
  const isWhole = members.every(
    ({ name, input, readable }) => !input || !readable || columns.some(({ path }) => path[depth] === name),
  );
  return (row: SheetRow, errors: SheetErrors): unknown => {
    if (columns.some(({ index }) => typeof row.cells[index] === 'string')) return read(row, errors);
    return isWhole || reading.creates ? emptyValue(field, reading.creates) : markBlank(read(row, errors));
  };
}

async function objectReader(columns: readonly SheetColumn[], depth: number, reading: Reading) {
  const members = new Map<string, ReadMember>();
  for (const column of columns.filter(isWritten)) {
    const name = column.path[depth] as string;
    const holder = column.holders[depth];
    if (members.has(name)) continue;
    const inside = columns.filter(({ path }) => path[depth] === name);
    members.set(
      name,
      await (holder ? nestedReader(holder, inside, depth + 1, reading) : columnReader(column, reading)),
    );
  }
  return (row: SheetRow, errors: SheetErrors): Row => {
    const object: Row = {};
    for (const [name, read] of members) {
      const value = read(row, errors);
      if (value !== undefined) object[name] = value;
    }
    return object;
  };
}

/** For each row that a file may have. An item of a list takes two bytes to send, and may be a row to store. */
const LISTED_FOR_A_ROW = 20;

function listedIn(value: unknown): number {
  const parts: unknown[] = Array.isArray(value) ? value : isPlainObject(value) ? Object.values(value) : [];
  return parts.reduce<number>((sum, part) => sum + listedIn(part), Array.isArray(value) ? parts.length : 0);
}

/** One item for each row. Throws the errors of all the cells that cannot be read. */
export async function readItems(columns: readonly SheetColumn[], reading: Reading): Promise<Row[]> {
  const { header, rows } = reading.sheet;
  const read = await objectReader(columns, 0, reading);
  const width = header.cells.length;
  const needed = Math.max(0, ...columns.filter(isWritten).map(({ index }) => index + 1));
  const footer = reading.creates && endsInFooter(reading.sheet) && rows.at(-1);
  const errors = new SheetErrors();
  const items: Row[] = [];
  const most = LISTED_FOR_A_ROW * reading.limits.importRows;
  let listed = 0;
  for (const row of rows) {
    const { number, cells } = row;
    const params = { count: cells.length, width };
    if (row === footer) errors.add(number, NON_FIELD_ERRORS, message('sheetFooter'));
    else if (!cells.slice(width).every(isEmpty)) errors.add(number, NON_FIELD_ERRORS, message('sheetLongRow', params));
    // Some programs leave out the empty cells that end a row. But a file that was cut short must not empty stored values.
    else if (cells.length < needed && !reading.creates)
      errors.add(number, NON_FIELD_ERRORS, message('sheetShortRow', params));
    else {
      items.push(read(row, errors));
      listed += listedIn(items.at(-1));
    }
    if (listed > most) throw limitExceededBy('sheetManyItems', { most, each: LISTED_FOR_A_ROW });
    if (items.length % 100 === 0) await shareEventLoop();
  }
  errors.throwAny();
  return items;
}

/** Throws the errors of a bulk write, which has an entry for each item, by row and column. */
export function throwByRow(details: readonly ErrorDetail[], { rows }: Sheet, columns: readonly SheetColumn[]): void {
  const errors = new SheetErrors();
  const titles = new Map(columns.map(({ path, title }) => [path.join('.'), title]));
  function add(row: number, detail: ErrorDetail, path: readonly string[]): void {
    const name = path.join('.');
    if (titles.has(name) || !isPlainObject(detail))
      errors.add(row, titles.get(name) ?? (name || NON_FIELD_ERRORS), detail);
    else for (const [key, inner] of Object.entries(detail)) add(row, inner as ErrorDetail, [...path, key]);
  }
  for (const [index, { number }] of rows.entries()) add(number, details[index] ?? {}, []);
  errors.throwAny();
}
