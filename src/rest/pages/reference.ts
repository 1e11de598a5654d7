// A small API is shown on one page. A larger one has an index, and a page for each resource and each schema.
import { type Json, own } from '../../models/values.js';
import type { RestRequest } from '../contracts.js';
import { lastValue } from '../query.js';
import { accountOf } from './account.js';
import { type Content, type Html, html, prose } from './html.js';
import { navigationItem, page } from './layout.js';
import {
  type Endpoint,
  type OpenApi,
  operationCard,
  type Reference,
  schemaCard,
  securityEntries,
} from './reference-cards.js';
import { localUrl, Visit } from './visit.js';

/** The most JSON that is shown on one page, which comes to about twice as much HTML. */
const ONE_PAGE_CHARACTERS = 150_000;
const RESOURCES_PER_INDEX_PAGE = 400;

interface Section {
  readonly id: string;
  readonly title: string;
  readonly content: Content;
}

interface Layout {
  readonly sections: readonly Section[];
  readonly navigation: readonly Html[];
}

const fitsOnePage = new WeakMap<OpenApi, boolean>();

function isSmall(document: OpenApi): boolean {
  const small = fitsOnePage.get(document) ?? JSON.stringify(document).length <= ONE_PAGE_CHARACTERS;
  fitsOnePage.set(document, small);
  return small;
}

function endpointsOf({ paths }: OpenApi, resource: string): Endpoint[] {
  return Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).flatMap(([method, operation]) =>
      operation.tags.includes(resource) ? { path, method, operation } : [],
    ),
  );
}

function authenticationSections(reference: Reference): Section[] {
  const entries = securityEntries(reference);
  const title = reference.visit.text('pageAuthentication');
  return entries.length > 0
    ? [{ id: 'authentication', title, content: html`<dl class="entries">${entries}</dl>` }]
    : [];
}

function resourceSection(reference: Reference, { name, description }: OpenApi['tags'][number]): Section {
  const cards = endpointsOf(reference.document, name).map((endpoint) => operationCard(reference, endpoint));
  const about = description && html`<p class="about">${prose(description)}</p>`;
  return { id: `tag-${name}`, title: name, content: [about, cards] };
}

function schemasSection(reference: Reference, names: readonly string[]): Section {
  const content = names.map((name) => schemaCard(reference, name));
  return { id: 'schemas', title: reference.visit.text('pageSchemas'), content };
}

function wholeLayout(visit: Visit, document: OpenApi): Layout {
  const reference: Reference = { visit, document, link: (name) => `#schema-${name}` };
  const sections = [
    ...authenticationSections(reference),
    ...document.tags.map((tag) => resourceSection(reference, tag)),
    schemasSection(reference, Object.keys(document.components.schemas)),
  ];
  return { sections, navigation: sections.map(({ id, title }) => navigationItem(`#${id}`, title)) };
}

/** The address of another page of the reference. It keeps the parameters that choose a version or a language. */
function pageUrl(visit: Visit, chosen: Readonly<Record<string, string | number>>): string {
  return visit.link({ resource: null, schema: null, page: null, ...chosen });
}

/** Shows the schemas that `draw` refers to, and links to the pages of those that they refer to in turn. */
function withSchemas(visit: Visit, document: OpenApi, draw: (reference: Reference) => Section[]): Section[] {
  const shown = new Set<string>();
  const show = (name: string): string => {
    shown.add(name);
    return `#schema-${name}`;
  };
  const sections = draw({ visit, document, link: show });
  const link = (name: string): string => `${shown.has(name) ? '' : pageUrl(visit, { schema: name })}#schema-${name}`;
  return shown.size > 0 ? [...sections, schemasSection({ visit, document, link }, [...shown])] : sections;
}

function splitLayout(visit: Visit, document: OpenApi): Layout {
  const { tags, components } = document;
  const [resource, schema = '', asked] = ['resource', 'schema', 'page'].map((name) =>
    lastValue(visit.request.query, name),
  );
  const tag = tags.find(({ name }) => name === resource);
  const last = Math.max(1, Math.ceil(tags.length / RESOURCES_PER_INDEX_PAGE));
  const wanted = tag ? Math.floor(tags.indexOf(tag) / RESOURCES_PER_INDEX_PAGE) + 1 : Math.trunc(Number(asked));
  const number = wanted >= 1 ? Math.min(wanted, last) : 1;
  const listed = tags.slice((number - 1) * RESOURCES_PER_INDEX_PAGE, number * RESOURCES_PER_INDEX_PAGE);
  const navigation = [
    ...(number > 1 ? [navigationItem(pageUrl(visit, { page: number - 1 }), visit.text('pagePrevious'))] : []),
    ...listed.map(({ name }) => navigationItem(pageUrl(visit, { resource: name }), name, name === resource)),
    ...(number < last ? [navigationItem(pageUrl(visit, { page: number + 1 }), visit.text('pageNext'))] : []),
  ];
  const sections = withSchemas(visit, document, (reference) => {
    if (tag) return [resourceSection(reference, tag)];
    if (own(components.schemas, schema)) {
      reference.link(schema);
      return [];
    }
    const index = { id: 'resources', title: visit.text('pageResources'), content: html`<ul>${navigation}</ul>` };
    return [...authenticationSections(reference), index];
  });
  return { sections, navigation };
}

/** The OpenAPI document, for people. */
export async function referencePage(request: RestRequest, json: Json): Promise<string> {
  const visit = new Visit(request);
  const document = json as unknown as OpenApi;
  const { version, description } = document.info;
  const { sections, navigation } = isSmall(document) ? wholeLayout(visit, document) : splitLayout(visit, document);
  const title = visit.text('pageReference');
  const content = html`<div class="reference"><div class="heading"><h1>${title} <span class="badge">${version}</span></h1>
<a class="button" href="${localUrl(request.reverse('openapi'))}">openapi.json</a></div>
${description && html`<p class="about">${prose(description)}</p>`}
${sections.map(({ id, title, content }) => html`<section id="${id}"><h2>${title}</h2>${content}</section>`)}</div>`;
  return page(visit, { title, account: await accountOf(visit), navigation, content });
}
