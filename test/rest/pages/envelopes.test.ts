import { allowAny, field, isAuthenticated, jwtAuthentication, modelViewSet, passwordLogin } from 'diptych';
import { testClient } from 'diptych/testing';
import { chromium } from 'playwright-core';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { journal, servedJournal } from '../../support/journal.js';
import { chromiumPath, hasChromium } from '../../support/services.js';

const jwt = jwtAuthentication({ secret: 's'.repeat(32), keywords: ['Token'] });
const account = journal.serializer('User', {
  fields: { email: true, password: field.password(), token: field.token(jwt) },
});
const api = journal
  .createApi({
    authenticators: [jwt],
    permissions: [isAuthenticated],
    envelope: true,
    errors: { envelope: 'errors', validationStatus: 422 },
  })
  .register(
    'posts',
    modelViewSet(journal.serializer('Post', { fields: ['id', 'title', 'body'] }), { ordering: ['id'] }),
  )
  .register(
    'users',
    modelViewSet(account, {
      actions: { create: { permissions: [allowAny] }, login: passwordLogin(account, { usernameColumn: 'email' }) },
    }),
  );
const app = servedJournal('sqlite', api, { strictParameters: true });
const user = { email: 'ann', password: 'open sesame' };
let token: string;

beforeAll(async () => {
  token = (await app.rest('POST', '/api/users/', { json: { user } })).body.user.token;
  await app.db.post.create({ data: { title: 'First', body: 'text' } });
});

it.skipIf(!hasChromium)('logs in, shows errors, creates and edits through envelopes in Chromium', async () => {
  const browser = await chromium.launch({ executablePath: chromiumPath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const press = (name: string) => page.getByRole('button', { name, exact: true }).first().click();
  const loaded = (action: Promise<unknown>) => Promise.all([page.waitForEvent('load'), action]);
  await page.goto(`${app.url}/api/posts/`);
  await press('Log in');
  await page.locator('#login').getByLabel('Email').fill(user.email);
  await page.locator('#login').getByLabel('Password').fill(user.password);
  await loaded(page.keyboard.press('Enter'));

  const create = page.locator('#form-create');
  await create.getByLabel('Title').fill('Second');
  await press('Create');
  expect(await create.locator('[data-field="body"] > .errors p').innerText()).not.toBe('');
  await create.getByLabel('Body').fill('draft');
  await loaded(press('Create'));
  expect(await page.locator('h1').innerText()).toBe('Second');

  await page.locator('#form-partialUpdate').getByLabel('Body').fill('final');
  await loaded(press('Save'));
  expect(JSON.parse(await page.locator('.json').innerText())).toEqual({
    post: { id: 2, title: 'Second', body: 'final' },
  });
});

it('is shown by the reference page', async () => {
  const { text } = await app.rest('GET', '/api/docs', { headers: { accept: 'text/html' } });
  expect(text).toContain('postsCount');
});

it('is understood by the test client', async () => {
  const client = await testClient(api, { databaseUrl: app.databaseUrl, strictParameters: true });
  onTestFinished(() => client.close());
  const ask = (read: object) => client.ask('posts', { fields: 'title', token, ...read });
  expect(await ask({ id: 1 })).toEqual({ status: 200, data: { title: 'First' } });
  expect((await ask({})).data).toContainEqual({ title: 'First' });
  expect(await ask({ token: undefined })).toEqual({ status: 401, data: { detail: 'Log in to do this.' } });
});
