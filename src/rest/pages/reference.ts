import type { Json } from '../../models/values.js';
import type { RestRequest } from '../contracts.js';
import { accountOf } from './account.js';
import { type Content, type Html, html, prose } from './html.js';
import { navigationItem, page } from './layout.js';
import { mountOf } from './login-cookie.js';
import { entry, referenceName, type Schema, typeText } from './schema-text.js';
import { localUrl, Visit } from './visit.js';

type ByName<T> = Readonly<Record<string, T>>;

interface Payload {
  readonly $ref?: string;
  readonly description?: string;
  readonly content?: ByName<{ readonly schema: Schema }>;
}

interface Operation {
  readonly operationId: string;
  readonly tags: readonly string[];
  readonly summary: string;
  readonly description?: string;
  readonly deprecated?: boolean;
  readonly security: readonly object[];
  readonly parameters: readonly {
    name: string;
    in: string;
    required?: boolean;
    description?: string;
    schema: Schema;
  }[];
  readonly requestBody?: Payload;
  readonly responses: ByName<Payload>;
}

/** What `openApiDocument` writes. */
interface OpenApi {
  readonly info: { readonly version: string; readonly description?: string };
  readonly tags: readonly { readonly name: string; readonly description?: string }[];
  readonly paths: ByName<ByName<Operation>>;
  readonly components: {
    readonly schemas: ByName<Schema>;
    readonly responses: ByName<Payload>;
    readonly securitySchemes: ByName<{
      readonly type: string;
      readonly scheme?: string;
      readonly description?: string;
    }>;
  };
}

function named(visit: Visit, name: string, required: boolean | undefined, place?: string): Html {
  const notes = [place, required && visit.text('pageRequired')].filter(Boolean).join(', ');
  return html`<code>${name}</code><span class="required">${notes}</span>`;
}

function group(heading: string, entries: readonly Content[]): Content {
  return entries.length > 0 && html`<h3>${heading}</h3><dl class="entries">${entries}</dl>`;
}

function properties(visit: Visit, { properties = {}, required }: Schema): Html[] {
  return Object.entries(properties).map(([name, member]) =>
    entry(named(visit, name, required?.includes(name)), member, member.description),
  );
}

function bodyEntries(visit: Visit, { components }: OpenApi, { content = {} }: Payload = {}): Html[] {
  const schema = Object.values(content)[0]?.schema;
  if (!schema) return [];
  const resolved = schema.$ref ? components.schemas[referenceName(schema.$ref)] : undefined;
  return [
    entry(html`<code>${typeText(schema)}</code>`, undefined, Object.keys(content).join(', ')),
    ...properties(visit, resolved ?? {}),
  ];
}

function operationCard(visit: Visit, document: OpenApi, path: string, method: string, operation: Operation): Html {
  const { operationId, summary, description, deprecated, security, parameters, requestBody, responses } = operation;
  const guarded = security.length > 0 && security.every((requirement) => Object.keys(requirement).length > 0);
  const badges = [guarded && visit.text('pageGuarded'), deprecated && visit.text('pageDeprecated')];
  const inputs = parameters.map((each) =>
    entry(named(visit, each.name, each.required, each.in), each.schema, each.description),
  );
  const outcomes = Object.entries(responses).map(([status, given]) => {
    const response = given.$ref ? document.components.responses[referenceName(given.$ref)] : given;
    return entry(
      html`<code>${status}</code>`,
      Object.values(response?.content ?? {})[0]?.schema,
      response?.description,
    );
  });
  const streams = Object.values(responses).some(({ content }) => content && 'text/event-stream' in content);
  const browsable = !path.includes('{') && !streams;
  return html`<details class="card" id="${operationId}"><summary><span class="method ${method}">${method.toUpperCase()}</span>
<code>${path}</code><span class="hint">${summary}</span>${badges.map((badge) => badge && html`<span class="badge">${badge}</span>`)}</summary>
${description && html`<p>${prose(description)}</p>`}${browsable && html`<a href="${mountOf(visit.request.ctx)}${path}">${visit.text('pageBrowse')}</a>`}
${group(visit.text('pageParameters'), inputs)}${group(visit.text('pageBody'), bodyEntries(visit, document, requestBody))}
${group(visit.text('pageResponses'), outcomes)}</details>`;
}

function schemaCard(visit: Visit, name: string, schema: Schema): Html {
  const members = properties(visit, schema);
  return html`<details class="card" id="schema-${name}"><summary><code>${name}</code></summary>
${schema.description && html`<p>${prose(schema.description)}</p>`}
${members.length > 0 ? html`<dl class="entries">${members}</dl>` : html`<code>${typeText(schema)}</code>`}</details>`;
}

interface Section {
  readonly id: string;
  readonly title: string;
  readonly content: readonly Content[];
}

function sectionsOf(visit: Visit, document: OpenApi): Section[] {
  const { tags, paths, components } = document;
  const operations = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({ path, method, operation })),
  );
  const resources = tags.map(({ name, description }) => {
    const own = operations.filter(({ operation }) => operation.tags.includes(name));
    const cards = own.map(({ path, method, operation }) => operationCard(visit, document, path, method, operation));
    return {
      id: `tag-${name}`,
      title: name,
      content: [description && html`<p class="about">${prose(description)}</p>`, cards],
    };
  });
  const schemes = Object.entries(components.securitySchemes).map(([name, { type, scheme, description }]) =>
    entry(named(visit, name, false, scheme ?? type), undefined, description),
  );
  const schemas = Object.entries(components.schemas).map(([name, schema]) => schemaCard(visit, name, schema));
  const authentication = {
    id: 'authentication',
    title: visit.text('pageAuthentication'),
    content: [html`<dl class="entries">${schemes}</dl>`],
  };
  return [
    ...(schemes.length > 0 ? [authentication] : []),
    ...resources,
    { id: 'schemas', title: visit.text('pageSchemas'), content: schemas },
  ];
}

/** The OpenAPI document, for people. */
export async function referencePage(request: RestRequest, json: Json): Promise<string> {
  const visit = new Visit(request);
  const document = json as unknown as OpenApi;
  const { version, description } = document.info;
  const sections = sectionsOf(visit, document);
  const title = visit.text('pageReference');
  const content = html`<div class="reference"><div class="heading"><h1>${title} <span class="badge">${version}</span></h1>
<a class="button" href="${localUrl(request.reverse('openapi'))}">openapi.json</a></div>
${description && html`<p class="about">${prose(description)}</p>`}
${sections.map(({ id, title, content }) => html`<section id="${id}"><h2>${title}</h2>${content}</section>`)}</div>`;
  const navigation = sections.map(({ id, title }) => navigationItem(`#${id}`, title));
  return page(visit, { title, account: await accountOf(visit), navigation, content });
}
