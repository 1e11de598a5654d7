import { field, isStaffOrReadOnly, mixins, modelViewSet, readOnlyModelViewSet, ValidationError } from 'diptych';
import { describe, expect, it } from 'vitest';
import { providers } from '../support/services.js';
import { openWorkshop, policy, serializer } from '../support/workshop.js';

const some = [expect.any(String)];
const writable = (child, onRemove) => field.nested(() => child, { write: 'nested', onRemove });

describe.each(providers)('nested writes on %s', (provider) => {
  it('makes, changes and removes a one-to-one under its own rules', async () => {
    const person = serializer('Person', {
      fields: { badge: writable(serializer('Badge', { fields: ['code'] }), 'delete') },
    });
    const app = await openWorkshop(provider, { people: modelViewSet(person) });
    expect((await app.patch('people/1/', { badge: {} })).body).toEqual({ badge: { code: some } });
    await app.patch('people/1/', { badge: { code: 'A' } });
    expect((await app.patch('people/2/', { badge: { code: 'A' } })).body).toEqual({ badge: { code: some } });
    // The serializer has no id, so one that is sent names no row.
    await app.patch('people/2/', { badge: { id: 1, code: 'mine' } });
    expect(await app.db.badge.findUnique({ where: { id: 1 } })).toEqual({ id: 1, code: 'A', person_id: 1 });
    await app.patch('people/2/', { badge: null });
    await app.patch('people/1/', { badge: { code: 'B' } });
    expect(await app.db.badge.findMany()).toEqual([{ id: 1, code: 'B', person_id: 1 }]);
    expect((await app.patch('people/1/', { badge: null })).body).toEqual({ badge: null });
    expect(await app.db.badge.count()).toBe(0);
  });

  it('makes a parent with its children, checked against each other, and two levels deep', async () => {
    const task = serializer('Task', { fields: ['id', 'title', 'hours', 'project'] });
    const project = serializer('Project', { fields: { id: true, title: true, tasks: writable(task, 'delete') } });
    const team = serializer('Team', { fields: { slug: true, projects: writable(project, 'delete') } });
    const app = await openWorkshop(provider, { teams: modelViewSet(team) });
    const twins = {
      slug: 'x',
      projects: [
        { title: 'P', tasks: [{ title: 'a' }] },
        { title: 'Q', tasks: [{ title: 'a' }, { title: 'a' }] },
      ],
    };
    expect((await app.post('teams/', twins)).body).toEqual({
      projects: [{}, { tasks: [{}, { non_field_errors: some }] }],
    });
    expect(await app.db.project.count()).toBe(0);
    twins.projects[1].tasks.pop();
    const { body } = await app.post('teams/', twins);
    expect(body.projects.map(({ id, tasks }) => [id, tasks.map((one) => one.project)])).toEqual([
      [1, [1]],
      [2, [2]],
    ]);
    expect((await app.put('teams/3/', body)).body).toEqual(body);
    await app.patch('teams/3/', { projects: [{ id: 2, tasks: [{ id: 2, hours: 5 }] }] });
    expect(await app.db.task.findMany()).toMatchObject([{ id: 2, title: 'a', hours: 5 }]);
  });

  it('links free rows and unlinks dropped ones, but takes none from another parent', async () => {
    const person = serializer('Person', { fields: ['id', 'name'] });
    const app = await openWorkshop(provider, {
      teams: modelViewSet(serializer('Team', { fields: { people: writable(person) } })),
      squads: modelViewSet(serializer('Team', { fields: { people: { write: 'ids' } } })),
    });
    expect((await app.patch('teams/2/', { people: [{ id: 1 }, { id: 3 }, { id: 3 }] })).body).toEqual({
      people: [{ id: some }, {}, { id: some }],
    });
    expect((await app.patch('squads/2/', { people: [1] })).body).toEqual({ people: some });
    await app.patch('teams/1/', { people: [{ id: 1 }, { id: 3, name: 'Cyrus' }, { name: 'Di' }] });
    await app.patch('squads/2/', { people: [2] });
    const people = await app.db.person.findMany({ orderBy: { id: 'asc' } });
    expect(people.map(({ name, team_id }) => `${name} ${team_id}`)).toEqual(['Ann 1', 'Bob 2', 'Cyrus 1', 'Di 1']);
  });

  it("writes a many-to-many and a to-one, under the permissions of the child's viewset", async () => {
    const skill = serializer('Skill', { fields: ['id', 'name'] });
    const team = serializer('Team', { fields: ['id', 'slug'] });
    const app = await openWorkshop(provider, {
      skills: modelViewSet(skill, { permissions: [isStaffOrReadOnly] }),
      people: modelViewSet(serializer('Person', { fields: { skills: writable(skill), team: writable(team) } })),
    });
    const names = async (json, as) => (await app.patch('people/3/', json, as)).body.skills.map(({ name }) => name);
    expect(await names({ skills: [{ id: 1, name: 'sql' }, { id: 2 }] }, 3)).toEqual(['sql', 'css']);
    expect((await app.patch('people/3/', { skills: [{ id: 1, name: 'nosql' }] }, 3)).status).toBe(403);
    expect((await app.patch('people/3/', { skills: [{ name: 'go' }] }, 3)).status).toBe(403);
    expect(await names({ skills: [{ id: 1, name: 'nosql' }, { name: 'go' }] }, 1)).toEqual(['nosql', 'go']);
    expect(await app.db.skill.count()).toBe(4);

    expect((await app.patch('people/3/', { team: { slug: 'green' } })).body.team).toEqual({ id: 3, slug: 'green' });
    expect((await app.patch('people/3/', { team: { id: 2 } })).body.team).toEqual({ id: 2, slug: 'blue' });
    expect((await app.patch('people/3/', { team: null })).body.team).toBeNull();
    expect(await app.db.team.count()).toBe(3);
  });

  it('matches the rows of a through model by the rest of their key', async () => {
    const assignment = serializer('Assignment', { fields: ['person', 'role'] });
    const project = serializer('Project', { fields: { title: true, assignments: writable(assignment, 'delete') } });
    const app = await openWorkshop(provider, { projects: modelViewSet(project) });
    await app.post('projects/', { title: 'P', assignments: [{ person: 1, role: 'boss' }, { person: 2 }] });
    const { body } = await app.patch('projects/1/', { assignments: [{ person: 1 }, { person: 3, role: 'guest' }] });
    expect(body.assignments).toEqual([
      { person: 1, role: 'boss' },
      { person: 3, role: 'guest' },
    ]);
  });

  it('keeps and removes links through a model with required columns, and says why an id cannot add one', async () => {
    const team = serializer('Team', { fields: { name: true, leads: field.from('projects.lead', { write: 'ids' }) } });
    const app = await openWorkshop(provider, { teams: modelViewSet(team) });
    await app.db.project.createMany({ data: [1, 2].map((lead_id) => ({ title: 'P', team_id: 1, lead_id })) });
    const message =
      'An id alone cannot add a link here, because each Project also needs: title. Create the Project itself.';
    expect(await app.patch('teams/1/', { name: 'Rose', leads: [1, 3] })).toMatchObject({
      status: 400,
      body: { leads: [message] },
    });
    const { errors } = await app.graphql('mutation { updateTeam(id: 1, input: { leads: [1, 3] }) { name } }');
    expect(errors[0].extensions.status).toBe(400);
    expect(JSON.stringify(errors[0])).toContain(message);
    expect(await app.get('teams/1/')).toEqual({ name: 'Red', leads: [1, 2] });
    expect((await app.patch('teams/1/', { leads: [2] })).body).toEqual({ name: 'Red', leads: [2] });
  });

  it("keeps to the scope of the child's viewset, and without its action writes only the parent's own rows", async () => {
    const skill = serializer('Skill', { fields: ['id', 'name'] });
    const team = serializer('Team', { fields: ['id', 'slug'] });
    const project = serializer('Project', { fields: ['id', 'title'] });
    const fields = { skills: writable(skill, 'delete'), team: writable(team), projects: writable(project, 'delete') };
    const viewSets = {
      skills: modelViewSet(skill, { scope: { secret: false } }),
      teams: readOnlyModelViewSet(team),
      projects: readOnlyModelViewSet(project),
      people: modelViewSet(serializer('Person', { fields })),
    };
    const app = await openWorkshop(provider, viewSets, { policies: [policy('Skill', { scope: true })] });
    await app.db.project.create({ data: { title: 'free' } });
    const attempts = [
      [{ skills: [{ id: 3, name: 'x' }] }, 403],
      [{ skills: [{ id: 1, name: 'x' }, { id: 3 }] }, 200],
      [{ skills: [] }, 403],
      [{ team: { id: 2, slug: 'x' } }, 403],
      [{ team: { slug: 'x' } }, 403],
      [{ team: { id: 2, slug: 'blue' } }, 200],
      [{ projects: [{ id: 1, title: 'x' }] }, 403],
      [{ projects: [{ title: 'a' }, { title: 'b' }] }, 200],
      [{ projects: [{ id: 2, title: 'c' }] }, 200],
    ];
    for (const [json, status] of attempts)
      expect([json, (await app.patch('people/3/', json)).status]).toEqual([json, status]);
    expect((await app.db.project.findMany({ orderBy: { id: 'asc' } })).map(({ title }) => title)).toEqual([
      'free',
      'c',
    ]);
  });

  it("holds a relation's write rule and hook from its other end, and on a nested route", async () => {
    const staff = ({ user }) => user.is_staff;
    const validate = ({ slug }) => {
      if (slug === 'blue') throw new ValidationError('full');
    };
    const person = serializer('Person', {
      fields: { id: true, name: true, team: { canWrite: staff, validate }, skills: { canWrite: staff } },
    });
    const app = await openWorkshop(provider, {
      people: modelViewSet(person, { parents: { teams: 'team' } }),
      teams: modelViewSet(serializer('Team', { fields: { people: { write: 'ids' } } })),
      squads: modelViewSet(serializer('Team', { fields: { people: writable(person) } })),
      skills: modelViewSet(serializer('Skill', { fields: ['name', 'people'] }), { mixins: [mixins.bulk] }),
    });
    const kept = [{ id: 1 }, { id: 2 }];
    const refused = [
      await app.patch('teams/1/', { people: [1] }, 2),
      await app.patch('teams/1/', { people: [1, 2, 3] }, 2),
      await app.patch('squads/1/', { people: [{ id: 1 }] }, 2),
      await app.patch('squads/1/', { people: [...kept, { id: 3 }] }, 2),
      await app.patch('squads/1/', { people: [...kept, { name: 'Di' }] }, 2),
      await app.patch('skills/1/', { people: [2] }, 2),
      await app.post('skills/bulk/', [{ name: 'go', people: [2] }], 2),
      await app.post('teams/1/people/', { name: 'Di' }, 2),
    ];
    expect(refused.map(({ status }) => status)).toEqual(refused.map(() => 403));
    expect((await app.patch('squads/1/', { people: [{ id: 1 }, { id: 2, name: 'Bo' }] }, 2)).status).toBe(200);
    expect((await app.patch('teams/1/', { people: [1, 3] }, 1)).body).toEqual({ people: [1, 3] });
    expect((await app.post('teams/1/people/', { name: 'Di' }, 1)).body.team).toBe(1);
    expect((await app.post('teams/2/people/', { name: 'Ed' }, 1)).body).toEqual({ team: ['full'] });
  });

  it('takes back unchanged children and links from a caller who may not write them', async () => {
    const task = serializer('Task', { fields: ['id', 'title'] });
    const project = serializer('Project', {
      fields: {
        tasks: field.nested(() => task, { write: 'nested', onRemove: 'delete', canWrite: false }),
        crew: field.from('assignments.person', { write: 'ids', canWrite: false }),
      },
    });
    const app = await openWorkshop(provider, { projects: modelViewSet(project) });
    const data = { title: 'P', tasks: { create: { title: 'T' } }, assignments: { create: { person_id: 2 } } };
    await app.db.project.create({ data });
    expect((await app.put('projects/1/', await app.get('projects/1/'))).status).toBe(200);
    for (const json of [
      { tasks: [] },
      { tasks: [{ id: 1, title: 'U' }] },
      { tasks: [{ id: 1 }, { title: 'U' }] },
      { crew: [1] },
    ])
      expect((await app.patch('projects/1/', json)).status).toBe(403);
  });
});
