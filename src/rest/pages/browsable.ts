import { STATUS_CODES } from 'node:http';
import { isOnRequest, returnsList } from '../../store/default-selection.js';
import type { RestRequest, RestResponse, Route } from '../contracts.js';
import { joinedValues } from '../query.js';
import { type Account, accountOf, loginButton } from './account.js';
import { labelField } from './choices.js';
import { allowedWrites, formsFor, type PageForm } from './forms.js';
import { graphiqlUrl } from './graphiql-link.js';
import { attributes, type Content, type Html, html, joined, labelOf, prose } from './html.js';
import { asRow } from './keys.js';
import { apiTitle, navigationItem, renderPage, rootUrl } from './layout.js';
import { listControls, pager } from './list-controls.js';
import { isLogin } from './login-cookie.js';
import { PageContext } from './page-context.js';
import { responseJson } from './response-json.js';
import { responseTable } from './response-table.js';
import { exportLinks, importForm } from './spreadsheets.js';

function isMain({ actions }: Route): boolean {
  return [...actions.values()].every(({ path }) => path === '');
}

function navigation(page: PageContext): Html[] {
  const { routes, route: here } = page.request;
  return routes
    .filter(({ name }) => !['api-root', 'openapi', 'docs'].includes(name))
    .filter((route) => !route.path.includes('{') && isMain(route) && !isLogin(route.actions.get('POST')))
    .map((route) => {
      const current = route.resource ? route.resource === here?.resource : route.name === here?.name;
      return navigationItem(page.url(route), route.path.replace(/^\/|\/$/g, '') || route.title, current);
    });
}

/** Each step of the path that is a page of its own is a link. */
function breadcrumbs(page: PageContext): Html | undefined {
  const { route: here, routes, params, lookup, parent } = page.request;
  const segments = here?.path.split('/').filter(Boolean) ?? [];
  if (segments.length === 0) return undefined;
  const shape = (path: string): string => path.replace(/\{[^}]*\}/g, '{}').replace(/\/$/, '');
  const steps = segments.map((segment, index) => {
    const name = /^\{(.*)\}$/.exec(segment)?.[1];
    const key = name === undefined ? undefined : name === here?.parent?.parameter ? parent?.lookup : lookup;
    const label = name === undefined ? segment : (key?.join(',') ?? params[name]);
    const path = shape(`/${segments.slice(0, index + 1).join('/')}`);
    const route =
      index < segments.length - 1 &&
      routes.find((each) => each.resource && here?.resource && shape(each.path) === path);
    return route
      ? html`<a href="${page.url(route, route.parameter && key ? { [route.parameter]: key } : {})}">${label}</a>`
      : label;
  });
  const root = html`<a${attributes({ href: rootUrl(page) })}>${apiTitle(page)}</a>`;
  return html`<p class="crumbs">${joined([root, ...steps], html`<span aria-hidden="true"> / </span>`)}</p>`;
}

function titleOf(
  { request: { route, action } }: PageContext,
  { status, data, unwrapped = data }: RestResponse,
): string {
  const label = status === 200 && action?.kind === 'retrieve' && action.output && labelField(action.output);
  const name = label ? asRow(unwrapped)?.[label] : undefined;
  if (typeof name === 'string' && name.trim() && name.length <= 80) return name;
  return route?.title ?? STATUS_CODES[status] ?? String(status);
}

function linkRow(label: string, links: readonly Html[]): Content {
  return links.length > 0 && html`<p class="chips"><span>${label}</span>${links}</p>`;
}

function relatedLinks(page: PageContext): Html[] {
  const { route: here, routes, lookup, resource } = page.request;
  if (!here || !isMain(here)) return [];
  const actions = page.siblings().flatMap((route) => {
    const action = route.actions.get('GET') ?? [...route.actions.values()].find(({ kind }) => kind.startsWith('bulk'));
    return action && action.kind !== 'events' && action.kind !== 'export'
      ? html`<a href="${page.url(route)}">${action.path}</a>`
      : [];
  });
  const children = routes.flatMap((route) => {
    const { parent } = route;
    if (!lookup || !parent || parent.resource !== resource || route.actions.get('GET')?.kind !== 'list') return [];
    return html`<a href="${page.url(route, { [parent.parameter]: lookup })}">${route.resource?.name}</a>`;
  });
  return [...children, ...actions];
}

