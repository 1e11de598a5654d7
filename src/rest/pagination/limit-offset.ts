import { checkOptions } from '../../errors/options.js';
import type { PageRequest, Pagination } from '../contracts.js';
import { lastValue } from '../query.js';
import { pageSize, safeOffset, wholeNumber } from './numbers.js';
import { countOf, sizeParameters, wrapped, wrapperSchema } from './wrapper.js';

export interface LimitOffsetOptions {
  /** `limit` unless stated. */
  readonly limitParameter?: string;
  /** `offset` unless stated. */
  readonly offsetParameter?: string;
}

/** `?limit=50&offset=100`, returned as `{ count, next, previous, results }`. */
export function limitOffsetPagination(options: LimitOffsetOptions = {}): Pagination {
  checkOptions('limitOffsetPagination()', options, ['limitParameter', 'offsetParameter']);
  const { limitParameter = 'limit', offsetParameter = 'offset' } = options;

  function askedOffset({ query }: PageRequest): bigint {
    const offset = wholeNumber(lastValue(query, offsetParameter)) ?? 0n;
    return offset > 0n ? offset : 0n;
  }

  return {
    parameters: [
      ...sizeParameters(limitParameter),
      { name: offsetParameter, description: 'How many rows to pass over.', schema: { type: 'integer', minimum: 0 } },
    ],

    window: (request) => ({
      first: pageSize(request, limitParameter),
      offset: safeOffset(askedOffset(request)),
      count: true,
      maxCount: request.sizes.maxCount,
    }),

    wrap(rows, page, request) {
      const limit = BigInt(pageSize(request, limitParameter));
      const offset = askedOffset(request);
      const linkTo = (start: bigint): string =>
        request.link({ [limitParameter]: `${limit}`, [offsetParameter]: start > 0n ? `${start}` : null });
      return wrapped(rows, {
        ...countOf(page, request),
        next: page.hasNext ? linkTo(offset + limit) : null,
        previous: offset > 0n ? linkTo(offset - limit) : null,
      });
    },

    schema: (rows, sizes) => wrapperSchema(rows, true, sizes?.maxCount),
  };
}
