import { STATUS_CODES } from 'node:http';
import type { Answer, RestRequest, Route } from '../contracts.js';
import { joinedValues } from '../query.js';
import { type Account, accountOf, loginButton } from './account.js';
import { answerJson } from './answer.js';
import { labelField } from './choices.js';
import { type Form, formsFor, writesOnOffer } from './forms.js';
import { graphiqlUrl } from './graphiql-link.js';
import { attributes, type Content, type Html, html, joined, labelOf, prose } from './html.js';
import { asRow } from './keys.js';
import { apiTitle, navigationItem, page, rootUrl } from './layout.js';
import { listControls, pager } from './list-controls.js';
import { Visit } from './visit.js';

function isMain({ actions }: Route): boolean {
  return [...actions.values()].every(({ path }) => path === '');
}

function navigation(visit: Visit): Html[] {
  const { routes, route: here } = visit.request;
  return routes
    .filter(({ name }) => !['api-root', 'openapi', 'docs'].includes(name))
    .filter((route) => !route.path.includes('{') && isMain(route) && !route.actions.get('POST')?.secret)
    .map((route) => {
      const current = route.resource ? route.resource === here?.resource : route.name === here?.name;
      return navigationItem(visit.url(route), route.path.replace(/^\/|\/$/g, '') || route.title, current);
    });
}

/** Each step of the path that is a page of its own is a link. */
function breadcrumbs(visit: Visit): Html | undefined {
  const { route: here, routes, params, lookup, parent } = visit.request;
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
      ? html`<a href="${visit.url(route, route.parameter && key ? { [route.parameter]: key } : {})}">${label}</a>`
      : label;
  });
  const root = html`<a${attributes({ href: rootUrl(visit) })}>${apiTitle(visit)}</a>`;
  return html`<p class="crumbs">${joined([root, ...steps], html`<span aria-hidden="true"> / </span>`)}</p>`;
}

function titleOf({ request: { route, action } }: Visit, { status, data }: Answer): string {
  const label = status === 200 && action?.kind === 'retrieve' && action.output && labelField(action.output);
  const name = label ? asRow(data)?.[label] : undefined;
  if (typeof name === 'string' && name.trim() && name.length <= 80) return name;
  return route?.title ?? STATUS_CODES[status] ?? String(status);
}

function linkRow(label: string, links: readonly Html[]): Content {
  return links.length > 0 && html`<p class="chips"><span>${label}</span>${links}</p>`;
}

function relatedLinks(visit: Visit): Html[] {
  const { route: here, routes, lookup, resource } = visit.request;
  if (!here || !isMain(here)) return [];
  const actions = visit.siblings().flatMap((route) => {
    const action = route.actions.get('GET') ?? [...route.actions.values()].find(({ kind }) => kind.startsWith('bulk'));
    return action && action.kind !== 'events' ? html`<a href="${visit.url(route)}">${action.path}</a>` : [];
  });
  const children = routes.flatMap((route) => {
    const { parent } = route;
    if (!lookup || !parent || parent.resource !== resource || route.actions.get('GET')?.kind !== 'list') return [];
    return html`<a href="${visit.url(route, { [parent.parameter]: lookup })}">${route.resource?.name}</a>`;
  });
  return [...children, ...actions];
}

/** One switch for each relation that `?expand=` can open. */
function expandLinks(visit: Visit): Html[] {
  const { action, query } = visit.request;
  if (action?.method !== 'GET' || query.fields) return [];
  const open = joinedValues(query, 'expand')?.split(',') ?? [];
  return [...(action.output?.fields.values() ?? [])]
    .filter(
      (field) => field.readable && (field.onRequest || (field.kind === 'relation' && field.target && !field.nested)),
    )
    .map(({ name }) => {
      const others = open.filter((path) => path.split('.')[0] !== name);
      const on = others.length < open.length;
      const href = visit.link({ expand: (on ? others : [...open, name]).join(',') || null });
      return html`<a${attributes({ href, 'aria-current': on && 'true' })}>${name}</a>`;
    });
}

