import { basicAuthentication, define, hashPassword, modelViewSet, tokenAuthentication, tokenLogin } from 'diptych';
import { describe, expect, it } from 'vitest';
import { models } from '../fixtures/tenants/generated/models.js';
import { allProviders } from '../support/services.js';
import { openTenants } from '../support/tenants.js';

const password = await hashPassword('open sesame');
const byHeader = {
  authenticate: async ({ headers }, { find }) =>
    headers.name ? { user: await find('User', { username: headers.name }) } : null,
};

function apiWith(columns: object) {
  const { serializer, createApi } = define(models, { user: 'User', ...columns });
  return createApi({ authenticators: [tokenAuthentication(), basicAuthentication(), byHeader] })
    .register('projects', modelViewSet(serializer('Project', { fields: ['id', 'name'] })))
    .register('login', tokenLogin());
}

describe.each(allProviders)("the user's columns on %s", (provider) => {
  it.each([
    [{}, { isActive: false }, [401, 401, 400, 200]],
    [{}, { enabled: false }, [200, 200, 200, 200]],
    [{ activeColumn: 'enabled' }, { enabled: false }, [401, 401, 400, 401]],
  ])('with %j, a user with %j gets %j by token, Basic, login and an own authenticator', async (columns, data, all) => {
    const { rest, db } = await openTenants(provider, apiWith(columns));
    await db.user.update({ where: { id: 1 }, data: { ...data, password } });
    const responses = await Promise.all([
      rest('GET', '/api/projects/', { token: 'ann' }),
      rest('GET', '/api/projects/', { headers: { authorization: `Basic ${btoa('ann:open sesame')}` } }),
      rest('POST', '/api/login/', { json: { username: 'ann', password: 'open sesame' } }),
      rest('GET', '/api/projects/', { headers: { name: 'ann' } }),
    ]);
    expect(responses.map(({ status }) => status)).toEqual(all);
  });

  it.each([
    [{}, 403],
    [{ staffColumn: 'isStaff' }, 200],
  ])('with %j, isStaff gives a write %i', async (columns, status) => {
    const { rest, graphql, db } = await openTenants(provider, apiWith(columns));
    await db.user.update({ where: { id: 1 }, data: { isStaff: true } });
    const patch = async (token: string) => (await rest('PATCH', '/api/projects/1/', { token, json: {} })).status;
    const { errors } = await graphql('mutation { deleteProject(id: 2) }', {}, { token: 'ann' });
    expect([await patch('ann'), errors?.[0].extensions.status ?? 200, await patch('bob')]).toEqual([
      status,
      status,
      403,
    ]);
  });
});

it.each([
  [
    { user: 'User', staffColumn: 'isStaf' },
    'no Boolean column of User "isStaf". Use one of: isActive, enabled, isStaff',
  ],
  [{ user: 'User', activeColumn: 'username' }, 'activeColumn: there is no Boolean column of User "username"'],
  [{ user: 'User', activeColumn: undefined }, 'activeColumn: there is no Boolean column'],
  [{ staffColumn: 'isStaff' }, 'staffColumn: it is a column of the user model. Name that in "user".'],
])('%j stops start-up', (options, text) => {
  expect(() => define(models, options).createApi().compile()).toThrow(text);
});
