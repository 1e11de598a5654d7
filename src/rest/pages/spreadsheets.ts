// What a list's page offers for spreadsheets: links to its export, and the form of an import.
import type { Action } from '../../registry/compiled.js';
import { changedQuery } from '../query.js';
import { MULTIPART, sheetTypes } from '../spreadsheets/sheet-types.js';
import type { Choice } from './choices.js';
import { options } from './controls.js';
import { apiForm, envelopeSettings, type PageForm, panel } from './forms.js';
import { type Html, html } from './html.js';
import type { PageContext } from './page-context.js';

const EXPORTS = { csv: 'CSV', jsonl: 'JSON lines' };
const CHARSETS = ['windows-1252', 'windows-1250', 'windows-1251', 'gbk', 'big5', 'shift_jis', 'euc-kr', 'macintosh'];

/** With the page's filters, ordering and fields, and without its place in the list. */
export async function exportLinks(page: PageContext): Promise<Html[]> {
  const { resource, action, route: here, query, pagination } = page.request;
  const route = resource && action?.name === 'list' && page.routeOf(resource, 'export', here?.parent?.resource);
  const exporting = route ? route.actions.get('GET') : undefined;
  if (!resource || !route || exporting?.kind !== 'export' || !(await page.allowed(resource, exporting))) return [];
  const [path] = page.url(route).split('?');
  const unpaged = Object.fromEntries(pagination.parameters.map(({ name }) => [name, null]));
  return Object.entries(EXPORTS).map(
    ([format, label]) => html`<a href="${path}${changedQuery(query, { ...unpaged, format })}">${label}</a>`,
  );
}

function field(page: PageContext, label: string, control: (id: string) => Html): Html {
  const id = page.newId();
  return html`<div class="field"><label for="${id}">${label}</label>${control(id)}</div>`;
}

function importControls(page: PageContext, actions: readonly Action[]): Html {
  const { spell } = page.request.caller.runtime.registry;
  const option = (name: string, label: string, choices: readonly Choice[]): Html => {
    const offered: Choice[] = [['', page.text('pageDetect')], ...choices];
    return field(page, label, (id) => html`<select id="${id}" name="${spell(name)}">${options(offered, [])}</select>`);
  };
  const methods = actions.map(
    ({ method, kind }): Choice => [method, page.text(kind === 'bulkCreate' ? 'pageImportCreate' : 'pageImportUpdate')],
  );
  const accept = '.csv,.tsv,.txt,text/csv';
  return html`${field(page, page.text('pageImportFile'), (id) => html`<input id="${id}" type="file" name="file" accept="${accept}">`)}
${field(page, page.text('pageImportMode'), (id) => html`<select id="${id}" data-raw="method">${options(methods, [])}</select>`)}
<details class="more"><summary>${page.text('pageImportOptions')}</summary>
${option('date_order', page.text('pageDateOrder'), [
  ['dmy', '31/01/2024 (dmy)'],
  ['mdy', '01/31/2024 (mdy)'],
])}
${option('decimal_mark', page.text('pageDecimalMark'), [
  ['point', '1,234.5 (point)'],
  ['comma', '1.234,5 (comma)'],
])}
${option(
  'charset',
  page.text('pageCharset'),
  CHARSETS.map((name): Choice => [name, name]),
)}
${field(page, page.text('pageIgnoreColumns'), (id) => html`<input id="${id}" type="text" name="${spell('ignore_columns')}">`)}</details>`;
}

/** On a list and on its bulk route, for a caller who may create or change its rows. */
export async function importForm(page: PageContext): Promise<PageForm | undefined> {
  const { resource, route: here, options: restOptions } = page.request;
  const takesFile = (action: Action): boolean =>
    resource !== undefined && sheetTypes(restOptions, resource, action).includes(MULTIPART);
  const routes = here ? [here, ...(here.actions.get('GET')?.name === 'list' ? page.siblings() : [])] : [];
  const route = routes.find(({ actions }) => [...actions.values()].some(takesFile));
  if (!resource || !route) return undefined;
  const actions: Action[] = [];
  for (const action of route.actions.values())
    if (takesFile(action) && (await page.allowed(resource, action))) actions.push(action);
  const [first] = actions;
  if (!first) return undefined;
  const list = page.routeOf(resource, 'list', route.parent?.resource);
  const readable = [...(first.output?.fields.values() ?? [])].filter((one) => one.readable);
  const settings = {
    'data-url': page.url(route),
    // The page only counts the rows that come back, so it asks for one field of them.
    'data-import':
      readable.find(({ name }) => actions.every(({ output }) => output?.fields.get(name)?.readable))?.name ?? '',
    'data-then': list && page.url(list),
    'data-done': page.text('pageImported'),
    'data-ignored': page.text('pageIgnored'),
    'data-row': page.text('pageRow'),
    ...envelopeSettings(page, resource, first),
  };
  const form = apiForm(
    settings,
    importControls(page, actions),
    html`<button class="primary">${page.text('pageImport')}</button>`,
  );
  return panel('form-import', page.text('pageImportTitle'), actions.map(({ method }) => method).join(' '), false, form);
}
