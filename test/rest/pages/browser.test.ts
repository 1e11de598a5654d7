import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { adminPassword, type Bookstore, openBookstore } from '../../support/bookstore.js';
import { png } from '../../support/images.js';
import { chromiumPath, hasChromium } from '../../support/services.js';
import { openRooms } from './rooms.js';

describe.skipIf(!hasChromium)('the browsable API in Chromium', () => {
  let app: Bookstore;
  let browser: Browser;
  let page: Page;
  let troubles: string[];

  beforeAll(async () => {
    [app, browser] = await Promise.all([
      openBookstore('sqlite', { sampleData: true }),
      chromium.launch({ executablePath: chromiumPath }),
    ]);
  });
  afterAll(() => Promise.all([browser.close(), app.close()]));

  beforeEach(async () => {
    troubles = [];
    page = await browser.newPage();
    page.setDefaultTimeout(15_000);
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('dialog', (dialog) => troubles.push(`a dialog: ${dialog.message()}`));
    page.on('console', (line) => line.text().includes('Content Security Policy') && troubles.push(line.text()));
    page.on(
      'request',
      (request) => /^(http:\/\/127\.0\.0\.1:|data:)/.test(request.url()) || troubles.push(request.url()),
    );
  });
  afterEach(async () => {
    await page.context().close();
    expect(troubles).toEqual([]);
  });

  const button = (name: string, within: Page | Locator = page): Locator =>
    within.getByRole('button', { name, exact: true });
  const errorsOf = (form: Locator, field: string): Promise<string> =>
    form.locator(`[data-field="${field}"] > .errors p`).innerText();
  const shown = async (): Promise<ReturnType<typeof JSON.parse>> => JSON.parse(await page.locator('.json').innerText());

  async function loaded(action: Promise<unknown>): Promise<void> {
    await Promise.all([page.waitForEvent('load'), action]);
  }

  async function logIn(path: string, username = 'admin'): Promise<void> {
    await page.goto(app.url + path);
    await button('Log in').first().click();
    await page.keyboard.type(username);
    await page.keyboard.press('Tab');
    await page.keyboard.type(adminPassword);
    await loaded(page.keyboard.press('Enter'));
  }

  async function opened(id: string): Promise<Locator> {
    const panel = page.locator(`#form-${id}`);
    if ((await panel.getAttribute('open')) === null) await panel.locator('summary').click();
    return panel;
  }

  it('logs in, refuses a bad book, and shows the corrected one', async () => {
    await logIn('/api/books/');
    const form = await opened('create');
    await form.getByLabel('Name').fill('Spam and Eggs');
    await form.getByLabel('Price').fill('-3');
    await form.getByLabel('Publisher').selectOption({ label: 'John Murray (3)' });
    await form.getByLabel('Img').setInputFiles({ name: 'cover.png', mimeType: 'image/png', buffer: png });
    await button('Create').click();
    expect(await errorsOf(form, 'name')).toBe('name contains a banned word');
    expect(await errorsOf(form, 'price')).toMatch(/0/);
    expect(await errorsOf(form, 'authors')).not.toBe('');
    expect(await page.locator(':focus').getAttribute('name')).toBe('name');

    await form.getByLabel('Name').fill('Persuasion');
    await form.getByLabel('Price').fill('9.5');
    await form.getByLabel('Authors').selectOption(['1', '2']);
    await loaded(button('Create').click());
    expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe('Persuasion');
    expect(await page.locator('.flash').innerText()).toBe('Created.');
    const book = await shown();
    expect(book).toMatchObject({
      price: '9.50',
      in_stock: true,
      publisher: 3,
      byline: 'Jane Austen, 曹雪芹',
      published_on: null,
    });
    expect(book).toEqual((await app.rest('GET', page.url())).body);
    expect(Buffer.from(await (await fetch(book.img)).arrayBuffer())).toEqual(png);

    await page.getByLabel('Remove the file').check();
    await (await opened('partialUpdate')).getByLabel('In stock').uncheck();
    await loaded(button('Save').click());
    expect(await shown()).toEqual({ ...book, img: null, in_stock: false });
  });

  it('keeps a login across links, and revokes it at logout', async () => {
    await app.db.account.create({ data: { name: 'Purse', owner_id: 1 } });
    await page.goto(`${app.url}/api/accounts/`);
    await button('Log in').last().click();
    await page.getByLabel('Username').fill('admin');
    await page.getByLabel('Password').fill('wrong');
    await page.keyboard.press('Enter');
    await page.locator('dialog [role=alert] p').waitFor();

    const before = await app.db.token.count();
    await logIn('/api/');
    await loaded(
      page
        .locator('.json')
        .getByRole('link', { name: /accounts/ })
        .click(),
    );
    expect((await shown()).results[0].name).toBe('Purse');
    expect(await page.evaluate('document.cookie')).toBe('');
    await loaded(button('Log out').click());
    expect(await page.locator('.status').innerText()).toBe('401 Unauthorized');
    expect(await app.db.token.count()).toBe(before);
  });

  it('goes on anonymously when the login has been revoked', async () => {
    const { id } = await app.addUser('brief');
    await logIn('/api/books/1/', 'brief');
    await app.db.token.deleteMany({ where: { user_id: id } });
    await page.reload({ waitUntil: 'commit' });
    await page.getByRole('heading', { name: 'Pride and Prejudice' }).waitFor();
    expect(await button('Log in').count()).toBe(1);
  });

  it('filters, searches, orders, pages and follows relations', async () => {
    await page.goto(`${app.url}/api/books/?page_size=2&page=3`);
    await page.getByLabel('Search').fill('austen');
    await page.getByLabel('Order by').selectOption('-price');
    await page.getByText('Filters').click();
    await page.getByLabel('Publisher').selectOption('1');
    await loaded(button('Apply').click());
    expect(new URL(page.url()).search).toBe('?page_size=2&search=austen&ordering=-price&publisher=1');
    await loaded(page.getByRole('link', { name: 'Next' }).click());
    expect((await shown()).results).toMatchObject([{ name: 'Mansfield Park' }]);
    await loaded(
      page
        .locator('.json div', { hasText: /^"publisher":/ })
        .getByRole('link')
        .click(),
    );
    expect((await shown()).name).toBe('Thomas Egerton');
  });

  it('adds, changes and removes a nested detail', async () => {
    await logIn('/api/authors/4/');
    const form = await opened('partialUpdate');
    await form.getByLabel('Detail').check();
    await button('Save').click();
    expect(await errorsOf(form, 'detail.telephone')).not.toBe('');
    await form.getByLabel('Telephone').fill('555-0199');
    await loaded(button('Save').click());
    await form.getByLabel('Address').fill('Somewhere');
    await form.getByLabel('Age').fill('74');
    await loaded(button('Save').click());
    expect(await shown()).toMatchObject({
      age: 74,
      gender: 'male',
      detail: { address: 'Somewhere', telephone: '555-0199' },
    });
    await form.getByLabel('Detail').uncheck();
    await form.getByLabel('Age').clear();
    await loaded(button('Save').click());
    expect(await shown()).toMatchObject({ age: null, detail: null });
  });

  it('refuses a stale edit, and discounts, deletes and restores', async () => {
    await logIn('/api/books/8/?fields=name');
    await app.db.book.update({ where: { id: 8 }, data: { price: '10' } });
    await page.getByLabel('Price').fill('6');
    await button('Save').click();
    expect(await page.locator('#form-partialUpdate [role=alert] p').innerText()).toMatch(/changed since/);

    await (await opened('discount')).getByLabel('Percent').fill('25');
    await loaded(page.keyboard.press('Enter'));
    expect((await shown()).price).toBe('7.50');
    await loaded(button('Delete', await opened('destroy')).click());
    expect(page.url()).toBe(`${app.url}/api/books/`);
    expect((await page.goto(`${app.url}/api/books/8/`))?.status()).toBe(404);
    await loaded(button('Restore').click());
    expect((await shown()).name).toBe('A Christmas Carol');
  });

  it('bounds the choices of a large relation, and finds the rest', async () => {
    await app.db.author.createMany({ data: Array.from({ length: 150 }, (_, n) => ({ name: `Extra ${n}` })) });
    await logIn('/api/books/4/');
    const authors = page.getByLabel('Authors', { exact: true });
    expect(await authors.locator('option').count()).toBe(100);
    await page.getByLabel('Find more: Authors').fill('Extra 149');
    await authors.selectOption([{ label: 'Robert Louis Stevenson (21)' }, { label: 'Extra 149 (181)' }]);
    await loaded(button('Save').click());
    expect((await shown()).byline).toBe('Robert Louis Stevenson, Extra 149');
  });

  it('shows users’ text as text', async () => {
    const name = `"'><img src=x onerror=alert(1)></textarea></option><script>`;
    const body = `\n${name}alert(1)</script> javascript:alert(1)`;
    const book = await app.db.book.create({ data: { name, price: 1, publisher_id: 1 } });
    const comment = await app.db.comment.create({ data: { book_id: book.id, owner_id: 1, body } });
    await logIn(`/api/comments/${comment.id}/`);
    expect([(await shown()).body, await page.getByLabel('Body').first().inputValue()]).toEqual([body, body]);
    for (const path of [
      `books/${book.id}/`,
      `books/?search=${encodeURIComponent(name)}&${encodeURIComponent(name)}=1`,
      encodeURIComponent(name),
    ]) {
      await page.goto(`${app.url}/api/${path}`);
      expect([await page.locator('main img').count(), await page.locator('script').count()]).toEqual([0, 1]);
    }
  });

  it('takes no form from another site, whichever way the person logged in', async () => {
    const form = `<form method="post" action="${app.url}/api/publishers/"><input name="name" value="Forged"><button>Win</button></form>`;
    const other = createServer((_, response) => response.setHeader('Content-Type', 'text/html').end(form));
    await once(other.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void other.close());
    await logIn('/api/');
    for (const headers of [{}, { Authorization: `Basic ${btoa(`admin:${adminPassword}`)}` }] as Record<
      string,
      string
    >[]) {
      await page.setExtraHTTPHeaders(headers);
      await page.goto(`http://127.0.0.1:${(other.address() as AddressInfo).port}/`);
      const [response] = await Promise.all([page.waitForResponse(/publishers/), loaded(button('Win').click())]);
      expect(response.status()).toBe(headers.Authorization ? 403 : 401);
    }
    expect(await app.db.publisher.count({ where: { name: 'Forged' } })).toBe(0);
  });

  it('fits a phone', async () => {
    await page.setViewportSize({ width: 340, height: 700 });
    await logIn('/api/');
    for (const path of ['', 'books/?in_stock=true', 'authors/1/', 'docs#books_create']) {
      await page.goto(`${app.url}/api/${path}`);
      expect(await page.evaluate('document.documentElement.scrollWidth'), path).toBe(340);
    }
  });

  it('serves an application with no login', async () => {
    const rooms = await openRooms();
    onTestFinished(rooms.close);
    await page.goto(`${rooms.url}/api/rooms/`);
    const form = await opened('create');
    await form.getByLabel('Code').fill('attic.json');
    await form.getByLabel('Open').selectOption('No');
    await form.getByLabel('Serial').fill('9007199254740993');
    await form.getByLabel('Within').selectOption('a/b.c');
    await form.getByLabel('Extras').fill('{oops');
    await button('Create').click();
    expect(await errorsOf(form, 'extras')).toBe('This is not valid JSON.');
    await form.getByLabel('Extras').fill('{"view": [1.5]}');
    await form.getByLabel('Lamps').fill('[{"watts": 60}, {"watts": 0}]');
    await button('Create').click();
    expect(await errorsOf(form, 'lamps')).toMatch(/^1\.watts: /);
    await form.getByLabel('Lamps').fill('[{"watts": 60}]');
    await loaded(button('Create').click());
    const room = {
      code: 'attic.json',
      open: false,
      serial: '9007199254740993',
      within: 'a/b.c',
      extras: { view: [1.5] },
    };
    expect(await shown()).toMatchObject({ ...room, lamps: [{ watts: 60 }] });

    await page.goto(`${rooms.url}/api/echo/`);
    await page.getByLabel('Body').fill('["back"]');
    await button('Send').click();
    await page.locator('output', { hasText: '"back"' }).waitFor();
  });
});
