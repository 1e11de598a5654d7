import { readFileSync } from 'node:fs';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { adminPassword, type Bookstore, openBookstore } from '../../support/bookstore.js';
import { chromiumPath, hasChromium } from '../../support/services.js';

describe.skipIf(!hasChromium)('a list’s page in Chromium', () => {
  let app: Bookstore;
  let browser: Browser;
  let page: Page;
  const troubles: string[] = [];

  beforeAll(async () => {
    [app, browser] = await Promise.all([openBookstore('sqlite'), chromium.launch({ executablePath: chromiumPath })]);
    const names = ['<b>Bold</b> House', 'House 2', 'House 3', 'Press'];
    await app.db.publisher.createMany({ data: names.map((name) => ({ name })) });
    page = await browser.newPage();
    page.on('pageerror', (error) => troubles.push(error.message));
  });
  afterAll(() => Promise.all([browser.close(), app.close()]));

  const loaded = (action: Promise<unknown>) => Promise.all([page.waitForEvent('load'), action]);
  const names = (): Promise<string[]> => page.locator('.table td:nth-child(2)').allInnerTexts();

  it('shows a table, and exports every page of what it shows', async () => {
    await page.goto(`${app.url}/api/publishers/?search=house&page_size=2&fields=id,name`);
    expect(await page.locator('#form-import').count()).toBe(0);
    expect(await page.locator('.table').isVisible()).toBe(false);
    await page.getByRole('radio', { name: 'Table' }).check();
    expect(await names()).toEqual(['<b>Bold</b> House', 'House 2']);
    expect(await page.locator('.table a').first().getAttribute('href')).toBe('/api/publishers/1/');
    await loaded(page.getByRole('link', { name: 'Next' }).first().click());
    expect([await page.locator('.table').isVisible(), await page.locator('.json').isVisible()]).toEqual([true, false]);

    const link = page.locator('.chips', { hasText: 'Export all' }).getByRole('link', { name: 'CSV' });
    const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
    expect(download.suggestedFilename()).toBe('publishers.csv');
    expect(readFileSync(await download.path(), 'utf8')).toBe(
      '\ufeffid,name\r\n1,<b>Bold</b> House\r\n2,House 2\r\n3,House 3\r\n',
    );
  });

  it('imports a file, after naming its errors by row and column', async () => {
    await page.goto(`${app.url}/api/publishers/`);
    await page.getByRole('button', { name: 'Log in' }).first().click();
    await page.getByLabel('Username').fill('admin');
    await page.getByLabel('Password').fill(adminPassword);
    await loaded(page.keyboard.press('Enter'));
    const form = page.locator('#form-import');
    await form.getByText('Import CSV').click();
    const buffer = Buffer.from('Our list\nID;Name;Phone;Create time\n4;New Press;555;');
    await form.getByLabel('File').setInputFiles({ name: 'list.csv', mimeType: 'text/csv', buffer });
    await form.getByLabel('Each row').selectOption('PATCH');
    await form.locator('button').click();
    expect(await form.locator('.errors p').last().innerText()).toMatch(/^Row 2, Phone: No field has this name/);

    await form.getByText('Options').click();
    await form.getByLabel('Ignore columns').fill('phone');
    await loaded(form.locator('button').click());
    expect(await page.locator('.flash').innerText()).toBe(
      'Rows imported: 1. Read-only columns were left out: create_time.',
    );
    expect((await app.db.publisher.findUnique({ where: { id: 4 } }))?.name).toBe('New Press');
    expect(troubles).toEqual([]);
  });
});
