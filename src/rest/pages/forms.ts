import { entityTag } from '../../actions/index.js';
import type { Json } from '../../models/values.js';
import type { Action, Method, Resource } from '../../registry/compiled.js';
import type { Answer, Route } from '../contracts.js';
import { fieldControls, options } from './controls.js';
import { type Attributes, attributes, type Content, type Html, html, labelOf, prose } from './html.js';
import { asRow, asText, type JsonRow } from './keys.js';
import type { Visit } from './visit.js';

export interface Form {
  readonly id: string;
  readonly title: string;
  readonly body: Html;
}

interface Offer {
  readonly route: Route;
  readonly resource: Resource;
  readonly action: Action;
}

/**
 * A form that the page's script sends to the API. Without the script it posts nowhere, least of all a password.
 * The script works on the inner element, as a field called `dataset` would hide the form's property of that name.
 */
export function apiForm(settings: Attributes, fields: Content, buttons: Content): Html {
  return html`<form method="dialog" novalidate><div class="call"${attributes(settings)}>
<div class="errors" role="alert" tabindex="-1"></div>${fields}<div class="buttons">${buttons}</div><output></output></div></form>`;
}

function panel(id: string, title: string, method: string, open: boolean, content: Content): Form {
  const summary = html`<summary><h2>${title}</h2><span class="method">${method}</span></summary>`;
  return {
    id,
    title,
    body: html`<details class="card" id="${id}"${attributes({ open })}>${summary}${content}</details>`,
  };
}

function nounOf({ singular }: Resource): string {
  return labelOf(singular).toLowerCase();
}

function deleteForm(visit: Visit, { route, resource }: Offer, tag: string | undefined): Form {
  const list = visit.routeOf(resource, 'list', route.parent?.resource);
  const settings = {
    'data-url': visit.url(route),
    'data-method': 'DELETE',
    'data-tag': tag,
    'data-then': list ? visit.url(list) : visit.request.root,
    'data-done': visit.text('pageDeleted'),
  };
  const question = html`<p>${visit.text('pageConfirmDelete', { name: nounOf(resource) })}</p>`;
  const title = visit.text('pageDelete');
  return panel(
    'form-destroy',
    title,
    'DELETE',
    false,
    apiForm(settings, question, html`<button class="danger">${title}</button>`),
  );
}

function wordsFor(visit: Visit, { route, resource, action }: Offer): [title: string, button: string, done: string] {
  switch (action.kind) {
    case 'create':
      return [visit.text('pageNew', { name: nounOf(resource) }), visit.text('pageCreate'), visit.text('pageCreated')];
    case 'update':
    case 'partialUpdate':
      return [visit.text('pageEdit'), visit.text('pageSave'), visit.text('pageSaved')];
    case 'restore':
      return [visit.text('pageRestore'), visit.text('pageRestore'), visit.text('pageDone')];
    default:
      return [action.path ? labelOf(action.name) : route.title, visit.text('pageSend'), visit.text('pageDone')];
  }
}

async function actionForm(visit: Visit, offer: Offer, stored: JsonRow | undefined, open: boolean): Promise<Form> {
  const { route, resource, action } = offer;
  const edits = action.kind === 'update' || action.kind === 'partialUpdate';
  const [title, button, done] = wordsFor(visit, offer);
  const parent = resource.parents.find((each) => each.resource === route.parent?.resource.name);
  const shape = {
    row: edits ? (stored ?? {}) : undefined,
    given: action.kind === 'create' ? parent?.field : undefined,
  };
  const fields = action.kind !== 'restore' && action.input && (await fieldControls(visit, action.input, shape));
  const answersRow =
    action.detail && !action.many && action.output?.model && action.output.model === resource.serializer?.model;
  const row = answersRow ? visit.routeOf(resource, 'retrieve', route.parent?.resource) : undefined;
  const settings = {
    'data-url': visit.url(route),
    'data-method': action.method,
    'data-tag': edits && stored && entityTag(stored),
    'data-changes-only': action.kind === 'partialUpdate',
    'data-then': row && visit.url(row),
    'data-done': done,
  };
  const about = action.description && html`<p class="hint">${prose(action.description)}</p>`;
  const form = apiForm(settings, fields, html`<button class="primary">${button}</button>`);
  return panel(`form-${action.name}`, title, action.method, open, [about, form]);
}

