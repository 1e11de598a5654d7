import { randomUUID } from 'node:crypto';
import { allowAny, define, field, mixins, modelViewSet, tokenAuthentication } from 'diptych';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Caller, perform } from '../../src/actions/index.js';
import { models } from '../fixtures/tenants/generated/models.js';
import { openStream } from '../support/events.js';
import { openApi } from '../support/open-api.js';
import { hasRedis, providers, redisUrl } from '../support/services.js';
import { member, openTenants } from '../support/tenants.js';

const { serializer, policy, createApi } = define(models, { user: 'User' });
const viewSet = modelViewSet.extend({ mixins: [mixins.bulk] });

/** Guests see the issues of their organisation, and owners the confidential ones too. */
const byMembership = (context) => ({
  OR: [
    { confidential: false, project: { organisation: member(context) } },
    { project: { organisation: member(context, 'owner') } },
  ],
});

function tracker({ scope = byMembership, soft = false } = {}) {
  const softly = (softDelete: string, onDelete = {}) => (soft ? { softDelete, onDelete } : {});
  const memberships = serializer('Membership', { fields: ['userId', 'role'] });
  const projects = serializer('Project', { fields: ['id', 'name'] });
  const replaced = (of) => field.nested(() => of, { write: 'nested', onRemove: 'delete' });
  const api = createApi({
    authenticators: [tokenAuthentication()],
    permissions: [allowAny],
    policies: [
      policy(
        'Organisation',
        softly('deletedAt', { projects: 'cascade', memberships: 'cascade', residents: 'setNull' }),
      ),
      policy('Membership', { scope: (context) => ({ organisation: member(context) }), ...softly('deleted') }),
      policy('Project', softly('deleted', { issues: 'cascade' })),
      policy('Issue', { scope, ...softly('deleted') }),
    ],
  });
  const fields = { id: true, projects: replaced(projects), memberships: replaced(memberships) } as const;
  const unwatched = { actions: { events: false } } as const;
  return api
    .register('organisations', viewSet(serializer('Organisation', { fields }), unwatched))
    .register('users', viewSet(serializer('User', { fields: ['id'] }), unwatched))
    .register('memberships', viewSet(memberships))
    .register('issues', viewSet(serializer('Issue', { fields: ['id', 'project', 'title'] })));
}

/** Returns a function that gives what has been heard, up to an event that the test causes last. */
async function listen(url: string, surface: string, token: string, resource = 'issue') {
  const headers = { Authorization: `Token ${token}`, 'Content-Type': 'application/json' };
  const body = JSON.stringify({ query: `subscription { changed: ${resource}Changed { action id } }` });
  const stream = await (surface === 'REST'
    ? openStream(`${url}/api/${resource}s/events/`, { headers })
    : openStream(`${url}/graphql`, { method: 'POST', headers, body }));
  onTestFinished(stream.close);
  const heard = () =>
    stream.events
      .map((event) => event.data?.changed ?? event)
      .map(({ action, id }) => `${action} ${JSON.stringify(id).replaceAll('"', '')}`);
  return async (count: number) => {
    await vi.waitFor(() => expect(heard().length).toBeGreaterThanOrEqual(count), 20_000);
    return heard();
  };
}

/** Issue 1, and issue 2 which is confidential, are in organisation 1. Everybody can see the issues of project 3. */
async function openTracker(provider, options = {}, settings = {}) {
  const app = await openTenants(provider, tracker(options), settings);
  const { db } = app;
  const everybody = [1, 2, 3].map((id) => ({ id }));
  await db.organisation.create({
    data: {
      name: 'Commons',
      memberships: { create: everybody.map(({ id }) => ({ userId: id })) },
      projects: { create: { name: 'Commons', watchers: { connect: everybody } } },
    },
  });
  for (const confidential of [false, true])
    await db.issue.create({ data: { projectId: 1, title: 'Old', confidential } });
  const writeLast = () => app.rest('POST', '/api/issues/', { token: 'cy', json: { project: 3, title: 'Last' } });
  return { ...app, writeLast };
}

const issues = (count: number, project: number) =>
  Array.from({ length: count }, () => ({ project, title: 'Imported' }));

