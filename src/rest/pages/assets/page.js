// Sends the page's forms to the API and puts its errors beside their fields. Reading needs none of this.
const FLASH = 'diptych-flash';
const VIEW = 'diptych-view';
const { badJson, unreachable } = document.body.dataset;

/** Errors by field, in the API's own shape. */
class Refusal extends Error {
  constructor(detail) {
    super('refused');
    this.detail = detail;
  }
}

function send(url, { headers, ...rest } = {}) {
  return fetch(url, { ...rest, headers: { Accept: 'application/json', 'X-Diptych-Page': '1', ...headers } });
}

async function responseOf(response) {
  const text = await response.text();
  const data = text && response.headers.get('Content-Type')?.includes('json') ? JSON.parse(text) : undefined;
  if (!response.ok) throw new Refusal(data ?? `${response.status} ${response.statusText}`);
  return data;
}

function isChanged(control) {
  if (control.type === 'checkbox') return control.checked !== control.defaultChecked;
  if (control.tagName !== 'SELECT') return control.value !== control.defaultValue.replace(/\r\n?/g, '\n');
  return [...control.options].some((option) => option.selected !== option.defaultSelected);
}

function fromText(control, text) {
  const { read } = control.dataset;
  if (read === 'boolean') return text === 'true';
  // What a number would not keep digit for digit goes as text, for the server to validate.
  if (read === 'number') return String(Number(text)) === text && Number.isFinite(Number(text)) ? Number(text) : text;
  if (read !== 'json') return text;
  try {
    return JSON.parse(text, (_, value, context) =>
      typeof value === 'number' && JSON.rawJSON ? JSON.rawJSON(context.source) : value,
    );
  } catch {
    throw new Refusal({ [control.name]: [badJson] });
  }
}

/** Undefined leaves the field out. */
function controlValue(control, field) {
  if (control.type === 'checkbox') return control.checked;
  if (control.type === 'file')
    return control.files[0] ?? (field.querySelector('[data-remove]')?.checked ? null : undefined);
  if ('many' in control.dataset) {
    const texts = control.multiple ? [...control.selectedOptions].map(({ value }) => value) : control.value.split(',');
    return texts.filter((text) => text.trim()).map((text) => fromText(control, text.trim()));
  }
  return control.value === '' ? { null: null, blank: '' }[control.dataset.empty] : fromText(control, control.value);
}

function groupValue(group, changesOnly) {
  const stored = 'stored' in group.dataset;
  if (group.disabled) return stored || (!changesOnly && 'required' in group.dataset) ? null : undefined;
  const value = bodyOf(group, changesOnly && stored);
  return changesOnly && stored && Object.keys(value).length === 0 ? undefined : value;
}

/** What was not touched is left out, so that the server's defaults and stored values stand. */
function fieldValue(field, changesOnly) {
  if (field.tagName === 'FIELDSET') return groupValue(field, changesOnly);
  const control = field.querySelector('[name]');
  const wanted = control.type === 'file' || isChanged(control) || (!changesOnly && 'required' in field.dataset);
  return wanted ? controlValue(control, field) : undefined;
}

