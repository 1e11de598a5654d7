import type { Page } from '../../actions/contracts.js';
import type { Json } from '../../models/values.js';
import type { PageLinks, PageRequest, Paginated, Pagination, QueryParameter } from '../contracts.js';

const LINK: Json = { type: ['string', 'null'], format: 'uri' };

export function wrapped(rows: readonly Json[], links: PageLinks): Paginated {
  return { data: { ...links, results: rows }, rows, links };
}

/** Only a list that has `maxCount` says whether its count stopped there. */
export function countOf(
  { count = 0, capped = false }: Page,
  { sizes }: PageRequest,
): Pick<PageLinks, 'count' | 'capped'> {
  return sizes.maxCount === undefined ? { count } : { count, capped };
}

export function wrapperSchema(rows: Json, counted: boolean, maxCount?: number): Json {
  const count: Record<string, Json> = counted ? { count: { type: 'integer', minimum: 0 } } : {};
  if (maxCount !== undefined) {
    count.capped = {
      type: 'boolean',
      description: `True when \`count\` stopped at ${maxCount} and there are more rows.`,
    };
  }
  const properties = { ...count, next: LINK, previous: LINK, results: rows };
  return { type: 'object', properties, required: Object.keys(properties) };
}

/** Each built-in pagination that was not given a name for its size, and how to make it with one. */
export const withSizeParameter = new WeakMap<Pagination, (name: string) => Pagination>();

export const SIZE_PARAMETER = 'page_size';

export function sizeParameters(name: string | false): QueryParameter[] {
  if (name === false) return [];
  return [{ name, description: 'How many rows a page holds.', schema: { type: 'integer', minimum: 1 } }];
}
