// A small API is shown on one page. A larger one has an index, and a page for each resource and each schema.
import { type Json, own } from '../../models/values.js';
import type { RestRequest } from '../contracts.js';
import { lastValue } from '../query.js';
import { accountOf } from './account.js';
import { type Content, type Html, html, prose } from './html.js';
import { navigationItem, renderPage } from './layout.js';
import type { OpenApi, PathOperation } from './openapi-document.js';
import { localUrl, PageContext } from './page-context.js';
import { operationCard, type ReferenceContext, schemaCard, securityEntries } from './reference-cards.js';

/** The most JSON that is shown on one page, which comes to about twice as much HTML. */
const ONE_PAGE_CHARACTERS = 250_000;
const RESOURCES_PER_INDEX_PAGE = 400;

interface Section {
  readonly id: string;
  readonly title: string;
  readonly content: Content;
}

interface ReferenceLayout {
  readonly sections: readonly Section[];
  readonly navigation: readonly Html[];
}

const fitsOnePage = new WeakMap<OpenApi, boolean>();

function isSmall(document: OpenApi): boolean {
  const small = fitsOnePage.get(document) ?? JSON.stringify(document).length <= ONE_PAGE_CHARACTERS;
  fitsOnePage.set(document, small);
  return small;
}

function endpointsOf({ paths }: OpenApi, resource: string): PathOperation[] {
  return Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).flatMap(([method, operation]) =>
      operation.tags.includes(resource) ? { path, method, operation } : [],
    ),
  );
}

function authenticationSections(reference: ReferenceContext): Section[] {
  const entries = securityEntries(reference);
  const title = reference.page.text('pageAuthentication');
  return entries.length > 0
    ? [{ id: 'authentication', title, content: html`<dl class="entries">${entries}</dl>` }]
    : [];
}

function resourceSection(reference: ReferenceContext, { name, description }: OpenApi['tags'][number]): Section {
  const cards = endpointsOf(reference.document, name).map((endpoint) => operationCard(reference, endpoint));
  const about = description && html`<p class="about">${prose(description)}</p>`;
  return { id: `tag-${name}`, title: name, content: [about, cards] };
}

function schemasSection(reference: ReferenceContext, names: readonly string[]): Section {
  const content = names.map((name) => schemaCard(reference, name));
  return { id: 'schemas', title: reference.page.text('pageSchemas'), content };
}

function wholeLayout(page: PageContext, document: OpenApi): ReferenceLayout {
  const reference: ReferenceContext = { page, document, link: (name) => `#schema-${name}` };
  const sections = [
    ...authenticationSections(reference),
    ...document.tags.map((tag) => resourceSection(reference, tag)),
    schemasSection(reference, Object.keys(document.components.schemas)),
  ];
  return { sections, navigation: sections.map(({ id, title }) => navigationItem(`#${id}`, title)) };
}

/** The address of another page of the reference. It keeps the parameters that choose a version or a language. */
function pageUrl(page: PageContext, chosen: Readonly<Record<string, string | number>>): string {
  return page.link({ resource: null, schema: null, page: null, ...chosen });
}

/** Shows the schemas that `draw` refers to, and links to the pages of those that they refer to in turn. */
function withSchemas(
  page: PageContext,
  document: OpenApi,
  draw: (reference: ReferenceContext) => Section[],
): Section[] {
  const shown = new Set<string>();
  const show = (name: string): string => {
    shown.add(name);
    return `#schema-${name}`;
  };
  const sections = draw({ page, document, link: show });
  const link = (name: string): string => `${shown.has(name) ? '' : pageUrl(page, { schema: name })}#schema-${name}`;
  return shown.size > 0 ? [...sections, schemasSection({ page, document, link }, [...shown])] : sections;
}

function splitLayout(page: PageContext, document: OpenApi): ReferenceLayout {
  const { tags, components } = document;
  const [resource, schema = '', asked] = ['resource', 'schema', 'page'].map((name) =>
    lastValue(page.request.query, name),
  );
  const tag = tags.find(({ name }) => name === resource);
  const last = Math.max(1, Math.ceil(tags.length / RESOURCES_PER_INDEX_PAGE));
  const wanted = tag ? Math.floor(tags.indexOf(tag) / RESOURCES_PER_INDEX_PAGE) + 1 : Math.trunc(Number(asked));
  const number = wanted >= 1 ? Math.min(wanted, last) : 1;
  const listed = tags.slice((number - 1) * RESOURCES_PER_INDEX_PAGE, number * RESOURCES_PER_INDEX_PAGE);
  const navigation = [
    ...(number > 1 ? [navigationItem(pageUrl(page, { page: number - 1 }), page.text('pagePrevious'))] : []),
    ...listed.map(({ name }) => navigationItem(pageUrl(page, { resource: name }), name, name === resource)),
    ...(number < last ? [navigationItem(pageUrl(page, { page: number + 1 }), page.text('pageNext'))] : []),
  ];
  const sections = withSchemas(page, document, (reference) => {
    if (tag) return [resourceSection(reference, tag)];
    if (own(components.schemas, schema)) {
      reference.link(schema);
      return [];
    }
    const index = { id: 'resources', title: page.text('pageResources'), content: html`<ul>${navigation}</ul>` };
    return [...authenticationSections(reference), index];
  });
  return { sections, navigation };
}

/** The OpenAPI document, for people. */
export async function referencePage(request: RestRequest, json: Json): Promise<string> {
  const page = new PageContext(request);
  const document = json as unknown as OpenApi;
  const { version, description } = document.info;
  const { sections, navigation } = isSmall(document) ? wholeLayout(page, document) : splitLayout(page, document);
  const title = page.text('pageReference');
  const content = html`<div class="reference"><div class="heading"><h1>${title} <span class="badge">${version}</span></h1>
<a class="button" href="${localUrl(request.reverse('openapi'))}">openapi.json</a></div>
${description && html`<p class="about">${prose(description)}</p>`}
${sections.map(({ id, title, content }) => html`<section id="${id}"><h2>${title}</h2>${content}</section>`)}</div>`;
  return renderPage(page, { title, account: await accountOf(page), navigation, content });
}
