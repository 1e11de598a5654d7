import type { FilterParameter } from '../../actions/lists/parameters.js';
import type { FieldType } from '../../fields/field-type.js';
import type { Action, Listing, Lookup } from '../../registry/compiled.js';
import type { Answer } from '../contracts.js';
import { offeredFilters, takenIn } from '../own-parameters.js';
import { type Choice, relationChoices } from './choices.js';
import { options, typeChoices, yesOrNo } from './controls.js';
import { type Attributes, attributes, type Content, type Html, html, labelOf } from './html.js';
import { asRow, asText } from './keys.js';
import { localUrl, type Visit } from './visit.js';

/** One parameter of the query string that a person can set. */
interface Question {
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

function withAny(visit: Visit, choices: readonly Choice[] | undefined): Choice[] | undefined {
  return choices && [['', visit.text('pageAny')], ...choices];
}

async function filterChoices(
  visit: Visit,
  { filter, lookup }: FilterParameter,
): Promise<readonly Choice[] | undefined> {
  if (lookup === 'isnull') return yesOrNo(visit);
  if (lookup !== 'exact') return undefined;
  if (filter.kind !== 'relation') return typeChoices(visit, filter.type);
  const found = await relationChoices(visit, filter.field);
  return found?.finder ? undefined : found?.choices;
}

/** The list's own filters. Those through a relation are too many to show, and stay in the address. */
async function filterQuestions(visit: Visit, listing: Listing): Promise<Question[]> {
  const questions: Question[] = [];
  const { caller, ownParameters, action } = visit.request;
  for (const parameter of offeredFilters(caller.version, listing, takenIn(ownParameters, action))) {
    const { name, filter, lookup } = parameter;
    questions.push({
      name,
      label: `${labelOf(filter.name)} ${SIGNS[lookup] ?? lookup}`.trim(),
      choices: withAny(visit, await filterChoices(visit, parameter)),
      look: lookup === 'in' || lookup === 'range' ? { placeholder: '…, …' } : lookOf(filter.type),
    });
  }
  return questions;
}

function orderingQuestion(visit: Visit, { ordering }: Listing): Question {
  const choices = [...ordering.keys()].flatMap((key): Choice[] => [
    [key, visit.text('pageAscending', { name: labelOf(key) })],
    [`-${key}`, visit.text('pageDescending', { name: labelOf(key) })],
  ]);
  return {
    name: 'ordering',
    label: visit.text('pageOrdering'),
    choices: [['', visit.text('pageDefaultOrder')], ...choices],
  };
}

/** A custom action's input, the search and the ordering. */
function mainQuestions(visit: Visit, action: Action, listing: Listing | undefined): Question[] {
  const inputs = action.kind === 'custom' ? [...(action.input?.fields.values() ?? [])] : [];
  const questions = inputs.flatMap((field): Question[] => {
    if (!field.input || field.kind !== 'value') return [];
    const { name, type } = field;
    return [{ name, label: labelOf(name), choices: withAny(visit, typeChoices(visit, type)), look: lookOf(type) }];
  });
  if (listing?.search) questions.push({ name: 'search', label: visit.text('pageSearch'), look: { type: 'search' } });
  if (listing?.ordering.size && action.kind === 'list') questions.push(orderingQuestion(visit, listing));
  return questions;
}

function controlOf({ name, choices, look }: Question, id: string, values: readonly string[]): Content {
  if (!choices) {
    const texts = values.length > 0 ? values : [''];
    return texts.map((value, index) => html`<input${attributes({ id: index === 0 && id, name, ...look, value })}>`);
  }
  const unlisted = values.filter((value) => !choices.some(([each]) => each === value));
  const offered = [...choices, ...unlisted.map((value): Choice => [value, value])];
  return html`<select${attributes({ id, name, multiple: values.length > 1 })}>${options(offered, values)}</select>`;
}

function questionField(visit: Visit, question: Question, { status, data }: Answer): Html {
  const id = visit.newId();
  const control = controlOf(question, id, visit.request.query[question.name]?.filter(Boolean) ?? []);
  const complaints = status === 400 ? asRow(data)?.[question.name] : undefined;
  const errors = Array.isArray(complaints) && complaints.map((text) => html`<p>${asText(text)}</p>`);
  return html`<div class="field"><label for="${id}">${question.label}</label>${control}<div class="errors">${errors}</div></div>`;
}

/** What a read can be asked, as a plain GET form. */
export async function listControls(visit: Visit, answer: Answer): Promise<Html | undefined> {
  const { resource, action, query, pagination } = visit.request;
  if (action?.method !== 'GET' || (answer.status > 400 && answer.status !== 404)) return undefined;
  const listing = action.filtered ? resource?.listing : undefined;
  const main = mainQuestions(visit, action, listing);
  const filters = listing ? await filterQuestions(visit, listing) : [];
  if (main.length + filters.length === 0) return undefined;

  // Another question starts from the first page, at the same size.
  const position = pagination.parameters.filter(({ name }) => !/size|limit/i.test(name));
  const replaced = [...main, ...filters, ...position].map(({ name }) => name);
  const kept = Object.entries(query).flatMap(([name, values]) =>
    replaced.includes(name) ? [] : values.map((value) => html`<input type="hidden" name="${name}" value="${value}">`),
  );
  const throughRelations = Object.keys(query).filter((name) => name.includes('__'));
  const cleared = visit.link(Object.fromEntries([...replaced, ...throughRelations].map((name) => [name, null])));
  const clear = cleared !== visit.link({}) && html`<a href="${cleared}">${visit.text('pageClear')}</a>`;

  const fields = (questions: readonly Question[]): Html[] =>
    questions.map((each) => questionField(visit, each, answer));
  const active = filters.filter(({ name }) => query[name]?.some(Boolean)).length;
  const summary = html`<summary>${visit.text('pageFilters')} ${active > 0 && html`<span class="badge">${active}</span>`}</summary>`;
  const folded = html`<details${attributes({ open: active > 0 })}>${summary}<div class="filters">${fields(filters)}</div></details>`;
  const few = main.length + filters.length <= 2;
  return html`<form class="card query" method="get" role="search">${kept}
<div class="query-row">${fields(few ? [...main, ...filters] : main)}
<div class="buttons"><button class="primary">${visit.text('pageApply')}</button>${clear}</div></div>
${!few && filters.length > 0 && folded}</form>`;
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