/** One switch for each relation that `?expand=` can open. */
function expandLinks(page: PageContext): Html[] {
  const { action, query } = page.request;
  if (action?.method !== 'GET' || query.fields) return [];
  const open = joinedValues(query, 'expand')?.split(',') ?? [];
  return [...(action.output?.fields.values() ?? [])]
    .filter(
      (field) =>
        field.readable &&
        (isOnRequest(field, returnsList(action)) || (field.kind === 'relation' && field.target && !field.nested)),
    )
    .map(({ name }) => {
      const others = open.filter((path) => path.split('.')[0] !== name);
      const on = others.length < open.length;
      const href = page.link({ expand: (on ? others : [...open, name]).join(',') || null });
      return html`<a${attributes({ href, 'aria-current': on && 'true' })}>${name}</a>`;
    });
}

async function shortcuts(page: PageContext): Promise<Html> {
  const related = linkRow(page.text('pageRelated'), relatedLinks(page));
  const exports = linkRow(page.text('pageExport'), await exportLinks(page));
  return html`<div class="shortcuts">${related}${linkRow(page.text('pageExpand'), expandLinks(page))}${exports}</div>`;
}

function tools(page: PageContext, response: RestResponse, forms: readonly PageForm[]): Html {
  const { renderers, ctx } = page.request;
  const read = ctx.method === 'GET' && response.status < 300;
  const formats = renderers
    .filter(({ mediaType, listsOnly }) => read && mediaType !== 'text/html' && (!listsOnly || response.rows))
    .map(
      ({ format }) =>
        html`<a class="button" href="${page.link({ format })}">${format.length > 4 ? labelOf(format) : format.toUpperCase()}</a>`,
    );
  const graphiql = read && graphiqlUrl(page.request);
  const [first] = forms;
  return html`<div class="tools">${first && read && html`<a class="button primary jump" href="#${first.id}">${first.title}</a>`}${formats}
${graphiql && html`<a class="button" href="${graphiql}">${page.text('pageGraphiql')}</a>`}</div>`;
}

function readableUrl(url: string): string {
  try {
    return decodeURI(url).replaceAll('%2C', ',');
  } catch {
    return url;
  }
}

function responseCard(page: PageContext, response: RestResponse): Html {
  const { ctx, allowed } = page.request;
  const { status } = response;
  return html`<section class="card response" aria-label="${page.text('pageAnswer')}">
<header><code><b>${ctx.method}</b> ${readableUrl(ctx.originalUrl)}</code>
<span class="status ${status < 400 ? 'good' : 'bad'}">${status} ${STATUS_CODES[status]}</span></header>
${responseTable(page, response)}${responseJson(page, response)}
${allowed.length > 0 && html`<footer>Allow: ${allowed.join(', ')}</footer>`}</section>`;
}

function loginNotice(page: PageContext, response: RestResponse, account: Account, forms: readonly PageForm[]): Content {
  const couldWrite = forms.length === 0 && response.status !== 404 && allowedWrites(page).length > 0;
  if (!account.dialog || (response.status !== 401 && !couldWrite)) return undefined;
  if (response.status !== 401) return html`<p class="hint">${page.text('pageLogInToWrite')}</p>`;
  return html`<div class="card notice"><p>${page.text('pageNeedsLogin')}</p>${loginButton(page)}</div>`;
}

export async function browsablePage(response: RestResponse, request: RestRequest): Promise<string> {
  const page = new PageContext(request);
  const account = await accountOf(page);
  const forms = await formsFor(page, response);
  const importing = [200, 405].includes(response.status) && (await importForm(page));
  if (importing) forms.push(importing);
  const title = titleOf(page, response);
  const description = request.action?.description ?? request.resource?.description ?? request.route?.view?.description;
  const succeeded = response.status < 300;
  const paging = pager(page, response);
  // A URL that only takes writes is opened for its form, and its refusal of GET is of no interest.
  const formOnly = response.status === 405 && request.ctx.method === 'GET' && forms.length > 0;
  const reading = !formOnly && [
    await listControls(page, response),
    succeeded && (await shortcuts(page)),
    paging,
    responseCard(page, response),
    (response.rows?.length ?? 0) > 3 && paging,
  ];
  const writing = forms.length > 0 && [
    html`<noscript><p class="hint">${page.text('pageNeedsScript')}</p></noscript>`,
    forms.map(({ body }) => body),
  ];
  const content = html`${breadcrumbs(page)}
<div class="heading"><h1>${title}</h1>${tools(page, response, forms)}</div>
${description && html`<p class="about">${prose(description)}</p>`}${loginNotice(page, response, account, forms)}
<div class="panes">${reading && html`<div class="reading">${reading}</div>`}${writing && html`<div class="writing">${writing}</div>`}</div>`;
  return renderPage(page, { title, account, navigation: navigation(page), content });
}
