import { isPlainObject, type Json } from '../../models/values.js';
import type { RestResponse } from '../contracts.js';
import { columnsOfRows } from '../renderers/csv.js';
import { type OutputColumn, valueAt } from '../spreadsheets/table.js';
import { labelField } from './choices.js';
import { type Content, type Html, html } from './html.js';
import { asRow, displayText, nameOfPart, textsAt } from './keys.js';
import type { PageContext } from './page-context.js';

/** A list reads as its items, and a related row as its name. */
function shownText(value: Json, { field }: OutputColumn): string {
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  if (!Array.isArray(value) || field?.kind !== 'relation') return JSON.stringify(value);
  const label = field.target && labelField(field.target);
  return value.map((item) => displayText((label && asRow(item)?.[label]) || item)).join(', ');
}

/** The column that shows a row's key, and the row's own page. */
function rowLink(page: PageContext, row: Json): { name?: string; href?: string } {
  const { resource, action, route: here } = page.request;
  const { output } = action ?? {};
  const route = resource && page.routeOf(resource, 'retrieve', here?.parent?.resource);
  if (!resource || !route?.parameter || !output?.model || output.model !== resource.serializer?.model) return {};
  const names = resource.lookup.map((part) => nameOfPart(output, part));
  const lookup = textsAt(asRow(row) ?? {}, names);
  return lookup ? { name: names[0], href: page.url(route, { [route.parameter]: lookup }) } : {};
}

function tableOf(page: PageContext, rows: readonly Json[]): Html {
  const columns = columnsOfRows(rows, page.request);
  const lines = rows.map((row) => {
    const { name, href } = rowLink(page, row);
    const cells = columns.map((column) => {
      const text = shownText(valueAt(row, column), column);
      const content: Content = href && column.path.join('.') === name ? html`<a href="${href}">${text}</a>` : text;
      return /^-?\d+(?:\.\d+)?$/.test(text) ? html`<td class="figure">${content}</td>` : html`<td>${content}</td>`;
    });
    return html`<tr>${cells}</tr>`;
  });
  const head = columns.map(({ path }) => html`<th scope="col">${path.join('.')}</th>`);
  return html`<div class="table" role="region" aria-label="${page.text('pageTable')}" tabindex="0" translate="no">
<table><thead><tr>${head}</tr></thead><tbody>${lines}</tbody></table></div>`;
}

/** For a list: a switch between its JSON and a table, which needs no script, and that table. */
export function responseTable(page: PageContext, { status, rows }: RestResponse): Content {
  if (status >= 300 || !rows?.length || !rows.every(isPlainObject)) return undefined;
  return html`<div class="views" role="radiogroup" aria-label="${page.text('pageShowAs')}">
<label><input type="radio" name="view" value="json" checked>JSON</label>
<label><input type="radio" name="view" value="table">${page.text('pageTable')}</label></div>${tableOf(page, rows)}`;
}
