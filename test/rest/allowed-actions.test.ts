import { action, allowAny, define, field, mixins, modelViewSet, tokenAuthentication } from 'diptych';
import { chromium } from 'playwright-core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { models } from '../fixtures/tenants/generated/models.js';
import { chromiumPath, hasChromium, providers } from '../support/services.js';
import { member, openTenants } from '../support/tenants.js';

const { serializer, plainSerializer, policy, createApi } = define(models, { user: 'User' });
const asMember = (context) => context.user !== null && { organisation: member(context) };
const asOwner = (context) => context.user !== null && { organisation: member(context, 'owner') };
const isAnn = ({ user }) => user?.username === 'ann';

function tracker() {
  const projects = serializer('Project', { fields: ['id', 'organisation', 'name', 'budget'] });
  const founding = serializer('Membership', { fields: ['userId', 'role'] });
  const memberships = field.nested(() => founding, { write: 'nested', onRemove: 'delete' });
  const note = action({
    detail: true,
    input: plainSerializer('Note', { fields: { text: field.text() } }),
    run: () => 1,
  });
  return createApi({
    authenticators: [tokenAuthentication()],
    permissions: [allowAny],
    policies: [
      policy('Organisation', { scope: (context) => member(context), fields: { apiKey: { canWrite: isAnn } } }),
      policy('Membership', { scope: asMember, canUpdate: asOwner, fields: { role: { canWrite: isAnn } } }),
      policy('Project', {
        scope: asMember,
        softDelete: 'deleted',
        canCreate: asOwner,
        canDelete: asOwner,
        fields: { organisation: { createOnly: true }, budget: { canWrite: asOwner } },
      }),
      policy('User', { fields: { username: { canWrite: isAnn } } }),
    ],
  })
    .register(
      'organisations',
      modelViewSet(serializer('Organisation', { fields: { name: true, apiKey: { writeOnly: true }, memberships } })),
    )
    .register('memberships', modelViewSet(founding))
    .register(
      'projects',
      modelViewSet.extend({ mixins: [mixins.bulk, mixins.restore] })(projects, { actions: { note } }),
    )
    .register('users', modelViewSet(serializer('User', { fields: ['id', 'username'] })));
}

const writable = (fields = {}): string[] =>
  Object.entries(fields).flatMap(([name, { read_only, child }]) =>
    read_only ? [] : [name, ...writable(child?.children).map((inner) => `${name}.${inner}`)],
  );

describe.each(providers)('what a caller is offered on %s', (provider) => {
  it('OPTIONS has only the methods and fields that the rules allow', async () => {
    const { rest } = await openTenants(provider, tracker());
    const offers = async (token: string | undefined, path: string) => {
      const { actions = {} } = (await rest('OPTIONS', `/api/${path}/`, { token })).body;
      return Object.fromEntries(Object.entries(actions).map(([method, fields]) => [method, writable(fields)]));
    };
    for (const [token, path, expected] of [
      ['ann', 'projects', { POST: ['organisation', 'name', 'budget'] }],
      ['bob', 'projects', {}],
      [undefined, 'projects', {}],
      [undefined, 'projects/bulk', {}],
      ['ann', 'projects/1', { PUT: ['name', 'budget'] }],
      ['bob', 'projects/1', { PUT: ['name'] }],
      ['cy', 'projects/1', {}],
      ['bob', 'projects/1/note', { POST: ['text'] }],
      ['cy', 'projects/1/note', {}],
      ['ann', 'memberships/1,2', { PUT: ['role'] }],
      ['bob', 'memberships/1,2', {}],
      ['ann', 'organisations', { POST: ['name', 'apiKey', 'memberships', 'memberships.userId', 'memberships.role'] }],
      ['bob', 'organisations', { POST: ['name', 'memberships', 'memberships.userId'] }],
      ['ann', 'users', { POST: ['username'] }],
      ['bob', 'users', {}],
    ])
      expect({ token, path, offers: await offers(token, path) }).toEqual({ token, path, offers: expected });
  });

  it('a page has only the forms that the rules allow', async () => {
    const { rest, db } = await openTenants(provider, tracker());
    await db.project.create({ data: { organisationId: 1, name: 'Gone', deleted: true } });
    const forms = async (token: string, path: string) => {
      const { text } = await rest('GET', `/api/${path}/`, { token, headers: { Accept: 'text/html' } });
      return [...text.matchAll(/ id="form-(create|partialUpdate|destroy|restore)"/g)].map(([, name]) => name);
    };
    const paths = ['projects', 'projects/1', 'projects/3', 'memberships/1,2'];
    expect(await Promise.all(paths.map((path) => forms('ann', path)))).toEqual([
      ['create'],
      ['partialUpdate', 'destroy'],
      ['restore'],
      ['partialUpdate', 'destroy'],
    ]);
    expect(await Promise.all(paths.map((path) => forms('bob', path)))).toEqual([
      [],
      ['partialUpdate'],
      [],
      ['destroy'],
    ]);
  });
});

it.skipIf(!hasChromium)('a form in Chromium has the fields that the caller may write, and saves them', async () => {
  const { url, db } = await openTenants('sqlite', tracker());
  await db.project.update({ where: { id: 1 }, data: { budget: 5 } });
  const browser = await chromium.launch({ executablePath: chromiumPath });
  onTestFinished(() => browser.close());
  for (const [token, fields] of [
    ['ann', ['name', 'budget']],
    ['bob', ['name']],
  ]) {
    const page = await browser.newPage({ extraHTTPHeaders: { Authorization: `Token ${token}` } });
    await page.goto(`${url}/api/projects/1/`);
    const form = page.locator('#form-partialUpdate');
    expect(await form.locator('[data-field]').evaluateAll((all) => all.map((one) => one.dataset.field))).toEqual(
      fields,
    );
    await form.getByLabel('Name').fill(token);
    await Promise.all([page.waitForEvent('load'), form.getByRole('button', { name: 'Save' }).click()]);
    expect(await db.project.findFirst({ where: { id: 1 } })).toMatchObject({ name: token, budget: 5 });
  }
});