function bodyOf(container, changesOnly) {
  const entries = [...container.querySelectorAll(':scope > [data-field]')].map((field) => [
    field.dataset.field.split('.').at(-1),
    fieldValue(field, changesOnly),
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function multipart(form, body) {
  const parts = new FormData();
  const add = (name, value) => {
    const control = form.querySelector(`[name="${CSS.escape(name)}"]`);
    if (control?.dataset.read === 'json' && value !== null) parts.append(name, JSON.stringify(value));
    else if (Array.isArray(value)) for (const item of value.length > 0 ? value : ['']) add(name, item);
    else if (control || value === null) parts.append(name, value ?? '');
    else for (const [key, item] of Object.entries(value)) add(`${name}.${key}`, item);
  };
  for (const [name, value] of Object.entries(body)) add(name, value);
  // In a multipart body an absent box counts as unticked.
  for (const box of form.querySelectorAll('[type=checkbox][name]:enabled:checked')) {
    if (!('changesOnly' in form.dataset)) parts.set(box.name, 'true');
  }
  return parts;
}

function requestOf(form) {
  const headers = form.dataset.tag ? { 'If-Match': form.dataset.tag } : {};
  const raw = form.querySelector('[data-raw=body]');
  const method = form.querySelector('[data-raw=method]')?.value ?? form.dataset.method;
  if (!raw && !form.querySelector('[data-field]')) return { method, headers };
  const body = raw ? undefined : bodyOf(form, 'changesOnly' in form.dataset);
  const uploads = [...form.querySelectorAll('[type=file]:enabled')].some(({ files }) => files.length > 0);
  if (uploads) return { method, headers, body: multipart(form, body) };
  return {
    method,
    headers: { ...headers, 'Content-Type': 'application/json' },
    body: raw?.value ?? JSON.stringify(form.dataset.envelope ? { [form.dataset.envelope]: body } : body),
  };
}

function* messagesOf(detail, path = []) {
  if (detail === null || typeof detail !== 'object') yield [path, String(detail)];
  else {
    for (const [key, item] of Object.entries(detail)) {
      const whole =
        typeof item === 'string' ? Array.isArray(detail) || key === 'detail' : /^non_?field_?errors$/i.test(key);
      yield* messagesOf(item, whole ? path : [...path, key]);
    }
  }
}

function showErrors(form, detail) {
  const fields = [...form.querySelectorAll('[data-field]')];
  for (const [path, text] of messagesOf(detail)) {
    const name = path.join('.');
    const field = fields.findLast(({ dataset }) => `${name}.`.startsWith(`${dataset.field}.`));
    const below = field ? name.slice(field.dataset.field.length + 1) : name.replace(/^detail$/, '');
    const line = Object.assign(document.createElement('p'), { textContent: below ? `${below}: ${text}` : text });
    (field ?? form).querySelector(':scope > .errors').append(line);
    field?.querySelector(':scope > [name], :scope > .tick > [name]')?.setAttribute('aria-invalid', 'true');
  }
  (form.querySelector('[aria-invalid]') ?? form.querySelector('.errors')).focus();
}

function clearOutcome(form) {
  for (const place of form.querySelectorAll('.errors, output')) place.replaceChildren();
  for (const control of form.querySelectorAll('[aria-invalid]')) control.removeAttribute('aria-invalid');
}

async function logIn(form) {
  const { url, login, scheme, result } = form.dataset;
  const data = url ? await responseOf(await send(url, requestOf(form))) : bodyOf(form, false);
  const { token = '' } = result ? data[result] : data;
  const headers = {
    Authorization: `${scheme} ${encodeURI(token.trim())}`,
    'X-Diptych-Page': url ? 'issued' : 'pasted',
  };
  await responseOf(await send(login, { method: 'POST', headers }));
  location.reload();
}

/** The new row's page, if the person may see it. */
async function createdPage(response) {
  const created = response.headers.get('Location');
  if (!created) return undefined;
  const { pathname, search } = new URL(created, location.href);
  return (await send(pathname + search, { method: 'HEAD' })).ok ? pathname + search : undefined;
}

async function write(form) {
  const { url, then, done } = form.dataset;
  const response = await send(url, requestOf(form));
  const data = await responseOf(response);
  const next = then ?? (await createdPage(response));
  if (next) {
    sessionStorage.setItem(FLASH, done);
    location.assign(next);
  } else {
    const shown = data === undefined ? '' : `\n${JSON.stringify(data, null, 2)}`;
    form.querySelector('output').textContent = `${done} (${response.status})${shown}`;
  }
}

/** Sends the form's file, and words the errors of its rows for `showErrors`. */
async function importFile(form) {
  const { url, then = location.href, done, ignored, row, errors } = form.dataset;
  const address = new URL(url, location.href);
  address.searchParams.set('fields', form.dataset.import);
  const method = form.querySelector('[data-raw=method]').value;
  const response = await send(address, { method, body: new FormData(form.closest('form')) });
  const data = await responseOf(response).catch((error) => {
    const { rows = {}, ...others } = error.detail?.[errors] ?? error.detail ?? {};
    const lines = [...messagesOf(rows)].map(([[number, ...column], text]) =>
      [row.replace('{row}', number), ...column].join(', ').concat(': ', text),
    );
    throw lines.length > 0 ? new Refusal([others.detail, lines].flat()) : error;
  });
  const count = (Array.isArray(data) ? data : Object.values(data).find(Array.isArray)).length;
  const columns = decodeURIComponent(response.headers.get('X-Ignored-Columns') ?? '');
  const note = columns && ` ${ignored.replace('{columns}', () => columns)}`;
  sessionStorage.setItem(FLASH, done.replace('{count}', count) + note);
  location.assign(then);
}

async function submit(form) {
  if (form.ariaBusy === 'true') return;
  clearOutcome(form);
  form.ariaBusy = 'true';
  try {
    await (form.dataset.login ? logIn : 'import' in form.dataset ? importFile : write)(form);
  } catch (error) {
    showErrors(form, error instanceof Refusal ? (error.detail[form.dataset.errors] ?? error.detail) : unreachable);
  } finally {
    form.ariaBusy = 'false';
  }
}

/** Replaces the rows that are not chosen by those that a search finds. */
async function findChoices(input) {
  const { url, key, label } = JSON.parse(input.dataset.finder);
  const asked = input.value;
  const address = new URL(url, location.href);
  address.searchParams.set('search', asked);
  address.searchParams.set('fields', [...new Set([key, label])].join(','));
  const data = await responseOf(await send(address));
  if (input.value !== asked) return;
  const select = input.nextElementSibling;
  for (const option of [...select.options])
    if (option.value && !option.selected && !option.defaultSelected) option.remove();
  for (const row of Array.isArray(data) ? data : (Object.values(data).find(Array.isArray) ?? [])) {
    const value = String(row[key]);
    const text = key === label ? value : `${row[label] ?? ''} (${value})`;
    if (![...select.options].some((option) => option.value === value)) select.add(new Option(text, value));
  }
}

function openDialog(dialog) {
  dialog.showModal();
  dialog.querySelector('input')?.focus();
}

document.addEventListener('submit', (event) => {
  const form = event.target.querySelector('.call');
  if (!form) return;
  event.preventDefault();
  submit(form);
});

document.addEventListener('click', async ({ target }) => {
  const { open, close, logout } = target.closest('button')?.dataset ?? {};
  if (open) openDialog(document.getElementById(open));
  if (close !== undefined) target.closest('dialog').close();
  if (logout) await send(logout, { method: 'DELETE' }).then(() => location.reload());
});

for (const toggle of document.querySelectorAll('[data-toggle]')) {
  toggle.addEventListener('change', () => toggle.closest('fieldset').toggleAttribute('disabled', !toggle.checked));
}

for (const input of document.querySelectorAll('[data-finder]')) {
  let pause;
  input.addEventListener('keydown', (event) => event.key === 'Enter' && event.preventDefault());
  input.addEventListener('input', () => {
    clearTimeout(pause);
    pause = setTimeout(
      () => findChoices(input).catch((error) => showErrors(input.closest('.call'), error.detail ?? unreachable)),
      250,
    );
  });
}

// Empty filters would only clutter the address.
document.querySelector('form.query')?.addEventListener('formdata', ({ formData }) => {
  for (const name of new Set(formData.keys())) if (!formData.getAll(name).some(Boolean)) formData.delete(name);
});

for (const view of document.querySelectorAll('.views input')) {
  view.checked ||= view.value === sessionStorage.getItem(VIEW);
  view.addEventListener('change', () => sessionStorage.setItem(VIEW, view.value));
}

/** A link to a closed panel opens it. */
function openLinkedPanel() {
  document.getElementById(location.hash.slice(1))?.closest('details')?.setAttribute('open', '');
}

addEventListener('hashchange', openLinkedPanel);
openLinkedPanel();
document.querySelector('.flash').textContent = sessionStorage.getItem(FLASH);
sessionStorage.removeItem(FLASH);
