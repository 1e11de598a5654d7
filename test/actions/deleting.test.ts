import { mixins, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { querySql } from '../support/databases.js';
import { providers } from '../support/services.js';
import { openWorkshop, policy, serializer } from '../support/workshop.js';

const databases = providers.flatMap((provider) => [
  [provider, true],
  [provider, false],
]);

describe.each(databases)('deleting on %s, foreign keys: %s', (provider, foreignKeys) => {
  async function open(teamPolicy, options = {}) {
    const viewSets = {
      teams: modelViewSet(serializer('Team', { fields: ['id'] }), options),
      people: modelViewSet(serializer('Person', { fields: ['id', 'team'] })),
    };
    const policies = [policy('Team', teamPolicy), policy('Project', { scope: false })];
    const app = await openWorkshop(provider, viewSets, { policies, foreignKeys });
    await app.db.person.update({
      where: { id: 3 },
      data: { team_id: 2, skills: { connect: { id: 1 } }, badge: { create: { code: 'C' } } },
    });
    await app.db.project.create({ data: { title: 'P', team_id: 2, lead_id: 3, tasks: { create: { title: 'T' } } } });
    return app;
  }

  it('is protected by rows that the caller cannot see, and then changes nothing', async () => {
    const app = await open({ onDelete: { people: 'cascade' } });
    expect((await app.remove('teams/2/')).status).toBe(409);
    expect([await app.db.person.count(), await app.db.badge.count()]).toEqual([3, 1]);
  });

  it('cascades through every level, and clears links', async () => {
    const app = await open({ onDelete: { people: 'cascade', projects: 'cascade' } });
    expect((await app.remove('teams/2/')).status).toBe(204);
    const { person, badge, project, task } = app.db;
    expect([await person.count(), await badge.count(), await project.count(), await task.count()]).toEqual([
      2, 0, 0, 0,
    ]);
    expect(await querySql(app.databaseUrl, 'select * from "_PersonToSkill"')).toEqual([]);
  });

  it('sets null and sets the default', async () => {
    const app = await open({ onDelete: { people: 'setNull', projects: 'setDefault' } });
    await app.remove('teams/2/');
    expect([
      (await app.db.person.findUnique({ where: { id: 3 } })).team_id,
      (await app.db.project.findFirst()).team_id,
    ]).toEqual([null, 1]);
  });

  it('does nothing where told so, and undoes a soft delete by a time', async () => {
    const app = await open(
      { softDelete: 'deleted_at', onDelete: { projects: 'doNothing' } },
      { mixins: [mixins.restore] },
    );
    expect((await app.post('teams/2/restore/')).status).toBe(409);
    expect((await app.remove('teams/2/')).status).toBe(204);
    expect((await app.db.team.findUnique({ where: { id: 2 } })).deleted_at).toBeInstanceOf(Date);
    expect(await app.get('people/3/')).toEqual({ id: 3, team: null });
    // Sending back the null that hides the team does not unlink it.
    await app.put('people/3/', { id: 3, team: null });
    expect((await app.post('teams/2/restore/')).body).toEqual({ id: 2 });
    expect(await app.get('people/3/')).toEqual({ id: 3, team: 2 });
  });

  it('goes through performDestroy, in bulk too', async () => {
    const performDestroy = ({ row, destroy }, { db }) =>
      row.id === 1 ? destroy() : db.team.update({ where: { id: row.id }, data: { name: 'kept' } });
    const app = await open({}, { mixins: [mixins.bulk], performDestroy });
    expect((await app.remove('teams/bulk/', [1, 2])).status).toBe(204);
    expect(await app.db.team.findMany()).toMatchObject([{ id: 2, name: 'kept' }]);
  });

  it('cascades round a cycle', async () => {
    const people = modelViewSet(serializer('Person', { fields: ['id'] }));
    const policies = [policy('Person', { onDelete: { pupils: 'cascade' } })];
    const app = await openWorkshop(provider, { people }, { policies, foreignKeys });
    await app.db.person.update({ where: { id: 1 }, data: { mentor_id: 2 } });
    expect((await app.remove('people/1/')).status).toBe(204);
    expect((await app.get('people/')).results).toEqual([{ id: 3 }]);
  });
});
