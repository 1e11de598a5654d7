import { multipartParser } from '../../http/index.js';
import { handles } from '../../http/read-body.js';
import type { Action, Resource } from '../../registry/compiled.js';
import type { RestOptions } from '../contracts.js';
import { viewOptionsOf } from '../routes.js';

export const MULTIPART = 'multipart/form-data';
/** Windows calls a CSV file an Excel file where Excel is installed. */
const TYPES = ['text/csv', 'text/tab-separated-values', 'application/csv', 'application/vnd.ms-excel', MULTIPART];

/**
 * The media types in which an action takes a table. One with parsers or an override of its own expects only what those
 * read, unless it declares `mixins.import`, and even then its own parser for a type comes first.
 */
export function sheetTypes(options: RestOptions, resource: Resource, { kind, run, imports }: Action): string[] {
  if (kind !== 'bulkCreate' && kind !== 'bulkUpdate') return [];
  const own = viewOptionsOf(resource).parsers ?? options.parsers;
  if (!imports && (own || run)) return [];
  return TYPES.filter((type) => !own?.some((parser) => parser !== multipartParser && handles(parser, type)));
}
