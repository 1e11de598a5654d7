import { NotFound } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import { checkOptions } from '../../errors/options.js';
import type { PageRequest, Pagination } from '../contracts.js';
import { lastValue } from '../query.js';
import { pageSize, safeOffset, wholeNumber } from './numbers.js';
import { countOf, SIZE_PARAMETER, sizeParameters, withSizeParameter, wrapped, wrapperSchema } from './wrapper.js';

export interface PageNumberOptions {
  /** `page` unless stated. */
  readonly pageParameter?: string;
  /** `page_size` unless stated. With `false` the client cannot choose. */
  readonly sizeParameter?: string | false;
}

/** `?page=2&page_size=50`, returned as `{ count, next, previous, results }`. */
export function pageNumberPagination(options: PageNumberOptions = {}): Pagination {
  checkOptions('pageNumberPagination()', options, ['pageParameter', 'sizeParameter']);
  const { pageParameter = 'page', sizeParameter = SIZE_PARAMETER } = options;

  function askedPage({ query }: PageRequest): bigint | 'last' {
    const text = lastValue(query, pageParameter);
    if (text === undefined) return 1n;
    if (text === 'last') return text;
    const number = wholeNumber(text);
    if (number === undefined || number < 1n) throw new NotFound(message('noSuchPage'));
    return number;
  }

  const pagination: Pagination = {
    parameters: [
      {
        name: pageParameter,
        description: 'The number of the page, from 1, or `last`.',
        schema: { anyOf: [{ type: 'integer', minimum: 1 }, { const: 'last' }] },
      },
      ...sizeParameters(sizeParameter),
    ],

    window(request) {
      const size = pageSize(request, sizeParameter);
      const asked = askedPage(request);
      // Where the last page starts depends on the whole count, so a full page is read from the end and cut afterwards.
      if (asked === 'last') return { last: size, count: true };
      const offset = safeOffset((asked - 1n) * BigInt(size));
      return { first: size, offset, count: true, maxCount: request.sizes.maxCount };
    },

    wrap(rows, page, request) {
      const { count = 0, hasNext } = page;
      const size = pageSize(request, sizeParameter);
      const asked = askedPage(request);
      const number = asked === 'last' ? Math.max(1, Math.ceil(count / size)) : Number(asked);
      if (number > 1 && rows.length === 0) throw new NotFound(message('noSuchPage'));
      return wrapped(asked === 'last' ? rows.slice(-(count % size || size)) : rows, {
        ...countOf(page, request),
        next: hasNext ? request.link({ [pageParameter]: number + 1 }) : null,
        previous: number > 1 ? request.link({ [pageParameter]: number === 2 ? null : number - 1 }) : null,
      });
    },

    schema: (rows, sizes) => wrapperSchema(rows, true, sizes?.maxCount),
  };
  if (options.sizeParameter === undefined)
    withSizeParameter.set(pagination, (name) => pageNumberPagination({ ...options, sizeParameter: name }));
  return pagination;
}
