import type { Pagination } from '../contracts.js';

/** What `pagination: false` stands for: the whole list, as a bare array. */
export const unpaged: Pagination = {
  parameters: [],
  window: () => ({}),
  wrap: (rows) => ({ data: rows, rows }),
  schema: (rows) => rows,
};
