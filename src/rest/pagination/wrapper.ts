import type { Json } from '../../models/values.js';
import type { PageLinks, Paginated, Pagination, QueryParameter } from '../contracts.js';

const LINK: Json = { type: ['string', 'null'], format: 'uri' };

export function wrapped(rows: readonly Json[], links: PageLinks): Paginated {
  return { data: { ...links, results: rows }, rows, links };
}

export function wrapperSchema(rows: Json, counted: boolean): Json {
  const count: Record<string, Json> = counted ? { count: { type: 'integer', minimum: 0 } } : {};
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
