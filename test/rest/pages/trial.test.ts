import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { adminPassword, type Bookstore, openBookstore } from '../../support/bookstore.js';
import { png } from '../../support/images.js';
import { chromiumPath, hasChromium } from '../../support/services.js';

describe.skipIf(!hasChromium)('trying an operation of the reference page, in Chromium', () => {
  let app: Bookstore;
  let browser: Browser;
  let page: Page;
  const troubles: string[] = [];

  beforeAll(async () => {
    [app, browser] = await Promise.all([openBookstore('sqlite'), chromium.launch({ executablePath: chromiumPath })]);
    await app.db.publisher.create({ data: { name: '<img src=x onerror=alert(1)>', address: 'Here' } });
    await app.db.author.create({ data: { name: 'Ann' } });
    page = await browser.newPage();
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('dialog', (dialog) => troubles.push(`a dialog: ${dialog.message()}`));
    page.on('console', (line) => line.text().includes('Content Security Policy') && troubles.push(line.text()));
    page.on('request', (request) => request.url().startsWith(app.url) || troubles.push(request.url()));
  });
  afterEach(() => expect(troubles).toEqual([]));
  afterAll(() => Promise.all([browser.close(), app.close()]));

  const visit = (resource: string) => page.goto(`${app.url}/api/docs?resource=${resource}`);

  async function open(method: string, path: string): Promise<Locator> {
    const form = page.locator(`.trial[data-method="${method}"][data-url="${path}"]`);
    await form.evaluate((element) => element.closest('details')?.setAttribute('open', ''));
    return form;
  }

  async function send(form: Locator): Promise<string> {
    await form.locator('button.primary').click();
    await form.and(page.locator('[aria-busy=false]')).waitFor();
    return form.locator('output').innerText();
  }

  it('sends parameters, and shows what users wrote as text', async () => {
    await visit('publishers');
    const form = await open('GET', '/api/publishers/{id}/');
    await form.getByLabel('id', { exact: true }).fill('1');
    await form.getByLabel('fields').fill('id,name');
    expect(await send(form)).toMatch(
      /^GET \/api\/publishers\/1\/\?fields=id%2Cname\n200 OK\n\n{\n {2}"id": 1,\n {2}"name": "<img src=x onerror=alert\(1\)>"\n}/,
    );
  });

  it('sends the prefilled body under each kind of credentials, and a file with it', async () => {
    await visit('books');
    const form = await open('POST', '/api/books/');
    const body = JSON.parse(await form.locator('textarea').inputValue());
    expect(body).toEqual({ name: 'text', price: '0.00', publisher: 1, authors: [1] });
    expect(await send(form)).toContain('401 Unauthorized');
    await form.getByLabel('Credentials').selectOption({ label: 'token' });
    await form.getByLabel('Token', { exact: true }).fill(app.adminToken);
    await form.getByLabel('img').setInputFiles({ name: 'cover.png', mimeType: 'image/png', buffer: png });
    expect(await send(form)).toMatch(/201 Created.*"img": "http.*location: /s);

    const change = await open('PATCH', '/api/books/{id}/');
    await change.getByLabel('id', { exact: true }).fill('1');
    await change.locator('textarea').fill('{ "price": -1 }');
    expect(await send(change)).toMatch(/400 Bad Request.*"price"/s);
    await change.getByLabel('Credentials').selectOption({ label: 'basic' });
    await change.getByLabel('username:password').fill(`admin:${adminPassword}`);
    await change.locator('textarea').fill('{ "price": 7 }');
    expect(await send(change)).toContain('"price": "7.00"');
  });

  it("uses the page's login unless told not to, and shows a stream until it is stopped", async () => {
    const headers = { authorization: `Token ${app.adminToken}`, 'x-diptych-page': 'pasted' };
    await page.request.post(`${app.url}/api/_login`, { headers });
    await visit('accounts');
    const stream = await open('GET', '/api/accounts/events/');
    await stream.locator('button.primary').click();
    await expect.poll(() => stream.locator('output').innerText()).toContain('200 OK');
    const create = await open('POST', '/api/accounts/');
    expect(await send(create)).toContain('201 Created');
    await expect.poll(() => stream.locator('output').innerText()).toContain('created');
    await stream.getByRole('button', { name: 'Stop' }).click();
    await stream.and(page.locator('[aria-busy=false]')).waitFor();
    await create.getByLabel('Credentials').selectOption({ label: 'None' });
    expect(await send(create)).toContain('401 Unauthorized');
  });
});