function rawForm(visit: Visit, methods: readonly Method[], start: Json, open: boolean): Form {
  const [methodId, bodyId] = [visit.newId(), visit.newId()];
  const choices = methods.map((method) => [method, method] as const);
  const fields = html`<div class="field"><label for="${methodId}">${visit.text('pageMethod')}</label>
<select id="${methodId}" data-raw="method">${options(choices, [])}</select></div>
<div class="field"><label for="${bodyId}">${visit.text('pageBody')}</label>
<textarea id="${bodyId}" data-raw="body" rows="8" spellcheck="false">${asText(start)}</textarea></div>`;
  const settings = { 'data-url': visit.link({ format: null }), 'data-done': visit.text('pageDone') };
  const form = apiForm(settings, fields, html`<button class="primary">${visit.text('pageSend')}</button>`);
  return panel('form-json', visit.text('pageRaw'), methods.join(' '), open, form);
}

function isBulk({ kind }: Action): boolean {
  return kind.startsWith('bulk');
}

/** The writes of this URL, and on a list or a row also those of its custom actions. */
export function writesOnOffer(visit: Visit): Offer[] {
  const { route: here, resource } = visit.request;
  if (!here || !resource) return [];
  const main = [...here.actions.values()].every(({ path }) => path === '');
  return [here, ...(main ? visit.siblings() : [])].flatMap((route) =>
    [...route.actions.values()]
      .filter((action) => action.method !== 'GET' && (route === here || !isBulk(action)))
      .map((action) => ({ route, resource, action })),
  );
}

/** The row as it reads by default, which is what `If-Match` is judged against. */
async function storedRow(visit: Visit, { status, data }: Answer): Promise<JsonRow | undefined> {
  const { resource, action, query, lookup, parent } = visit.request;
  if (!resource || !lookup) return undefined;
  if (action?.kind === 'retrieve' && status === 200 && !query.fields && !query.expand) return asRow(data);
  return asRow((await visit.read(resource, 'retrieve', { lookup, parent }))?.data);
}

/** A form for each write that the caller may make here. */
export async function formsFor(visit: Visit, answer: Answer): Promise<Form[]> {
  const { route: here, lookup } = visit.request;
  if (answer.status === 429 || answer.status >= 500 || !here || (here.parameter && !lookup)) return [];
  if (here.view) {
    const methods = here.methods.filter((method) => method !== 'GET');
    return methods.length > 0 ? [rawForm(visit, methods, {}, true)] : [];
  }
  const offers: Offer[] = [];
  for (const offer of writesOnOffer(visit)) {
    const { kind } = offer.action;
    // Only a row that is not found can be restored, and nothing else can be done with it.
    if (offer.route !== here && kind === 'restore' && answer.status !== 404) continue;
    if (answer.status === 404 && kind !== 'restore' && (here.parameter || here.parent)) continue;
    if (await visit.may(offer.resource, offer.action)) offers.push(offer);
  }
  const stored = offers.length > 0 ? await storedRow(visit, answer) : undefined;
  const patches = offers.some(({ action }) => action.kind === 'partialUpdate');
  const shown = offers.filter(({ action }) => !isBulk(action) && !(patches && action.kind === 'update'));
  const forms: Form[] = [];
  for (const offer of shown.filter(({ action }) => action.kind !== 'destroy')) {
    forms.push(await actionForm(visit, offer, stored, forms.length === 0));
  }
  const raw = offers.filter(
    ({ route, action }) => route === here && action.kind !== 'destroy' && action.kind !== 'restore',
  );
  const start = raw.some(({ action }) => isBulk(action)) ? [] : {};
  if (raw.length > 0)
    forms.push(
      rawForm(
        visit,
        raw.map(({ action }) => action.method),
        start,
        forms.length === 0,
      ),
    );
  const destroy = shown.find(({ action }) => action.kind === 'destroy');
  return destroy ? [...forms, deleteForm(visit, destroy, stored && entityTag(stored))] : forms;
}
