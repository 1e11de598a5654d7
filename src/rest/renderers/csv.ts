import { isPlainObject, type Json } from '../../models/values.js';
import { DEFAULT_MEASURES } from '../../registry/aggregates.js';
import type { Renderer, RestRequest, RestResponse } from '../contracts.js';
import { setLinkHeader } from '../page-headers.js';
import { askedGroups, askedSelection } from '../selection.js';
import { CSV_OPTIONS, cellText, type OutputColumn, tableColumns, valueAt } from '../spreadsheets/table.js';
import { jsonText } from './json.js';

export function columnsOfRows(rows: readonly Json[], request: RestRequest): OutputColumn[] {
  const { output, aggregates } = request.action ?? {};
  if (output) return tableColumns(askedSelection(request, output));
  if (aggregates) {
    const { groupBy, measures } = askedGroups(request, aggregates);
    return [...new Set([...(groupBy ?? []), ...(measures ?? DEFAULT_MEASURES)])].map((name) => ({ path: [name] }));
  }
  const names = new Set(rows.flatMap((row) => (isPlainObject(row) ? Object.keys(row) : [])));
  return names.size > 0 ? [...names].map((name) => ({ path: [name] })) : [{ path: [] }];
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
    const columns = columnsOfRows(rows, request);
    const header = columns.map(({ path }) => cellText(path.join('.') || 'value'));
    setPageHeaders(response, request);
    return stringify([header, ...rows.map((row) => columns.map((column) => cellText(valueAt(row, column))))], {
      ...CSV_OPTIONS,
      // A lone empty cell would be a blank line, which readers skip.
      quoted_empty: columns.length === 1 || undefined,
    });
  },
};
