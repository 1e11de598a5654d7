// The controls with which an operation of the reference page is tried. `assets/trial.js` sends them.
import { exampleValue, isFile, resolved } from './example-value.js';
import { attributes, type Content, type Html, html } from './html.js';
import { mountOf } from './login-cookie.js';
import type { OpenApi, Operation, PathOperation } from './openapi-document.js';
import type { PageContext } from './page-context.js';

const MOST_ROWS = 14;

/** A required parameter that has one value, such as the version, starts with it. */
export function parameterInput({ name, in: place, required, schema, explode }: Operation['parameters'][number]): Html {
  const choices = schema.type === 'boolean' ? [true, false] : schema.enum;
  const settings = attributes({
    'aria-label': name,
    'data-name': name,
    'data-in': place,
    'data-repeat': schema.type === 'array' && explode !== false,
    required,
  });
  if (!choices) return html`<input${settings} autocomplete="off">`;
  const options = [...(required ? [] : ['']), ...choices].map((choice) => html`<option>${String(choice)}</option>`);
  return html`<select${settings}>${options}</select>`;
}

export function bodyInputs(page: PageContext, { components }: OpenApi, { requestBody }: Operation): Content {
  const bodies = Object.entries(requestBody?.content ?? {});
  const [type, body] = bodies.find(([name]) => name.includes('json')) ?? bodies[0] ?? [];
  if (!type || !body) return undefined;
  const isJson = /json|form/.test(type);
  const text = isJson ? JSON.stringify(exampleValue(components.schemas, body.schema), null, 2) : '';
  const rows = Math.min(MOST_ROWS, text.split('\n').length + 1);
  const form = requestBody?.content?.['multipart/form-data']?.schema;
  const files = Object.entries(resolved(components.schemas, form ?? {}).properties ?? {})
    .filter(([, member]) => isFile(member))
    .map(([name]) => html`<label>${name}<input type="file" data-name="${name}"></label>`);
  const settings = attributes({ 'aria-label': page.text('pageBody'), 'data-type': type, rows });
  return html`<textarea spellcheck="false"${settings}>${text}</textarea>${files}`;
}

/** A key in the `Authorization` header goes after the word that its authenticator asks for. */
function keywordOf({ request }: PageContext, scheme: string, header = ''): string | undefined {
  if (header.toLowerCase() !== 'authorization') return undefined;
  const { authenticators } = request.caller.runtime.registry;
  return authenticators.find(({ securitySchemes }) => securitySchemes?.[scheme])?.challenge?.split(' ')[0];
}

function credentials(page: PageContext, { components }: OpenApi, { security }: Operation): Content {
  const schemes = security.flatMap(Object.keys).map((name) => {
    const { type, scheme = 'Bearer', in: place = 'header', name: key } = components.securitySchemes[name] ?? {};
    const isKey = type === 'apiKey';
    // A script cannot set a cookie for the server, and the browser's own are the first choice.
    if (isKey && place === 'cookie') return undefined;
    const word = isKey ? keywordOf(page, name, key) : scheme.charAt(0).toUpperCase() + scheme.slice(1);
    const hint = page.text(word === 'Basic' ? 'pageUserAndPassword' : 'pageToken');
    const settings = {
      'data-in': place,
      'data-name': isKey ? key : 'Authorization',
      'data-word': word,
      'data-hint': hint,
    };
    return html`<option${attributes({ value: `scheme ${name}`, ...settings })}>${name}</option>`;
  });
  if (security.length === 0) return undefined;
  return html`<label>${page.text('pageCredentials')}<select class="scheme"><option value="page">${page.text('pageOwnLogin')}</option>
<option value="none">${page.text('pageNoLogin')}</option>${schemes}</select></label><input class="secret" type="password" autocomplete="off" hidden>`;
}

/** `inputs` are the operation's parameters and body. */
export function trialForm(page: PageContext, document: OpenApi, endpoint: PathOperation, inputs: Content): Html {
  const { path, method, operation } = endpoint;
  const [, success] = Object.entries(operation.responses).find(([status]) => status.startsWith('2')) ?? [];
  const settings = attributes({
    'data-url': mountOf(page.request.ctx) + path,
    'data-method': method.toUpperCase(),
    'data-accept': Object.keys(success?.content ?? {})[0],
  });
  return html`<form class="trial" method="dialog"${settings}>${inputs}<div class="query-row">${credentials(page, document, operation)}
<button class="primary">${page.text('pageSend')}</button><button type="button" class="stop" hidden>${page.text('pageStop')}</button></div><output></output></form>`;
}
