// Paths to a hidden value that need declarations of their own.
import {
  allowAny,
  field,
  isAuthenticatedOrReadOnly,
  isOwner,
  isStaff,
  modelViewSet,
  or,
  readOnly,
  tokenAuthentication,
} from 'diptych';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import type { Parsed } from '../support/client.js';
import { openStream } from '../support/events.js';
import { allProviders } from '../support/services.js';
import { ANN, BOB, createApi, openPayroll, ownOrStaff, type Payroll, policy, STAFF, serializer } from './payroll.js';

const options = { authenticators: [tokenAuthentication()], policies: [policy('Person', { scope: true })] };

/** Ann's person earns 5 and mentors Bob's, who earns 9. Both help with task 1, which Bob's leads. */
function serve(provider: (typeof allProviders)[number], api: ReturnType<typeof createApi>): () => Payroll {
  let app: Payroll;
  beforeAll(async () => {
    app = await openPayroll(provider, api);
    await app.db.person.create({ data: { name: 'Ann', owner_id: ANN, salary: 5, note: 'hers' } });
    const secrets = { salary: 9, note: 'his', badge: 'B-7', pin: '1234', mentor_id: 1 };
    await app.db.person.create({ data: { name: 'Bob', owner_id: BOB, ...secrets } });
    const helpers = { connect: [{ id: 1 }, { id: 2 }] };
    await app.db.task.create({ data: { name: 'Task', owner_id: BOB, lead_id: 2, helpers } });
  });
  afterAll(() => app.close());
  return () => app;
}

