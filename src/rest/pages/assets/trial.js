// Tries an operation of the reference page, and shows the response as text. Credentials stay in the page's own fields.
const MOST_SHOWN = 200_000;

function* formEntries(value, name) {
  if (value === null || typeof value !== 'object') yield [name, value ?? ''];
  else if (Array.isArray(value) && value.every((item) => typeof item !== 'object'))
    for (const item of value) yield [name, item];
  else {
    for (const [key, item] of Object.entries(value)) {
      const inner = Array.isArray(value) ? `${name ?? ''}[${key}]` : name ? `${name}.${key}` : key;
      yield* formEntries(item, inner);
    }
  }
}

/** JSON goes as it was typed, so that the server judges it and no digit is lost. A chosen file makes a form of it. */
function trialBody(form, headers) {
  const area = form.querySelector('textarea');
  if (!area) return undefined;
  const { type } = area.dataset;
  const chosen = [...form.querySelectorAll('[type=file]')].filter(({ files }) => files.length > 0);
  if (chosen.length === 0 && !type.includes('form')) {
    headers.set('Content-Type', type);
    return area.value;
  }
  const data = JSON.parse(area.value || '{}');
  const parts = chosen.length > 0 || type.startsWith('multipart') ? new FormData() : new URLSearchParams();
  // Where the body is a list, the file takes its place.
  if (!Array.isArray(data)) for (const [name, value] of formEntries(data)) parts.append(name, value);
  for (const { dataset, files } of chosen) parts.set(dataset.name, files[0]);
  return parts;
}

function trialCredentials(form) {
  const { dataset } = form.querySelector('.scheme')?.selectedOptions[0] ?? {};
  if (!dataset?.name) return [];
  const { value } = form.querySelector('.secret');
  const secret =
    dataset.word === 'Basic' ? btoa(String.fromCharCode(...new TextEncoder().encode(value))) : value.trim();
  return [{ dataset, value: dataset.word && !secret.includes(' ') ? `${dataset.word} ${secret}` : secret }];
}

function trialRequest(form) {
  const { url, method, accept = 'application/json' } = form.dataset;
  const [headers, query] = [new Headers({ Accept: accept }), new URLSearchParams()];
  let path = url;
  for (const { dataset, value } of [...form.querySelectorAll('[data-in]:not(option)'), ...trialCredentials(form)]) {
    if (value === '') continue;
    if (dataset.in === 'path') path = path.replace(`{${dataset.name}}`, encodeURIComponent(value));
    else if (dataset.in === 'header') headers.set(dataset.name, value);
    else for (const item of 'repeat' in dataset ? value.split(',') : [value]) query.append(dataset.name, item);
  }
  const usesPageLogin = (form.querySelector('.scheme')?.value ?? 'page') === 'page';
  if (usesPageLogin) headers.set('X-Diptych-Page', '1');
  const body = trialBody(form, headers);
  const credentials = usesPageLogin ? 'same-origin' : 'omit';
  return [query.size > 0 ? `${path}?${query}` : path, { method, headers, body, credentials, cache: 'no-store' }];
}

function indented(text) {
  try {
    const exact = (_, value, context) =>
      typeof value === 'number' && JSON.rawJSON ? JSON.rawJSON(context.source) : value;
    return JSON.stringify(JSON.parse(text, exact), null, 2);
  } catch {
    return text;
  }
}

/** Shows the body as it arrives, since a stream of events does not end. */
async function showResponse(output, head, response) {
  const headers = [...response.headers].map(([name, value]) => `${name}: ${value}`).join('\n');
  const show = (body) =>
    output.replaceChildren(`${head}\n${response.status} ${response.statusText}\n\n${body}`, shownHeaders);
  const shownHeaders = Object.assign(document.createElement('small'), { textContent: headers });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  show(text);
  while (reader) {
    const { done, value } = await reader.read();
    if (done) break;
    text += value;
    if (text.length > MOST_SHOWN) {
      show(`${text.slice(0, MOST_SHOWN)}…`);
      return reader.cancel();
    }
    show(text);
  }
  if (response.headers.get('Content-Type')?.includes('json')) show(indented(text));
}

async function runTrial(form) {
  if (form.ariaBusy === 'true') return;
  const [output, stop] = [form.querySelector('output'), form.querySelector('.stop')];
  const controller = new AbortController();
  let sent = false;
  stop.onclick = () => controller.abort();
  stop.hidden = false;
  form.ariaBusy = 'true';
  output.replaceChildren();
  try {
    const [url, request] = trialRequest(form);
    sent = true;
    const response = await fetch(url, { ...request, signal: controller.signal });
    output.classList.toggle('failed', !response.ok);
    await showResponse(output, `${request.method} ${url}`, response);
  } catch (error) {
    if (controller.signal.aborted) return;
    const { badJson, unreachable } = document.body.dataset;
    output.classList.add('failed');
    output.prepend(`${sent ? unreachable : error instanceof SyntaxError ? badJson : error.message}\n`);
  } finally {
    stop.hidden = true;
    form.ariaBusy = 'false';
  }
}

/** Credentials are typed once for all the operations that take their scheme. */
function shareCredentials(source) {
  const { value: scheme } = source.querySelector('.scheme');
  const { value: secret } = source.querySelector('.secret');
  for (const select of document.querySelectorAll('.trial .scheme')) {
    if (![...select.options].some(({ value }) => value === scheme)) continue;
    select.value = scheme;
    const { hint = '' } = select.selectedOptions[0].dataset;
    Object.assign(select.form.querySelector('.secret'), {
      value: secret,
      hidden: !hint,
      placeholder: hint,
      ariaLabel: hint,
    });
  }
}

for (const form of document.querySelectorAll('.trial')) {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    runTrial(form);
  });
  form.addEventListener('input', ({ target }) => target.matches('.scheme, .secret') && shareCredentials(form));
}