function shortcuts(visit: Visit): Html {
  const related = linkRow(visit.text('pageRelated'), relatedLinks(visit));
  return html`<div class="shortcuts">${related}${linkRow(visit.text('pageExpand'), expandLinks(visit))}</div>`;
}

function tools(visit: Visit, answer: Answer, forms: readonly Form[]): Html {
  const { renderers, ctx } = visit.request;
  const read = ctx.method === 'GET' && answer.status < 300;
  const formats = renderers
    .filter(({ mediaType, listsOnly }) => read && mediaType !== 'text/html' && (!listsOnly || answer.rows))
    .map(
      ({ format }) =>
        html`<a class="button" href="${visit.link({ format })}">${format.length > 4 ? labelOf(format) : format.toUpperCase()}</a>`,
    );
  const graphiql = read && graphiqlUrl(visit.request);
  const [first] = forms;
  return html`<div class="tools">${first && read && html`<a class="button primary jump" href="#${first.id}">${first.title}</a>`}${formats}
${graphiql && html`<a class="button" href="${graphiql}">${visit.text('pageGraphiql')}</a>`}</div>`;
}

function readableUrl(url: string): string {
  try {
    return decodeURI(url).replaceAll('%2C', ',');
  } catch {
    return url;
  }
}

function answerCard(visit: Visit, answer: Answer): Html {
  const { ctx, allowed } = visit.request;
  const { status } = answer;
  return html`<section class="card answer" aria-label="${visit.text('pageAnswer')}">
<header><code><b>${ctx.method}</b> ${readableUrl(ctx.originalUrl)}</code>
<span class="status ${status < 400 ? 'good' : 'bad'}">${status} ${STATUS_CODES[status]}</span></header>
${answerJson(visit, answer)}
${allowed.length > 0 && html`<footer>Allow: ${allowed.join(', ')}</footer>`}</section>`;
}

function loginNotice(visit: Visit, answer: Answer, account: Account, forms: readonly Form[]): Content {
  const couldWrite = forms.length === 0 && answer.status !== 404 && writesOnOffer(visit).length > 0;
  if (!account.dialog || (answer.status !== 401 && !couldWrite)) return undefined;
  if (answer.status !== 401) return html`<p class="hint">${visit.text('pageLogInToWrite')}</p>`;
  return html`<div class="card notice"><p>${visit.text('pageNeedsLogin')}</p>${loginButton(visit)}</div>`;
}

export async function browsablePage(answer: Answer, request: RestRequest): Promise<string> {
  const visit = new Visit(request);
  const account = await accountOf(visit);
  const forms = await formsFor(visit, answer);
  const title = titleOf(visit, answer);
  const description = request.action?.description ?? request.resource?.description ?? request.route?.view?.description;
  const succeeded = answer.status < 300;
  const paging = pager(visit, answer);
  // A URL that only takes writes is opened for its form, and its refusal of GET is of no interest.
  const formOnly = answer.status === 405 && request.ctx.method === 'GET' && forms.length > 0;
  const reading = !formOnly && [
    await listControls(visit, answer),
    succeeded && shortcuts(visit),
    paging,
    answerCard(visit, answer),
    (answer.rows?.length ?? 0) > 3 && paging,
  ];
  const writing = forms.length > 0 && [
    html`<noscript><p class="hint">${visit.text('pageNeedsScript')}</p></noscript>`,
    forms.map(({ body }) => body),
  ];
  const content = html`${breadcrumbs(visit)}
<div class="heading"><h1>${title}</h1>${tools(visit, answer, forms)}</div>
${description && html`<p class="about">${prose(description)}</p>`}${loginNotice(visit, answer, account, forms)}
<div class="panes">${reading && html`<div class="reading">${reading}</div>`}${writing && html`<div class="writing">${writing}</div>`}</div>`;
  return page(visit, { title, account, navigation: navigation(visit), content });
}
