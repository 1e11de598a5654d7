// Groups are worked out anew for each page, so a cursor saves nothing. It holds a group's number, from 1.
import { ValidationError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Page, PageRange } from '../contracts.js';
import { checkCount } from './query.js';

export interface GroupWindow {
  /** Whether to read in the reverse order. */
  readonly fromEnd: boolean;
  readonly limit: number;
  readonly offset: number;
  /** Puts the groups that were read in order. `count` is the number of all groups. */
  finish<Group>(read: Group[], count: number): { rows: Group[]; page: Page };
}

const cursorOf = (number: number): string => Buffer.from(`group ${number}`).toString('base64url');

function numberIn(name: string, cursor: string | undefined): number | undefined {
  if (cursor === undefined) return undefined;
  const digits = /^group ([1-9]\d{0,9})$/.exec(Buffer.from(cursor, 'base64url').toString())?.[1];
  if (!digits) throw new ValidationError({ [name]: message('badCursor') });
  return Number(digits);
}

/** Without a size, at most `most` groups are read. */
export function groupWindow(range: PageRange, most: number): GroupWindow {
  const [first, last] = [checkCount('first', range.first), checkCount('last', range.last)];
  if (first !== undefined && last !== undefined) throw new ValidationError({ last: message('firstAndLast') });
  const skipped = checkCount('offset', range.offset) ?? 0;
  const after = numberIn('after', range.after) ?? 0;
  const end = (numberIn('before', range.before) ?? Infinity) - 1;
  const fromEnd = last !== undefined && end === Infinity;
  let [offset, limit] = [after + skipped, Math.min(first ?? most, end - after - skipped)];
  if (fromEnd) [offset, limit] = [skipped, last];
  else if (last !== undefined) {
    offset = Math.max(after, end - skipped - last);
    limit = end - skipped - offset;
  }
  return {
    fromEnd,
    offset,
    limit: Math.max(limit, 0),
    finish(read, count) {
      const rows = fromEnd ? read.slice(0, Math.max(count - offset - after, 0)).reverse() : read;
      const start = fromEnd ? count - offset - rows.length : offset;
      const cursors = range.cursors ? rows.map((_, index) => cursorOf(start + index + 1)) : undefined;
      return { rows, page: { count, hasPrevious: start > 0, hasNext: start + rows.length < count, cursors } };
    },
  };
}
