import {
  action,
  allowAny,
  define,
  field,
  hashPassword,
  modelViewSet,
  NotAuthenticated,
  PermissionDenied,
  reply,
  tokenAuthentication,
  tokenLogin,
} from 'diptych';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { models } from '../fixtures/tenants/generated/models.js';
import { openStream } from '../support/events.js';
import { allProviders } from '../support/services.js';
import { openTenants } from '../support/tenants.js';

async function membershipOf({ user, request, db }) {
  if (!user) throw new NotAuthenticated();
  const organisationId = Number(request.headers['x-tenant']) || 0;
  const membership = await db.membership.findFirst({ where: { userId: user.id, organisationId } });
  if (!membership) throw new PermissionDenied('You are no member.');
  return { tenant: organisationId, role: membership.role };
}

const asCy = { authenticate: async (_request, { find }) => ({ user: await find('User', { username: 'cy' }) }) };

function tenantApi(compute = membershipOf, authenticators = [tokenAuthentication()]) {
  const state = vi.fn(compute);
  const { serializer, plainSerializer, policy, createApi, functionView } = define(models, { user: 'User', state });
  const role = field.computed(field.text(), { get: (_row, context) => context.state.role });
  const projects = serializer('Project', { fields: { id: true, name: true, role } });
  const api = createApi({
    authenticators,
    permissions: [{ hasPermission: (context) => !context.writes || context.state.role === 'owner' }],
    policies: [policy('Project', { scope: (context) => ({ organisationId: context.state.tenant }) })],
    graphql: {
      extend: ({ builder }) =>
        builder.queryField('tenant', (t) => t.int({ resolve: (_root, _args, context) => context.state.tenant })),
    },
  });
  const output = plainSerializer('Counts', { fields: { seen: field.json() } });
  const survey = action({
    method: 'GET',
    output,
    async run(_call, context) {
      const names = async () => (await context.call('projects', 'list')).map(({ name }) => name);
      const seen = [await names()];
      context.actAs({ id: 3 });
      seen.push(await names());
      context.actAs({ id: 3 }, { tenant: 2, role: 'owner' });
      return { seen: [...seen, await names()] };
    },
  });
  const performCreate = ({ save }, context) => save({ organisationId: context.state.tenant });
  api.register('projects', modelViewSet(projects, { performCreate, actions: { survey } }));
  api.register('copies', modelViewSet(projects, { singular: 'copy', authenticators: [tokenAuthentication()] }));
  api.register('hooks', modelViewSet(projects, { singular: 'hook', authenticators: [asCy] }));
  api.register('login', tokenLogin());
  const view = (_request, context) => reply(context.state, { headers: { Vary: 'X-Own' } });
  api.route('me', functionView(['GET'], view, { permissions: [allowAny] }));
  return { api, state, projects };
}

const as = (token: string, tenant: number, headers = {}) => ({
  token,
  headers: { 'X-Tenant': `${tenant}`, ...headers },
});
const varies = ({ headers }) => headers.get('vary')?.toLowerCase().split(', ');

afterEach(() => vi.useRealTimers());

