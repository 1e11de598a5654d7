import { createView, field, jsonRenderer, modelViewSet, readOnlyModelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { openWorkshop, policy, serializer } from '../support/workshop.js';

describe("a relation's serializer", () => {
  const policies = [policy('Person', { scope: true })];
  const hire = serializer('Person', { name: 'Hire', fields: ['id', 'name', 'salary'] });
  const person = serializer('Person', { fields: ['id', 'name'] });
  const hires = createView(hire, { singular: 'hire' });
  const badges = (depth = 0) => modelViewSet(serializer('Badge', { fields: ['id', 'person'], depth }));

  async function open(viewSets: object): ReturnType<typeof openWorkshop> {
    const app = await openWorkshop('sqlite', viewSets, { policies });
    await app.db.badge.create({ data: { code: 'a', person_id: 1 } });
    return app;
  }

  it('is that of the first viewset that can read, under the name which that viewset gives it', async () => {
    const app = await open({ hires, badges: badges(), members: readOnlyModelViewSet(person) });
    expect((await app.get('badges/1/?expand=person')).person).toEqual({ id: 1, name: 'Ann' });
    expect((await app.graphql('{ badge(id: 1) { person { salary } } }')).errors[0].message).toMatch(
      /"salary".*"Member"/,
    );
  });

  it('is the one that the reads use, where the viewset has another for writes', async () => {
    const actions = { list: { serializer: person }, retrieve: { serializer: person } };
    const app = await open({ people: modelViewSet(hire, { actions }), badges: badges(1) });
    expect((await app.get('badges/1/')).person).toEqual({ id: 1, name: 'Ann' });
  });

  it.each([0, 1])('is none at depth %i, where no viewset can read', async (depth) => {
    const app = await open({ hires, badges: badges(depth) });
    expect((await app.get('badges/1/')).person).toBe(1);
    expect(JSON.stringify(await app.get('badges/1/?expand=person'))).not.toContain('Ann');
    expect((await app.graphql('{ badge(id: 1) { person } }')).data).toEqual({ badge: { person: 1 } });
  });
});

describe('a forward relation with onRequest', () => {
  const badge = serializer('Badge', { fields: { code: true, person: { onRequest: true } } });

  it('is needed by a create on both surfaces, and stays as it is afterwards', async () => {
    const app = await openWorkshop('sqlite', { badges: modelViewSet(badge) });
    expect(Object.keys((await app.post('badges/', { code: 'a' })).body)).toEqual(['person']);
    expect((await app.post('badges/', { code: 'a', person: 2 })).body).toEqual({ code: 'a' });
    const { data } = await app.graphql('mutation { createBadge(input: { code: "b", person: 3 }) { person } }');
    expect(data).toEqual({ createBadge: { person: 3 } });
    expect((await app.put('badges/1/', await app.get('badges/1/'))).status).toBe(200);
    expect((await app.patch('badges/1/', { person: 1 })).status).toBe(400);
    expect(await app.get('badges/1/?fields=person')).toEqual({ person: 2 });
  });

  it('may still be supplied by a hook, which has the last word', async () => {
    const badges = modelViewSet(badge, { performCreate: ({ save }, { user }) => save({ person_id: user.id }) });
    const app = await openWorkshop('sqlite', { badges });
    await app.post('badges/', { code: 'a' }, 2);
    await app.post('badges/', { code: 'b', person: 1 }, 3);
    expect((await app.get('badges/?fields=person')).results).toEqual([{ person: 2 }, { person: 3 }]);
  });

  it.each([{ holder: field.from('person') }, { person_id: { readOnly: false } }])(
    'leaves the writing to another field that does it',
    async (fields) => {
      const app = await openWorkshop('sqlite', { badges: modelViewSet(badge.extend({ fields })) });
      expect((await app.post('badges/', { code: 'a', holder: 2, person_id: 2 })).status).toBe(201);
    },
  );
});

it('lets GraphQL name the row of a single nested child, as REST does', async () => {
  const team = serializer('Team', { fields: ['id', 'slug'] });
  const fields = { id: true, team: field.nested(() => team, { write: 'nested' }) };
  const app = await openWorkshop('sqlite', { people: modelViewSet(serializer('Person', { fields })) });
  const { data } = await app.graphql('mutation { updatePerson(id: 1, input: { team: { id: 2 } }) { team { slug } } }');
  expect(data).toEqual({ updatePerson: { team: { slug: 'blue' } } });
});

it('reads an empty file name as null on both surfaces', async () => {
  const teams = modelViewSet(serializer('Team', { fields: { name: field.file() } }));
  const app = await openWorkshop('sqlite', { teams });
  await app.db.team.update({ where: { id: 2 }, data: { name: '' } });
  const rows = [{ name: `${app.url}/media/Red` }, { name: null }];
  expect((await app.get('teams/')).results).toEqual(rows);
  expect((await app.graphql('{ teams { nodes { name } } }')).body).toEqual({ data: { teams: { nodes: rows } } });
});

it("keeps the names that version 0.1 gave a compiled field's read rules", async () => {
  const person = serializer('Person', { fields: { id: true, salary: { canRead: false } } });
  const render = (_response, { resource }) =>
    JSON.stringify(['id', 'salary'].map((name) => resource.listing.ordering.get(name).guards.length));
  const people = modelViewSet(person, { ordering: ['id', 'salary'], renderers: [{ ...jsonRenderer, render }] });
  const app = await openWorkshop('sqlite', { people });
  expect(await app.get('people/')).toEqual([0, 1]);
});
