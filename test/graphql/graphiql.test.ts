import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import { chromiumPath, hasChromium } from '../support/services.js';
import { read } from './client.js';
import { stock } from './stock.js';

describe.skipIf(!hasChromium)('GraphiQL in Chromium', () => {
  let app: Bookstore;
  let browser: Browser;
  const elsewhere: string[] = [];
  beforeAll(async () => {
    [app, browser] = await Promise.all([openBookstore('sqlite'), chromium.launch({ executablePath: chromiumPath })]);
    await stock(app.db);
  });
  afterAll(() => Promise.all([browser.close(), app.close()]));

  async function open(path: string, queryText: string): Promise<Page> {
    const page = await browser.newPage();
    page.on('request', (request) => {
      if (request.url().startsWith('http') && !request.url().startsWith(app.url)) elsewhere.push(request.url());
    });
    await page.goto(app.url + path);
    await page.locator('.graphiql-query-editor', { hasText: queryText }).waitFor();
    return page;
  }

  it('opens on a query that works, with nothing from another site', async () => {
    const page = await open('/graphql', 'books');
    await page.locator('.graphiql-execute-button').click();
    await page.locator('.result-window', { hasText: '"Red"' }).waitFor();
    expect(await page.locator('.result-window').innerText()).not.toContain('errors');
    expect(await page.locator('.result-window').innerText()).toMatch(/"byline":\s"Ann,\sBob".*"Elm\sStreet"/s);
    expect(elsewhere).toEqual([]);
    await page.close();
  });

  it('runs a subscription given in the URL', async () => {
    const query = 'subscription { bookChanged { action node { title } } }';
    const page = await open(`/v2/graphql?query=${encodeURIComponent(query)}`, 'bookChanged');
    const listening = page.waitForResponse((response) => response.headers()['content-type'] === 'text/event-stream');
    await page.locator('.graphiql-execute-button').click();
    await listening;
    await read(app, 'mutation { updateBook(id: 1, input: { name: "Crimson" }) { id } }', { token: app.adminToken });
    await page.locator('.result-window', { hasText: 'Crimson' }).waitFor();
    expect(await page.locator('.result-window').innerText()).toContain('updated');
    await page.close();
  });
});