describe.each(allProviders)('the state of a request on %s', (provider) => {
  async function open(...options) {
    const declared = tenantApi(...options);
    return { ...declared, ...(await openTenants(provider, declared.api)) };
  }

  it('is worked out once, for rules, permissions, hooks, computed fields, resolvers and views', async () => {
    const { rest, graphql, state, db } = await open();
    const made = await rest('POST', '/api/projects/', { ...as('cy', 2), json: { name: 'New' } });
    expect(made.body).toEqual({ id: 3, name: 'New', role: 'owner' });
    expect(await db.project.count({ where: { organisationId: 2 } })).toBe(2);
    expect((await rest('POST', '/api/projects/', { ...as('bob', 1), json: { name: 'No' } })).status).toBe(403);
    expect((await rest('GET', '/api/me/', as('bob', 1))).body).toEqual({ tenant: 1, role: 'guest' });
    const query = '{ tenant projects { nodes { role } } copy(id: 1) { name } hidden: project(id: 2) { name } }';
    expect((await graphql(query, {}, as('bob', 1))).body).toEqual({
      data: { tenant: 1, projects: { nodes: [{ role: 'guest' }] }, copy: { name: 'Red' }, hidden: null },
    });
    const page = await rest('GET', '/api/projects/1/', as('ann', 1, { Accept: 'text/html' }));
    expect(page.text).toContain('form-destroy');
    expect(state).toHaveBeenCalledTimes(5);
  });

  it('is not worked out again when a transaction is retried', async () => {
    const { rest, state, service } = await open();
    const { database } = service.runtime;
    const transaction = database.transaction.bind(database);
    vi.spyOn(database, 'transaction').mockImplementationOnce(async (work) => {
      await transaction((executor) => work(executor).then(() => Promise.reject(new Error('conflict')))).catch(() => {});
      return transaction(work);
    });
    expect((await rest('POST', '/api/projects/', { ...as('ann', 1), json: { name: 'New' } })).body.role).toBe('owner');
    expect(state).toHaveBeenCalledOnce();
  });

  it('belongs to the user that the authenticators of a viewset find', async () => {
    const { graphql } = await open();
    const { data, errors } = await graphql('{ project(id: 1) { name } hook(id: 1) { name } }', {}, as('ann', 1));
    expect([data, errors[0].message]).toEqual([{ project: { name: 'Red' }, hook: null }, 'You are no member.']);
  });

  it('may refuse, and puts the headers that it read into Vary', async () => {
    const { rest, graphql } = await open();
    const responses = [
      await rest('GET', '/api/projects/', as('ann', 1)),
      await rest('GET', '/api/projects/', as('ann', 2)),
      await rest('GET', '/api/projects/', { token: 'ann' }),
      await rest('GET', '/api/projects/', as('ann', 2, { Accept: 'text/html' })),
      await rest('GET', '/api/me/', as('ann', 1)),
      await graphql('{ project(id: 1) { name } }', {}, as('ann', 1)),
      await graphql('{ tenant }', {}, as('ann', 1)),
    ];
    expect(responses.map(({ status }) => status)).toEqual([200, 403, 403, 403, 200, 200, 200]);
    for (const response of responses) expect(varies(response)).toContain('x-tenant');
    expect(varies(responses[4])).toEqual(['x-tenant', 'accept', 'accept-language', 'authorization', 'x-own']);
    const anonymous = await rest('GET', '/api/projects/');
    expect([anonymous.status, anonymous.headers.get('www-authenticate')]).toEqual([401, 'Token']);
  });

  it('varies by everything when it lists the headers', async () => {
    const { rest } = await open(async ({ request }) => ({ tenant: Number({ ...request.headers }['x-tenant']) }));
    expect(varies(await rest('GET', '/api/me/', as('ann', 1)))).toEqual(['*']);
  });

  it('goes on into context.call, and past actAs unless that is given another', async () => {
    const { rest, state } = await open();
    expect((await rest('GET', '/api/projects/survey/', as('ann', 1))).body.seen).toEqual([['Red'], ['Red'], ['Blue']]);
    expect(state).toHaveBeenCalledOnce();
  });

  it('reads the headers that a script gives, afresh for each call', async () => {
    const { service, db, projects } = await open();
    const caller = { user: { id: 2 }, headers: { 'X-Tenant': '1' } };
    expect(await service.call('projects', 'list', { ...caller, fields: 'name' })).toEqual([{ name: 'Red' }]);
    const bound = service.serializer(projects, caller);
    expect((await bound.represent({ id: 1 })).role).toBe('guest');
    await db.membership.updateMany({ data: { role: 'owner' } });
    expect((await bound.represent({ id: 1 })).role).toBe('owner');
    await expect(service.call('projects', 'list', { user: { id: 2 } })).rejects.toMatchObject({ status: 403 });
  });

  it('is not needed to log in or out', async () => {
    const { rest, graphql, db, state } = await open();
    await db.user.updateMany({ data: { password: await hashPassword('open sesame') } });
    const { token } = (await rest('POST', '/api/login/', { json: { username: 'ann', password: 'open sesame' } })).body;
    expect((await graphql('mutation { revokeToken { revoked } }', {}, { token })).data).toEqual({
      revokeToken: { revoked: true },
    });
    expect(state).not.toHaveBeenCalled();
  });

  it("never replays one tenant's response for another", async () => {
    const { rest, graphql, db } = await open();
    await db.membership.create({ data: { userId: 1, organisationId: 2, role: 'owner' } });
    const sender = (tenant: number) => as('ann', tenant, { 'Idempotency-Key': 'once' });
    const post = (tenant: number) => rest('POST', '/api/projects/', { ...sender(tenant), json: { name: 'New' } });
    const mutate = (tenant: number) =>
      graphql('mutation { createProject(input: { name: "New" }) { id } }', {}, sender(tenant));
    expect([(await post(1)).body.id, (await post(2)).status, (await post(1)).body.id]).toEqual([3, 422, 3]);
    const [first, other, again] = [await mutate(1), await mutate(2), await mutate(1)];
    expect([other.errors[0].extensions.status, again.data]).toEqual([422, first.data]);
    expect(await db.project.count()).toBe(4);
  });

  it('tells tenants apart by the claims that it read, and by no others', async () => {
    const claims = { authenticate: ({ headers }) => ({ user: { id: 1 }, auth: JSON.parse(headers.claims) }) };
    const { rest } = await open(({ auth }) => ({ tenant: auth.tenant, role: 'owner' }), [claims]);
    const post = async (auth: object) => {
      const headers = { claims: JSON.stringify(auth), 'Idempotency-Key': 'once' };
      const { status, body } = await rest('POST', '/api/projects/', { headers, json: { name: 'New' } });
      return body.id ?? status;
    };
    const results = [await post({ tenant: 1, exp: 1 }), await post({ tenant: 1, exp: 2 }), await post({ tenant: 2 })];
    expect(results).toEqual([3, 3, 422]);
  });

  it.each(['REST', 'GraphQL'])('is worked out again when a %s stream checks its credentials', async (surface) => {
    const { rest, url, db } = await open();
    const headers = { Authorization: 'Token bob', 'X-Tenant': '1', 'Content-Type': 'application/json' };
    const body = JSON.stringify({ query: 'subscription { projectChanged { node { role } } }' });
    const stream = await (surface === 'REST'
      ? openStream(`${url}/api/projects/events/`, { headers })
      : openStream(`${url}/graphql`, { method: 'POST', headers, body }));
    vi.useFakeTimers({ toFake: ['Date'] });
    const nextEvent = async () => {
      const { length } = stream.events;
      vi.setSystemTime(Date.now() + 11_000);
      await rest('POST', '/api/projects/', { ...as('ann', 1), json: { name: 'New' } });
      return JSON.stringify(await vi.waitUntil(() => stream.events[length], 20_000));
    };
    await db.membership.updateMany({ where: { userId: 2 }, data: { role: 'member' } });
    expect(await nextEvent()).toContain('"role":"member"');
    await db.membership.deleteMany({ where: { userId: 2 } });
    expect(await nextEvent()).toContain('You are no member.');
    await stream.ended;
  });
});

it('refuses a state that is no function', () => {
  expect(() => define(models, { state: undefined }).createApi().compile()).toThrow('"state" takes a function');
});
