import { isPlainObject, type Json, own } from '../../models/values.js';
import type { Selection } from '../../store/selection.js';
import type { Renderer, RestRequest, RestResponse } from '../contracts.js';
import { setLinkHeader } from '../page-headers.js';
import { askedSelection } from '../selection.js';
import { jsonText } from './json.js';

type ColumnPath = readonly string[];

const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const NUMBER = /^-\d+(?:\.\d+)?$/;

/** A spreadsheet takes what follows an apostrophe as text. */
function inert(text: string): string {
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}

/** One column for each field, and for each field of a nested object, so that every page has the same columns. */
function selectedPaths({ items }: Selection): ColumnPath[] {
  return items.flatMap((item) => {
    const single = 'field' in item && item.field.kind !== 'value' && !item.field.many;
    return single && item.selection ? selectedPaths(item.selection).map((path) => [item.as, ...path]) : [[item.as]];
  });
}

function columnsOf(rows: readonly Json[], request: RestRequest): ColumnPath[] {
  const output = request.action?.output;
  if (output) return selectedPaths(askedSelection(request, output));
  const names = new Set(rows.flatMap((row) => (isPlainObject(row) ? Object.keys(row) : [])));
  return names.size > 0 ? [...names].map((name) => [name]) : [[]];
}

function cell(row: Json, path: ColumnPath): string {
  const value = path.reduce<unknown>((within, name) => (isPlainObject(within) ? own(within, name) : null), row);
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? inert(value) : JSON.stringify(value);
}

/** The file has no room for the pagination's wrapper, so that goes into headers. */
function setPageHeaders({ links }: RestResponse, { ctx }: RestRequest): void {
  setLinkHeader(ctx, links);
  if (links?.count !== undefined && !links.capped) ctx.set('X-Total-Count', String(links.count));
}

/** A list as a table. A failure is no table, and stays JSON. */
export const csvRenderer: Renderer = {
  format: 'csv',
  mediaType: 'text/csv',
  listsOnly: true,
  async render(response, request) {
    const { status, data, unwrapped = data ?? null } = response;
    if (data === undefined) return '';
    if (status >= 400 || request.ctx.method === 'OPTIONS') {
      return { body: jsonText(data, request.ctx), contentType: 'application/json; charset=utf-8' };
    }
    const { stringify } = await import('csv-stringify/sync');
    const rows: readonly Json[] = response.rows ?? (Array.isArray(unwrapped) ? unwrapped : [unwrapped]);
    const columns = columnsOf(rows, request);
    const header = columns.map((path) => inert(path.join('.') || 'value'));
    setPageHeaders(response, request);
    return stringify([header, ...rows.map((row) => columns.map((path) => cell(row, path)))], {
      record_delimiter: 'windows',
      quoted_match: /[\r\n;\t]/,
      // A lone empty cell would be a blank line, which readers skip.
      quoted_empty: columns.length === 1 || undefined,
    });
  },
};