describe.each(allProviders)('on %s', (provider) => {
  describe('a relation that shows less than the viewset of its rows', () => {
    const api = createApi(options);
    const whole = serializer('Person', { fields: ['id', 'name', 'salary', 'note'] });
    const card = serializer('Person', {
      name: 'Card',
      fields: { label: field.from('name'), note: { canRead: ownOrStaff } },
    });
    const task = serializer('Task', {
      fields: { id: true, lead: { expand: false }, helpers: field.nested(() => card) },
    });
    const asked = { filters: { name: true, salary: true, note: true }, ordering: ['name', 'salary', 'note'] } as const;
    api.register('people', modelViewSet(whole, { permissions: [isStaff], ...asked }));
    api.register('tasks', modelViewSet(task, { filters: { lead: true, helpers: true } }));
    const app = serve(provider, api);
    const count = async (query: string): Promise<number> =>
      (await app().rest('GET', `/api/tasks/?${query}`)).body.count;

    it('leads on to no filter of a field that it leaves out', async () => {
      for (const name of ['helpers__salary', 'lead__salary']) {
        expect(await count(`${name}=9`)).toBe(await count(`${name}=8`));
      }
      for (const query of [
        '{ tasks(where: { helpers: { some: { salary: { equals: 9 } } } }) { totalCount } }',
        '{ tasks(where: { lead: { is: { salary: { equals: 9 } } } }) { totalCount } }',
        '{ task(id: 1) { helpers(where: { salary: { equals: 9 } }) { label } } }',
        '{ task(id: 1) { helpers(ordering: [salary_desc]) { label } } }',
      ]) {
        const { data, errors } = await app().graphql(query);
        expect([data, errors?.[0].extensions.code], query).toEqual([undefined, 'GRAPHQL_VALIDATION_FAILED']);
      }
    });

    it('filters and orders by the fields that it shows, under its own names and rules', async () => {
      expect([await count('helpers__label=Bob'), await count('helpers__label=Cy')]).toEqual([1, 0]);
      expect(await count('helpers__note=his')).toBe(0);
      const query = `{ task(id: 1) {
        found: helpers(where: { note: { equals: "his" } }) { label }
        ordered: helpers(ordering: [note_desc, label_asc]) { label } } }`;
      const [ann, bob] = [{ label: 'Ann' }, { label: 'Bob' }];
      const read = async (user: number): Promise<Parsed> =>
        (await app().graphql(query, {}, { token: app().tokens[user] })).data.task;
      expect(await read(0)).toEqual({ found: [], ordered: [ann, bob] });
      expect(await read(STAFF)).toEqual({ found: [bob], ordered: [bob, ann] });
    });
  });

  describe.each([
    ['its relation', { mentor: { canRead: ownOrStaff } }],
    ['its column', { mentor_id: { canRead: ownOrStaff } }],
  ])('a foreign key with a read rule on %s', (_where, restricted) => {
    const api = createApi(options);
    const fields = { id: true, mentor_name: field.from('mentor.name'), mentees: true, size: field.count('mentees') };
    const person = serializer('Person', { fields: { ...fields, ...restricted } as { id: true } });
    api.register('people', modelViewSet(person));
    const app = serve(provider, api);

    it.each([
      [ANN, [], null],
      [BOB, [2], 'Ann'],
    ])('is hidden from both of its ends, for user %i', async (user, mentees, mentor_name) => {
      const { body } = await app().rest('GET', '/api/people/', { token: app().tokens[user] });
      expect(body.results).toMatchObject([{ mentees, size: mentees.length }, { mentor_name }]);
    });
  });

  describe('the events of a viewset whose `retrieve` allows more than its list', () => {
    const api = createApi(options);
    const brief = serializer('Person', { fields: ['id', 'name'] });
    const whole = serializer('Person', { name: 'WholePerson', fields: ['id', 'name', 'salary'] });
    const people = modelViewSet(brief, { actions: { retrieve: { permissions: [isStaff], serializer: whole } } });
    const tasks = modelViewSet(serializer('Task', { fields: ['id'] }), {
      permissions: [isStaff],
      actions: { retrieve: { permissions: [allowAny] } },
    });
    api.register('people', people);
    api.register('tasks', tasks);
    const app = serve(provider, api);

    it('are restricted as the list is', async () => {
      await expect(openStream(`${app().url}/api/tasks/events/`)).rejects.toThrow('returned 401');
    });

    it('show what the list shows', async () => {
      const stream = await openStream(`${app().url}/api/people/events/`);
      await app().rest('PATCH', '/api/people/1/', { token: app().tokens[STAFF], json: { name: 'Anne' } });
      await vi.waitFor(() => expect(stream.events).toHaveLength(1), { timeout: 20_000 }).finally(stream.close);
      expect(stream.events).toEqual([{ action: 'updated', id: 1, node: { id: 1, name: 'Anne' } }]);
    });
  });

  describe('a write that guesses at a value which its caller may not read', () => {
    const api = createApi(options);
    const person = serializer('Person', {
      fields: {
        id: true,
        name: true,
        note: { canRead: ownOrStaff },
        badge: { canRead: ownOrStaff, createOnly: true },
        pin: { writeOnly: true },
      },
    });
    const task = serializer('Task', { fields: { id: true, lead: field.nested(() => person, { write: 'nested' }) } });
    api.register('people', modelViewSet(person, { permissions: [or(readOnly, isOwner('owner_id'))] }));
    api.register('tasks', modelViewSet(task, { permissions: [isAuthenticatedOrReadOnly] }));
    const app = serve(provider, api);
    const send = async (user: number, lead: object): Promise<number> =>
      (await app().rest('PATCH', '/api/tasks/1/', { token: app().tokens[user], json: { lead } })).status;

    it.each([
      ['note', 'his', 403],
      ['pin', '1234', 403],
      ['badge', 'B-7', 403],
    ])('is refused alike whether the %s is right or wrong', async (name, right, status) => {
      expect([await send(ANN, { [name]: right }), await send(ANN, { [name]: 'wrong' })]).toEqual([status, status]);
    });

    it('still takes back what a read gave', async () => {
      for (const user of [ANN, BOB]) {
        const { body } = await app().rest('GET', '/api/tasks/1/', { token: app().tokens[user] });
        expect(await send(user, body.lead)).toBe(200);
      }
      expect(await app().db.person.findUnique({ where: { id: 2 } })).toMatchObject({ note: 'his', badge: 'B-7' });
    });
  });
});
