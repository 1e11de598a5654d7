// The parts of the reference page: a card for each operation and each schema.
import { type Content, type Html, html, prose } from './html.js';
import { mountOf } from './login-cookie.js';
import { entry, referenceName, type Schema, type SchemaLink, typeText } from './schema-text.js';
import type { Visit } from './visit.js';

type ByName<T> = Readonly<Record<string, T>>;

interface Payload {
  readonly $ref?: string;
  readonly description?: string;
  readonly content?: ByName<{ readonly schema: Schema }>;
}

export interface Operation {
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
export interface OpenApi {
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

/** What every card of one page is drawn with. */
export interface Reference {
  readonly visit: Visit;
  readonly document: OpenApi;
  readonly link: SchemaLink;
}

export interface Endpoint {
  readonly path: string;
  readonly method: string;
  readonly operation: Operation;
}

function named(visit: Visit, name: string, required: boolean | undefined, place?: string): Html {
  const notes = [place, required && visit.text('pageRequired')].filter(Boolean).join(', ');
  return html`<code>${name}</code><span class="required">${notes}</span>`;
}

function group(heading: string, entries: readonly Content[]): Content {
  return entries.length > 0 && html`<h3>${heading}</h3><dl class="entries">${entries}</dl>`;
}

function properties({ visit, link }: Reference, { properties = {}, required }: Schema): Html[] {
  return Object.entries(properties).map(([name, member]) =>
    entry(link, named(visit, name, required?.includes(name)), member, member.description),
  );
}

function bodyEntries(reference: Reference, { content = {} }: Payload = {}): Html[] {
  const { document, link } = reference;
  const schema = Object.values(content)[0]?.schema;
  if (!schema) return [];
  const resolved = schema.$ref ? document.components.schemas[referenceName(schema.$ref)] : undefined;
  return [
    entry(link, html`<code>${typeText(link, schema)}</code>`, undefined, Object.keys(content).join(', ')),
    ...properties(reference, resolved ?? {}),
  ];
}

export function operationCard(reference: Reference, { path, method, operation }: Endpoint): Html {
  const { visit, document, link } = reference;
  const { operationId, summary, description, deprecated, security, parameters, requestBody, responses } = operation;
  const guarded = security.length > 0 && security.every((requirement) => Object.keys(requirement).length > 0);
  const badges = [guarded && visit.text('pageGuarded'), deprecated && visit.text('pageDeprecated')];
  const inputs = parameters.map((each) =>
    entry(link, named(visit, each.name, each.required, each.in), each.schema, each.description),
  );
  const outcomes = Object.entries(responses).map(([status, given]) => {
    const response = given.$ref ? document.components.responses[referenceName(given.$ref)] : given;
    return entry(
      link,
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
${group(visit.text('pageParameters'), inputs)}${group(visit.text('pageBody'), bodyEntries(reference, requestBody))}
${group(visit.text('pageResponses'), outcomes)}</details>`;
}

export function schemaCard(reference: Reference, name: string): Html {
  const { document, link } = reference;
  const schema = document.components.schemas[name] ?? {};
  const members = properties(reference, schema);
  return html`<details class="card" id="schema-${name}"><summary><code>${name}</code></summary>
${schema.description && html`<p>${prose(schema.description)}</p>`}
${members.length > 0 ? html`<dl class="entries">${members}</dl>` : html`<code>${typeText(link, schema)}</code>`}</details>`;
}

export function securityEntries({ visit, document, link }: Reference): Html[] {
  return Object.entries(document.components.securitySchemes).map(([name, { type, scheme, description }]) =>
    entry(link, named(visit, name, false, scheme ?? type), undefined, description),
  );
}
