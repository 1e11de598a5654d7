// The parts of the reference page: a card for each operation and each schema.
import { type Content, type Html, html, prose } from './html.js';
import { mountOf } from './login-cookie.js';
import type { OpenApi, PathOperation, Payload } from './openapi-document.js';
import type { PageContext } from './page-context.js';
import { entry, referenceName, type Schema, type SchemaLink, typeText } from './schema-text.js';
import { bodyInputs, parameterInput, trialForm } from './trial-form.js';

/** What every card of one page is drawn with. */
export interface ReferenceContext {
  readonly page: PageContext;
  readonly document: OpenApi;
  readonly link: SchemaLink;
}

function named(page: PageContext, name: string, required: boolean | undefined, place?: string): Html {
  const notes = [place, required && page.text('pageRequired')].filter(Boolean).join(', ');
  return html`<code>${name}</code><span class="required">${notes}</span>`;
}

function group(heading: string, entries: readonly Content[]): Content {
  return entries.length > 0 && html`<h3>${heading}</h3><dl class="entries">${entries}</dl>`;
}

function properties({ page, link }: ReferenceContext, { properties = {}, required }: Schema): Html[] {
  return Object.entries(properties).map(([name, member]) =>
    entry(link, named(page, name, required?.includes(name)), member, member.description),
  );
}

function bodyEntries(reference: ReferenceContext, { content = {} }: Payload = {}): Html[] {
  const { document, link } = reference;
  const schema = Object.values(content)[0]?.schema;
  if (!schema) return [];
  const resolved = schema.$ref ? document.components.schemas[referenceName(schema.$ref)] : undefined;
  return [
    entry(link, html`<code>${typeText(link, schema)}</code>`, undefined, Object.keys(content).join(', ')),
    ...properties(reference, resolved ?? {}),
  ];
}

export function operationCard(reference: ReferenceContext, { path, method, operation }: PathOperation): Html {
  const { page, document, link } = reference;
  const { operationId, summary, description, deprecated, security, parameters, requestBody, responses } = operation;
  const needsLogin = security.length > 0 && security.every((requirement) => Object.keys(requirement).length > 0);
  const badges = [needsLogin && page.text('pageGuarded'), deprecated && page.text('pageDeprecated')];
  const inputs = parameters.map((each) =>
    entry(link, named(page, each.name, each.required, each.in), each.schema, each.description, parameterInput(each)),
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
  const request = [
    group(page.text('pageParameters'), inputs),
    group(page.text('pageBody'), bodyEntries(reference, requestBody)),
    bodyInputs(page, document, operation),
  ];
  // A stream and a download have no page.
  const types = Object.keys(responses[200]?.content ?? { 'application/json': true });
  const browsable = !path.includes('{') && types.some((type) => type.includes('json'));
  return html`<details class="card" id="${operationId}"><summary><span class="method ${method}">${method.toUpperCase()}</span>
<code>${path}</code><span class="hint">${summary}</span>${badges.map((badge) => badge && html`<span class="badge">${badge}</span>`)}</summary>
${description && html`<p>${prose(description)}</p>`}${browsable && html`<a href="${mountOf(page.request.ctx)}${path}">${page.text('pageBrowse')}</a>`}
${trialForm(page, document, { path, method, operation }, request)}
${group(page.text('pageResponses'), outcomes)}</details>`;
}

export function schemaCard(reference: ReferenceContext, name: string): Html {
  const { document, link } = reference;
  const schema = document.components.schemas[name] ?? {};
  const members = properties(reference, schema);
  return html`<details class="card" id="schema-${name}"><summary><code>${name}</code></summary>
${schema.description && html`<p>${prose(schema.description)}</p>`}
${members.length > 0 ? html`<dl class="entries">${members}</dl>` : html`<code>${typeText(link, schema)}</code>`}</details>`;
}

export function securityEntries({ page, document, link }: ReferenceContext): Html[] {
  return Object.entries(document.components.securitySchemes).map(([name, { type, scheme, description }]) =>
    entry(link, named(page, name, false, scheme ?? type), undefined, description),
  );
}
