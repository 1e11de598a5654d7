import { filterParameters } from '../../actions/index.js';
import type { Filter, Listing, Lookup } from '../../registry/compiled.js';
import type { Answer } from '../contracts.js';
import { type Choice, relationChoices } from './choices.js';
import { options, typeChoices } from './controls.js';
import { attributes, type Content, type Html, html, labelOf } from './html.js';
import { asRow } from './keys.js';
import { localUrl, type Visit } from './visit.js';

interface FilterParameter {
  readonly name: string;
  readonly filter: Filter;
  readonly lookup: Lookup;
}

const SIGNS: Partial<Record<Lookup, string>> = { exact: '', gt: '>', gte: '≥', lt: '<', lte: '≤', isnull: 'is null' };

function labelled(visit: Visit, label: string, control: (id: string) => Html, errors: Content = undefined): Html {
  const id = visit.newId();
  return html`<div class="field"><label for="${id}">${label}</label>${control(id)}<div class="errors">${errors}</div></div>`;
}

async function filterChoices(
  visit: Visit,
  { filter, lookup }: FilterParameter,
): Promise<readonly Choice[] | undefined> {
  if (lookup === 'isnull') return [['true', visit.text('pageYes')] as const, ['false', visit.text('pageNo')] as const];
  if (lookup !== 'exact') return undefined;
  if (filter.kind !== 'relation') return typeChoices(visit, filter.type);
  const found = await relationChoices(visit, filter.field);
  return found?.finder ? undefined : found?.choices;
}

async function filterControl(visit: Visit, parameter: FilterParameter, answer: Answer): Promise<Html> {
  const { name, filter, lookup } = parameter;
  const values = visit.request.query[name]?.filter(Boolean) ?? [];
  const choices = await filterChoices(visit, parameter);
  const complaints = answer.status === 400 ? asRow(answer.data)?.[name] : undefined;
  const errors = Array.isArray(complaints) && complaints.map((text) => html`<p>${String(text)}</p>`);
  const several = lookup === 'in' || lookup === 'range';
  const type = filter.type.kind === 'date' && !several ? 'date' : 'text';
  const control = (id: string): Html => {
    if (!choices) {
      const inputs = (values.length > 0 ? values : ['']).map((value, index) => {
        return html`<input${attributes({ id: index === 0 && id, name, type, value, placeholder: several && 'a,b' })}>`;
      });
      return html`${inputs}`;
    }
    const unlisted = values.filter((value) => !choices.some(([each]) => each === value));
    const offered: Choice[] = [
      ['', visit.text('pageAny')],
      ...unlisted.map((value): Choice => [value, value]),
      ...choices,
    ];
    return html`<select${attributes({ id, name, multiple: values.length > 1 })}>${options(offered, values)}</select>`;
  };
  return labelled(visit, `${labelOf(filter.name)} ${SIGNS[lookup] ?? lookup}`.trim(), control, errors);
}

function orderingControl(visit: Visit, { ordering }: Listing): Html {
  const current = visit.request.query.ordering?.at(-1) ?? '';
  const choices: Choice[] = [['', visit.text('pageDefaultOrder')]];
  for (const key of ordering.keys()) {
    const name = labelOf(key);
    choices.push([key, visit.text('pageAscending', { name })], [`-${key}`, visit.text('pageDescending', { name })]);
  }
  if (!choices.some(([value]) => value === current)) choices.push([current, current]);
  const select = (id: string): Html => html`<select id="${id}" name="ordering">${options(choices, [current])}</select>`;
  return labelled(visit, visit.text('pageOrdering'), select);
}

/** Search, ordering and the list's own filters, as a plain GET form. */
export async function listControls(visit: Visit, answer: Answer): Promise<Html | undefined> {
  const { resource, action, query, caller, pagination } = visit.request;
  const listing = resource?.listing;
  if (!listing || !action?.filtered || action.method !== 'GET' || (answer.status > 400 && answer.status !== 404))
    return;
  const reachable = filterParameters(caller.version, listing);
  const parameters = reachable.filter(
    ({ name, filter, lookup }) =>
      listing.filters.get(filter.name) === filter && [filter.name, `${filter.name}__${lookup}`].includes(name),
  );
  const ordered = action.kind === 'list' && listing.ordering.size > 0;
  if (parameters.length === 0 && !listing.search && !ordered) return undefined;

  const filters: Html[] = [];
  for (const parameter of parameters) filters.push(await filterControl(visit, parameter, answer));
  const active = parameters.filter(({ name }) => query[name]?.some(Boolean)).length;
  // Another question starts from the first page, at the same size.
  const position = pagination.parameters.map(({ name }) => name).filter((name) => !/size|limit/i.test(name));
  const asked = ['search', 'ordering', ...position];
  const shown = new Set([...asked, ...parameters.map(({ name }) => name)]);
  const kept = Object.entries(query).flatMap(([name, values]) =>
    shown.has(name) ? [] : values.map((value) => html`<input type="hidden" name="${name}" value="${value}">`),
  );
  const cleared = visit.link(
    Object.fromEntries([...asked, ...reachable.map(({ name }) => name)].map((name) => [name, null])),
  );
  const search = (id: string): Html =>
    html`<input id="${id}" type="search" name="search" value="${query.search?.at(-1)}">`;
  return html`<form class="card query" method="get" role="search">${kept}
<div class="query-row">${listing.search && labelled(visit, visit.text('pageSearch'), search)}${ordered && orderingControl(visit, listing)}
<div class="buttons"><button class="primary">${visit.text('pageApply')}</button>
${cleared !== visit.link({}) && html`<a href="${cleared}">${visit.text('pageClear')}</a>`}</div></div>
${
  filters.length > 0 &&
  html`<details${attributes({ open: active > 0 || (!listing.search && !ordered) })}><summary>${visit.text('pageFilters')}
${active > 0 && html`<span class="badge">${active}</span>`}</summary><div class="filters">${filters}</div></details>`
}</form>`;
}

export function pager(visit: Visit, { rows, links }: Answer): Html | undefined {
  if (!rows || !links) return undefined;
  const step = (url: string | null, rel: string, label: string): Html =>
    url
      ? html`<a class="button" rel="${rel}" href="${localUrl(url)}">${label}</a>`
      : html`<span class="button" aria-disabled="true">${label}</span>`;
  const shown = rows.length;
  const tally =
    links.count === undefined
      ? visit.text('pageShown', { shown })
      : visit.text('pageShownOf', { shown, count: links.count });
  return html`<nav class="pager" aria-label="${visit.text('pagePages')}"><span>${tally}</span>
${step(links.previous, 'prev', visit.text('pagePrevious'))}${step(links.next, 'next', visit.text('pageNext'))}</nav>`;
}
