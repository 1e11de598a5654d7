import { entityTag } from '../../actions/index.js';
import type { Json } from '../../models/values.js';
import type { Action, Method, Resource } from '../../registry/compiled.js';
import type { RestResponse, Route } from '../contracts.js';
import { envelopeOf } from '../envelope.js';
import { errorEnvelope } from '../error-format.js';
import { viewOptionsOf } from '../routes.js';
import { fieldControls, options } from './controls.js';
import { type Attributes, attributes, type Content, type Html, html, labelOf, prose } from './html.js';
import { asRow, displayText, type JsonRow } from './keys.js';
import type { PageContext } from './page-context.js';

export interface PageForm {
  readonly id: string;
  readonly title: string;
  readonly body: Html;
}

interface WriteAction {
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

/** Tells the page's script under which names an action takes its body, and gives its result and its errors. */
export function envelopeSettings(
  { request: { options } }: PageContext,
  resource: Resource,
  action: Action,
): Attributes {
  const envelope = envelopeOf(options, resource, action);
  return {
    'data-envelope': envelope?.request,
    'data-result': envelope?.response,
    'data-errors': errorEnvelope(viewOptionsOf(resource).errors ?? options.errors),
  };
}

export function panel(id: string, title: string, method: string, open: boolean, content: Content): PageForm {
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

function deleteForm(page: PageContext, { route, resource }: WriteAction, tag: string | undefined): PageForm {
  const list = page.routeOf(resource, 'list', route.parent?.resource);
  const settings = {
    'data-url': page.url(route),
    'data-method': 'DELETE',
    'data-tag': tag,
    'data-then': list ? page.url(list) : page.request.root,
    'data-done': page.text('pageDeleted'),
  };
  const control = html`<p>${page.text('pageConfirmDelete', { name: nounOf(resource) })}</p>`;
  const title = page.text('pageDelete');
  return panel(
    'form-destroy',
    title,
    'DELETE',
    false,
    apiForm(settings, control, html`<button class="danger">${title}</button>`),
  );
}

function wordsFor(
  page: PageContext,
  { route, resource, action }: WriteAction,
): [title: string, button: string, done: string] {
  switch (action.kind) {
    case 'create':
      return [page.text('pageNew', { name: nounOf(resource) }), page.text('pageCreate'), page.text('pageCreated')];
    case 'update':
    case 'partialUpdate':
      return [page.text('pageEdit'), page.text('pageSave'), page.text('pageSaved')];
    case 'restore':
      return [page.text('pageRestore'), page.text('pageRestore'), page.text('pageDone')];
    default:
      return [action.path ? labelOf(action.name) : route.title, page.text('pageSend'), page.text('pageDone')];
  }
}

async function actionForm(
  page: PageContext,
  write: WriteAction,
  stored: JsonRow | undefined,
  open: boolean,
): Promise<PageForm> {
  const { route, resource, action } = write;
  const edits = action.kind === 'update' || action.kind === 'partialUpdate';
  const [title, button, done] = wordsFor(page, write);
  const parent = resource.parents.find((each) => each.resource === route.parent?.resource.name);
  const shape = {
    row: edits ? (stored ?? {}) : undefined,
    given: action.kind === 'create' ? parent?.field : undefined,
  };
  const fields = action.kind !== 'restore' && action.input && (await fieldControls(page, action.input, shape));
  const returnsRow =
    action.detail && !action.many && action.output?.model && action.output.model === resource.serializer?.model;
  const row = returnsRow ? page.routeOf(resource, 'retrieve', route.parent?.resource) : undefined;
  const settings = {
    'data-url': page.url(route),
    'data-method': action.method,
    ...envelopeSettings(page, resource, action),
    'data-tag': edits && stored && entityTag(stored),
    'data-changes-only': edits && action.partial,
    'data-then': row && page.url(row),
    'data-done': done,
  };
  const about = action.description && html`<p class="hint">${prose(action.description)}</p>`;
  const form = apiForm(settings, fields, html`<button class="primary">${button}</button>`);
  return panel(`form-${action.name}`, title, action.method, open, [about, form]);
}

function rawForm(page: PageContext, methods: readonly Method[], start: Json, open: boolean): PageForm {
  const [methodId, bodyId] = [page.newId(), page.newId()];
  const choices = methods.map((method) => [method, method] as const);
  const fields = html`<div class="field"><label for="${methodId}">${page.text('pageMethod')}</label>
<select id="${methodId}" data-raw="method">${options(choices, [])}</select></div>
<div class="field"><label for="${bodyId}">${page.text('pageBody')}</label>
<textarea id="${bodyId}" data-raw="body" rows="8" spellcheck="false">${displayText(start)}</textarea></div>`;
  const settings = { 'data-url': page.link({ format: null }), 'data-done': page.text('pageDone') };
  const form = apiForm(settings, fields, html`<button class="primary">${page.text('pageSend')}</button>`);
  return panel('form-json', page.text('pageRaw'), methods.join(' '), open, form);
}

function isBulk({ kind }: Action): boolean {
  return kind.startsWith('bulk');
}

/** The writes of this URL, and on a list or a row also those of its custom actions. */
export function allowedWrites(page: PageContext): WriteAction[] {
  const { route: here, resource } = page.request;
  if (!here || !resource) return [];
  const main = [...here.actions.values()].every(({ path }) => path === '');
  return [here, ...(main ? page.siblings() : [])].flatMap((route) =>
    [...route.actions.values()]
      .filter((action) => action.method !== 'GET' && (route === here || !isBulk(action)))
      .map((action) => ({ route, resource, action })),
  );
}

/** The row as it reads by default, which is what `If-Match` is compared with. */
async function storedRow(
  page: PageContext,
  { status, data, unwrapped = data }: RestResponse,
): Promise<JsonRow | undefined> {
  const { resource, action, query, lookup, parent } = page.request;
  if (!resource || !lookup) return undefined;
  if (action?.kind === 'retrieve' && status === 200 && !query.fields && !query.expand) return asRow(unwrapped);
  return asRow((await page.read(resource, 'retrieve', { lookup, parent }))?.data);
}

/** A form for each write that the caller may make here. */
export async function formsFor(page: PageContext, response: RestResponse): Promise<PageForm[]> {
  const { route: here, lookup } = page.request;
  if (response.status === 429 || response.status >= 500 || !here || (here.parameter && !lookup)) return [];
  if (here.view) {
    const methods = here.methods.filter((method) => method !== 'GET');
    return methods.length > 0 ? [rawForm(page, methods, {}, true)] : [];
  }
  const writes: WriteAction[] = [];
  for (const write of allowedWrites(page)) {
    const { kind } = write.action;
    // Only a row that is not found can be restored, and nothing else can be done with it.
    if (write.route !== here && kind === 'restore' && response.status !== 404) continue;
    if (response.status === 404 && kind !== 'restore' && (here.parameter || here.parent)) continue;
    const action = await page.allowed(write.resource, write.action);
    if (action) writes.push({ ...write, action });
  }
  const stored = writes.length > 0 ? await storedRow(page, response) : undefined;
  const patches = writes.some(({ action }) => action.kind === 'partialUpdate');
  const shown = writes.filter(({ action }) => !isBulk(action) && !(patches && action.kind === 'update'));
  const forms: PageForm[] = [];
  for (const write of shown.filter(({ action }) => action.kind !== 'destroy')) {
    forms.push(await actionForm(page, write, stored, forms.length === 0));
  }
  const raw = writes.filter(
    ({ route, action }) => route === here && action.kind !== 'destroy' && action.kind !== 'restore',
  );
  const empty = raw.some(({ action }) => isBulk(action)) ? [] : {};
  const name = raw[0] && envelopeOf(page.request.options, raw[0].resource, raw[0].action)?.request;
  const start = name ? { [name]: empty } : empty;
  if (raw.length > 0)
    forms.push(
      rawForm(
        page,
        raw.map(({ action }) => action.method),
        start,
        forms.length === 0,
      ),
    );
  const destroy = shown.find(({ action }) => action.kind === 'destroy');
  return destroy ? [...forms, deleteForm(page, destroy, stored && entityTag(stored))] : forms;
}
