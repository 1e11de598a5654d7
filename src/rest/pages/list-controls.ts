import type { FilterParameter } from '../../actions/lists/parameters.js';
import type { FieldType } from '../../fields/field-type.js';
import type { Action, Aggregates, Listing, Lookup } from '../../registry/compiled.js';
import type { RestResponse } from '../contracts.js';
import { offeredFilters, reservedParameterTest } from '../own-parameters.js';
import { type Choice, relationChoices } from './choices.js';
import { options, typeChoices, yesOrNo } from './controls.js';
import { type Attributes, attributes, type Content, type Html, html, labelOf } from './html.js';
import { asRow, displayText } from './keys.js';
import { localUrl, type PageContext } from './page-context.js';

/** One parameter of the query string that a person can set. */
interface QueryControl {
  readonly name: string;
  readonly label: string;
  readonly choices?: readonly Choice[];
  /** For the input, where there are no choices. */
  readonly look?: Attributes;
}

const SIGNS: Partial<Record<Lookup, string>> = {
  exact: '',
  gt: '>',
  gte: '≥',
  lt: '<',
  lte: '≤',
  isnull: 'is null',
  icontains: 'contains',
};

function lookOf({ kind }: FieldType): Attributes {
  return { type: kind === 'date' ? 'date' : 'text' };
}

function withAny(page: PageContext, choices: readonly Choice[] | undefined): Choice[] | undefined {
  return choices && [['', page.text('pageAny')], ...choices];
}

async function filterChoices(
  page: PageContext,
  { filter, lookup }: FilterParameter,
): Promise<readonly Choice[] | undefined> {
  if (lookup === 'isnull') return yesOrNo(page);
  if (lookup !== 'exact') return undefined;
  if (filter.kind !== 'relation') return typeChoices(page, filter.type);
  const found = await relationChoices(page, filter.field);
  return found?.finder ? undefined : found?.choices;
}

/** The list's own filters. Those through a relation are too many to show, and stay in the address. */
async function filterControls(page: PageContext, listing: Listing): Promise<QueryControl[]> {
  const controls: QueryControl[] = [];
  const { caller, ownParameters, action } = page.request;
  for (const parameter of offeredFilters(caller.version, listing, reservedParameterTest(ownParameters, action))) {
    const { name, filter, lookup } = parameter;
    controls.push({
      name,
      label: `${labelOf(filter.name)} ${SIGNS[lookup] ?? lookup}`.trim(),
      choices: withAny(page, await filterChoices(page, parameter)),
      look: lookup === 'in' || lookup === 'range' ? { placeholder: '…, …' } : lookOf(filter.type),
    });
  }
  return controls;
}

function orderingControl(page: PageContext, { ordering }: Listing): QueryControl {
  const choices = [...ordering.keys()].flatMap((key): Choice[] => [
    [key, page.text('pageAscending', { name: labelOf(key) })],
    [`-${key}`, page.text('pageDescending', { name: labelOf(key) })],
  ]);
  return {
    name: 'ordering',
    label: page.text('pageOrdering'),
    choices: [['', page.text('pageDefaultOrder')], ...choices],
  };
}

function aggregateControls({ parameters, keys, measures }: Aggregates): QueryControl[] {
  const examples = {
    groupBy: [...keys.keys()].slice(0, 2),
    measures: [...measures.keys()].slice(0, 4),
    timeZone: ['UTC'],
  };
  const named = Object.entries(examples).map(([key, names]) => [
    parameters[key as keyof typeof examples],
    names.join(),
  ]);
  return [...named, ['ordering', '-count']].flatMap(([name = '', placeholder]) =>
    keys.size > 0 || name === parameters.measures
      ? { name, label: labelOf(name), look: { type: 'text', placeholder } }
      : [],
  );
}

/** A custom action's input, the search and the ordering. */
function mainControls(page: PageContext, action: Action, listing: Listing | undefined): QueryControl[] {
  const inputs = action.kind === 'custom' ? [...(action.input?.fields.values() ?? [])] : [];
  const controls = inputs.flatMap((field): QueryControl[] => {
    if (!field.input || field.kind !== 'value') return [];
    const { name, type } = field;
    return [{ name, label: labelOf(name), choices: withAny(page, typeChoices(page, type)), look: lookOf(type) }];
  });
  if (action.aggregates) controls.push(...aggregateControls(action.aggregates));
  if (listing?.search) controls.push({ name: 'search', label: page.text('pageSearch'), look: { type: 'search' } });
  if (listing?.ordering.size && action.kind === 'list') controls.push(orderingControl(page, listing));
  return controls;
}

