import { field, isStaffOrReadOnly, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { providers } from '../support/services.js';
import { openWorkshop, serializer } from '../support/workshop.js';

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
    expect((await app.patch('people/2/', { badge: { id: 1, code: 'mine' } })).body).toEqual({ badge: { id: some } });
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
});
