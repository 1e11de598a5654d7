// The errors of a file, by the row and the column that a person sees in a spreadsheet.
import { ApiError, type ErrorDetail, ValidationError } from '../../errors/client.js';
import { type MessageParams, message } from '../../errors/message.js';
import type { MessageCode } from '../../errors/messages/index.js';

const MOST_LISTED = 1000;
const MOST_QUOTED = 60;

export const excerpt = (text: string): string => text.slice(0, MOST_QUOTED);

export function unreadable(code: MessageCode, params?: MessageParams): ApiError {
  return new ApiError(400, 'parse_error', message(code, params));
}

export function limitExceededBy(code: MessageCode, params: MessageParams): ApiError {
  return new ApiError(400, 'limit_exceeded', message(code, params));
}

/** `A` for 0, and `AA` for 26. */
export function columnLetter(index: number): string {
  return (index >= 26 ? columnLetter(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

/** Gathers errors in the order of their rows. */
export class SheetErrors {
  private readonly rows = new Map<number, Map<string, ErrorDetail>>();
  private count = 0;
  private last = 0;

  add(row: number, column: string, detail: ErrorDetail): void {
    if (row !== this.last) this.count += 1;
    this.last = row;
    if (this.count <= MOST_LISTED) this.rows.set(row, (this.rows.get(row) ?? new Map()).set(column, detail));
  }

  throwAny(): void {
    if (this.count === 0) return;
    const rows = Object.fromEntries([...this.rows].map(([row, columns]) => [row, Object.fromEntries(columns)]));
    const params = { count: this.count, listed: this.rows.size };
    throw new ValidationError({
      detail: message(this.count > MOST_LISTED ? 'sheetManyErrors' : 'sheetErrors', params),
      rows,
    });
  }
}