function inputOf({ name, choices, look }: QueryControl, id: string, values: readonly string[]): Content {
  if (!choices) {
    const texts = values.length > 0 ? values : [''];
    return texts.map((value, index) => html`<input${attributes({ id: index === 0 && id, name, ...look, value })}>`);
  }
  const unlisted = values.filter((value) => !choices.some(([each]) => each === value));
  const offered = [...choices, ...unlisted.map((value): Choice => [value, value])];
  return html`<select${attributes({ id, name, multiple: values.length > 1 })}>${options(offered, values)}</select>`;
}

function controlField(
  page: PageContext,
  control: QueryControl,
  { status, data, unwrapped = data }: RestResponse,
): Html {
  const id = page.newId();
  const input = inputOf(control, id, page.request.query[control.name]?.filter(Boolean) ?? []);
  const complaints = status >= 400 ? asRow(unwrapped)?.[control.name] : undefined;
  const errors = Array.isArray(complaints) && complaints.map((text) => html`<p>${displayText(text)}</p>`);
  return html`<div class="field"><label for="${id}">${control.label}</label>${input}<div class="errors">${errors}</div></div>`;
}

/** What a read can be asked, as a plain GET form. */
export async function listControls(page: PageContext, response: RestResponse): Promise<Html | undefined> {
  const { resource, action, query, pagination } = page.request;
  if (action?.method !== 'GET' || (response.status > 400 && ![404, 422].includes(response.status))) return undefined;
  const listing = action.filtered ? resource?.listing : undefined;
  const main = mainControls(page, action, listing);
  const filters = listing ? await filterControls(page, listing) : [];
  if (main.length + filters.length === 0) return undefined;

  // Another question starts from the first page, at the same size.
  const position = pagination.parameters.filter(({ name }) => !/size|limit/i.test(name));
  const replaced = [...main, ...filters, ...position].map(({ name }) => name);
  const kept = Object.entries(query).flatMap(([name, values]) =>
    replaced.includes(name) ? [] : values.map((value) => html`<input type="hidden" name="${name}" value="${value}">`),
  );
  const throughRelations = Object.keys(query).filter((name) => name.includes('__'));
  const cleared = page.link(Object.fromEntries([...replaced, ...throughRelations].map((name) => [name, null])));
  const clear = cleared !== page.link({}) && html`<a href="${cleared}">${page.text('pageClear')}</a>`;

  const fields = (controls: readonly QueryControl[]): Html[] =>
    controls.map((each) => controlField(page, each, response));
  const active = filters.filter(({ name }) => query[name]?.some(Boolean)).length;
  const summary = html`<summary>${page.text('pageFilters')} ${active > 0 && html`<span class="badge">${active}</span>`}</summary>`;
  const folded = html`<details${attributes({ open: active > 0 })}>${summary}<div class="filters">${fields(filters)}</div></details>`;
  const few = main.length + filters.length <= 2;
  return html`<form class="card query" method="get" role="search">${kept}
<div class="query-row">${fields(few ? [...main, ...filters] : main)}
<div class="buttons"><button class="primary">${page.text('pageApply')}</button>${clear}</div></div>
${!few && filters.length > 0 && folded}</form>`;
}

export function pager(page: PageContext, { rows, links }: RestResponse): Html | undefined {
  if (!rows || !links) return undefined;
  const step = (url: string | null, rel: string, label: string): Html =>
    url
      ? html`<a class="button" rel="${rel}" href="${localUrl(url)}">${label}</a>`
      : html`<span class="button" aria-disabled="true">${label}</span>`;
  const shown = rows.length;
  const tally =
    links.count === undefined
      ? page.text('pageShown', { shown })
      : page.text(links.capped ? 'pageShownOfMore' : 'pageShownOf', { shown, count: links.count });
  return html`<nav class="pager" aria-label="${page.text('pagePages')}"><span>${tally}</span>
${step(links.previous, 'prev', page.text('pagePrevious'))}${step(links.next, 'next', page.text('pageNext'))}</nav>`;
}
