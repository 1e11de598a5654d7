import { NotFound } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import { checkOptions } from '../../errors/options.js';
import type { PageRequest, Pagination } from '../contracts.js';
import { lastValue } from '../query.js';
import { pageSize } from './numbers.js';
import { SIZE_PARAMETER, sizeParameters, withSizeParameter, wrapped, wrapperSchema } from './wrapper.js';

export interface CursorOptions {
  /** `cursor` unless stated. */
  readonly cursorParameter?: string;
  /** `page_size` unless stated. With `false` the client cannot choose. */
  readonly sizeParameter?: string | false;
}

/** A direction, and the row to start beyond. Without a row, reading starts at that end of the list. */
interface CursorPosition {
  readonly backwards: boolean;
  readonly row?: string;
}

const FORWARDS = 'n.';
const BACKWARDS = 'p.';

/**
 * `?cursor=…`, returned as `{ next, previous, results }`. Pages do not shift, and the last costs as much as the first.
 *
 * @example
 * ```ts
 * modelViewSet(bookSerializer, { pagination: cursorPagination(), defaultOrdering: ['-id'] });
 * ```
 */
export function cursorPagination(options: CursorOptions = {}): Pagination {
  checkOptions('cursorPagination()', options, ['cursorParameter', 'sizeParameter']);
  const { cursorParameter = 'cursor', sizeParameter = SIZE_PARAMETER } = options;

  function askedPosition({ query }: PageRequest): CursorPosition {
    const text = lastValue(query, cursorParameter) || FORWARDS;
    const backwards = text.startsWith(BACKWARDS);
    if (!backwards && !text.startsWith(FORWARDS)) throw new NotFound(message('badCursor'));
    return { backwards, row: text.slice(FORWARDS.length) || undefined };
  }

  const pagination: Pagination = {
    parameters: [
      { name: cursorParameter, description: 'From a `next` or `previous` link.', schema: { type: 'string' } },
      ...sizeParameters(sizeParameter),
    ],

    window(request) {
      const size = pageSize(request, sizeParameter);
      const { backwards, row } = askedPosition(request);
      return backwards ? { last: size, before: row, cursors: true } : { first: size, after: row, cursors: true };
    },

    wrap(rows, { hasNext, hasPrevious, cursors = [] }, request) {
      const { backwards, row } = askedPosition(request);
      const cameFromRow = row !== undefined;
      const linkTo = (direction: string, beyond = ''): string =>
        request.link({ [cursorParameter]: direction + beyond });
      return wrapped(rows, {
        next: (backwards ? cameFromRow : hasNext) ? linkTo(FORWARDS, cursors.at(-1)) : null,
        previous: (backwards ? hasPrevious : cameFromRow) ? linkTo(BACKWARDS, cursors[0]) : null,
      });
    },

    schema: (rows) => wrapperSchema(rows, false),
  };
  if (options.sizeParameter === undefined)
    withSizeParameter.set(pagination, (name) => cursorPagination({ ...options, sizeParameter: name }));
  return pagination;
}