describe.each(providers)('events on %s', (provider) => {
  it.each(['REST', 'GraphQL'])("another tenant's traffic does not end a %s stream", async (surface) => {
    const { url, rest, writeLast } = await openTracker(provider, {}, { limits: { subscriberBacklog: 3 } });
    const heard = await listen(url, surface, 'cy');
    await rest('POST', '/api/issues/bulk/', { token: 'cy', json: issues(1, 2) });
    await rest('POST', '/api/issues/bulk/', { token: 'ann', json: [...issues(600, 1), ...issues(1, 3)] });
    await rest('DELETE', '/api/organisations/1/', { token: 'ann' });
    await writeLast();
    expect((await heard(3)).map((event) => event.split(' ')[0])).toEqual(['created', 'created', 'created']);
    expect((await heard(3)).slice(0, 2)).toEqual(['created 3', 'created 604']);
  });

  it('cuts off a subscriber that does not read, by the events that it may see alone', async () => {
    const { service, rest } = await openTracker(provider, {}, { limits: { subscriberBacklog: 3 } });
    const { runtime } = service;
    const version = runtime.registry.defaultVersion;
    const resource = version.resources.get('issues');
    const subscribe = async (id: number) => {
      const caller = new Caller(runtime, { request: { headers: {} }, version, language: 'en' });
      caller.assume({ id });
      return (await perform(caller, resource, resource.actions.get('events'), {})).events;
    };
    const [bob, cy] = [await subscribe(2), await subscribe(3)];
    for (const project of [3, 1, 1, 3, 1, 1, 1, 3])
      await rest('POST', '/api/issues/bulk/', { token: 'ann', json: issues(1, project) });
    await vi.waitUntil(() => bob.ended, 20_000);
    await expect(bob.next()).rejects.toMatchObject({ status: 429 });
    expect([await cy.next(), await cy.next(), await cy.next()].map(({ value }) => value.id)).toEqual([3, 6, 10]);
  });

  describe.each([false, true])('with soft deletes: %s', (soft) => {
    it.each(['REST', 'GraphQL'])('those who saw a row hear on %s of its delete by a cascade', async (surface) => {
      const { url, rest, db, writeLast } = await openTracker(provider, { soft });
      // A membership that ended earlier does not come back with the rest.
      if (soft) await db.membership.create({ data: { userId: 3, organisationId: 1, deleted: true } });
      const [ann, bob, cy] = await Promise.all(['ann', 'bob', 'cy'].map((token) => listen(url, surface, token)));
      const memberships = await listen(url, surface, 'bob', 'membership');
      expect((await rest('DELETE', '/api/organisations/1/', { token: 'ann' })).status).toBe(204);
      const last = `created ${(await writeLast()).body.id}`;
      expect((await ann(3)).toSorted()).toEqual([last, 'deleted 1', 'deleted 2']);
      expect([await bob(2), await cy(1)]).toEqual([['deleted 1', last], [last]]);
      expect(await memberships(2)).toHaveLength(2);
    });

    it.each([
      ['a link of a many-to-many', ({ user }) => ({ project: { watchers: { some: { id: user.id } } } })],
      [
        'a key that is set to null',
        ({ user }) => ({ project: { organisation: { residents: { some: { id: user.id } } } } }),
      ],
      ['a negation', ({ user }) => ({ project: { NOT: { watchers: { none: { id: user.id } } } } })],
      ['a secret', ({ user }) => ({ project: { organisation: user.id === 2 ? {} : { apiKey: '' } } })],
    ])('a scope may pass through %s', async (_what, rule) => {
      const scope = (context) => ({ OR: [{ projectId: 3 }, rule(context)] });
      const { url, rest, db, writeLast } = await openTracker(provider, { soft, scope });
      await db.user.update({ where: { id: 2 }, data: { homeId: 1, watching: { connect: { id: 1 } } } });
      await db.organisation.update({ where: { id: 1 }, data: { apiKey: 'hush' } });
      const [bob, cy] = await Promise.all(['bob', 'cy'].map((token) => listen(url, 'REST', token)));
      await rest('DELETE', '/api/organisations/1/', { token: 'ann' });
      const last = `created ${(await writeLast()).body.id}`;
      expect([(await bob(3)).toSorted(), await cy(1)]).toEqual([[last, 'deleted 1', 'deleted 2'], [last]]);
    });
  });

  it('tells a member who leaves with the write, and not one who joins with it', async () => {
    const { url, rest, writeLast } = await openTracker(provider);
    const [bob, cy] = await Promise.all(['bob', 'cy'].map((token) => listen(url, 'REST', token)));
    const json = { projects: [], memberships: [{ userId: 1 }, { userId: 3 }] };
    expect((await rest('PATCH', '/api/organisations/1/', { token: 'ann', json })).body).toMatchObject(json);
    const last = `created ${(await writeLast()).body.id}`;
    expect([await bob(2), await cy(1)]).toEqual([['deleted 1', last], [last]]);
  });

  it.skipIf(!hasRedis)('reaches other instances, in messages that hold no secret and that 0.1 can read', async () => {
    const settings = { redisUrl, redisPrefix: `${randomUUID()}:` };
    const { rest, db, databaseUrl, writeLast } = await openTracker(provider, {}, settings);
    const other = await openApi(tracker(), databaseUrl, settings);
    const listener = new Redis(redisUrl);
    onTestFinished(() => other.close().finally(() => listener.disconnect()));
    const messages: string[] = [];
    await listener.on('message', (_channel, text) => messages.push(text)).subscribe(`${settings.redisPrefix}changes`);
    await db.organisation.updateMany({ data: { apiKey: 'hush-key' } });
    await db.user.update({ where: { id: 1 }, data: { password: 'hush-hash', tokens: { create: { digest: 'hush' } } } });
    const [bob, cy] = await Promise.all(['bob', 'cy'].map((token) => listen(other.url, 'GraphQL', token)));
    await rest('DELETE', '/api/organisations/1/', { token: 'ann' });
    await rest('DELETE', '/api/users/1/', { token: 'ann' });
    const last = `created ${(await writeLast()).body.id}`;
    expect([await bob(2), await cy(1)]).toEqual([['deleted 1', last], [last]]);
    await vi.waitUntil(() => messages.length === 3, 20_000);
    expect(messages[1]).toContain('"username":"ann"');
    expect(messages.join()).not.toContain('hush');
    expect(JSON.parse(messages[0]).changes).toContainEqual({
      model: 'Issue',
      action: 'deleted',
      key: ['1'],
      last: { id: 1, projectId: 1, authorId: null, title: 'Old', confidential: 0, deleted: 0 },
    });
  });
});
