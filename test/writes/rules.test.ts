import { action, field, mixins, modelViewSet } from 'diptych';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  GUEST,
  inTeam,
  joined,
  LEAD,
  led,
  openBoard,
  policy,
  STRANGER,
  serializer,
  surfacesAndProviders,
} from '../support/board.js';
import { runSql } from '../support/databases.js';

const nested = (child, options = {}) => field.nested(() => child, { write: 'nested', required: false, ...options });
const team = serializer('Team', { fields: ['id', 'slug', 'level'] });
const member = serializer('Member', { fields: ['id', 'team', 'owner', 'level'] });
const issue = serializer('Issue', { fields: ['id', 'team', 'level'] });

describe.each(surfacesAndProviders)('write rules on $surface and $provider', (setup) => {
  it.each([
    ['scope', { scope: inTeam(joined) }],
    ['canCreate', { canCreate: inTeam(led) }],
    ['canWrite', { fields: { level: { canWrite: inTeam(led) } } }],
  ])('let no membership meet its own %s, but let a founder nest the first', async (_rule, rules) => {
    const founded = team.extend({ fields: { members: nested(member, { onRemove: 'delete' }) } });
    const viewSets = { teams: modelViewSet(founded), members: modelViewSet(member) };
    const { write, db } = await openBoard(setup, viewSets, { policies: [policy('Member', rules)] });
    const own = { owner: STRANGER, level: 2 };
    expect(await write(STRANGER, 'create', 'member', { ...own, team: 1 })).toBe(403);
    expect(
      await write(STRANGER, 'update', ['team', 1], { members: [{ id: 1 }, { id: 2 }, own].slice(rules.scope ? 2 : 0) }),
    ).toBe(403);
    expect(await db.member.count()).toBe(3);
    expect(await write(STRANGER, 'create', 'team', { members: [own] })).toBe(200);
    expect(await write(LEAD, 'create', 'member', { ...own, team: 1 })).toBe(200);
  });

  it.each([
    ['the raw client', ({ db }, data) => db.member.create({ data })],
    [
      'context.call',
      ({ call }, { team_id, owner_id }) =>
        call('members', 'create', { input: { team: team_id, owner: owner_id, level: 2 } }),
    ],
  ])('let a save hook make the founder a member, by %s', async (way, enrol) => {
    const performCreate = async ({ save }, context) => {
      const row = await save();
      await enrol(context, { team_id: row.id, owner_id: context.user.id, level: 2 });
      return row;
    };
    // A call can name only a team that its caller sees already.
    const scope = way === 'context.call' ? true : joined;
    const { write, db } = await openBoard(
      setup,
      { teams: modelViewSet(team, { performCreate }), members: modelViewSet(member) },
      { policies: [policy('Team', { scope, canCreate: led }), policy('Member', { canCreate: inTeam(led) })] },
    );
    expect(await write(GUEST, 'create', 'team', { slug: 'green' })).toBe(200);
    expect(await db.member.findMany({ where: { team: { slug: 'green' } } })).toMatchObject([{ owner_id: GUEST }]);
  });

  describe.each([true, false])('for a sign-up with atomic: %s', (atomic) => {
    const seat = serializer('Member', { fields: { id: true, level: true, team: nested(team) } });
    const user = serializer('User', { fields: { id: true, name: true, members: nested(seat) } });
    const users = modelViewSet(user, {
      actions: { create: { atomic } },
      async performCreate({ save }, { actAs }) {
        const row = await save();
        actAs(row);
        return row;
      },
    });
    const onlySelf = ({ user }) => user !== null && { id: user.id };

    it('test canCreate as the anonymous caller, and the scope as the new user', async () => {
      const canCreate = ({ user }) => user === null && { name: { not: 'root' } };
      const { write, db } = await openBoard(
        setup,
        { users },
        { policies: [policy('User', { scope: onlySelf, canCreate })] },
      );
      expect(await write(null, 'create', 'user', { name: 'root' })).toBe(403);
      expect(await write(GUEST, 'create', 'user', { name: 'twin' })).toBe(403);
      expect(await write(null, 'create', 'user', { name: 'lead' })).toBe(400);
      expect(await write(null, 'create', 'user', { name: 'new' })).toBe(200);
      expect(await db.user.count()).toBe(4);
    });

    it.each(['scope', 'canCreate'])("let it found a team, and not join a stranger's, under a %s", async (rule) => {
      // The rows are saved before the hook acts as their user, so canCreate must not turn every anonymous caller away.
      const rules = { scope: inTeam(led), canCreate: ({ user }) => inTeam(led)({ user: user ?? { id: 0 } }) };
      const policies = [policy('User', { scope: onlySelf }), policy('Member', { [rule]: rules[rule] })];
      const { write, db } = await openBoard(setup, { users }, { policies });
      const signUp = (team) => write(null, 'create', 'user', { name: 'new', members: [{ level: 2, team }] });
      expect(await signUp({ id: 1 })).toBe(403);
      expect([await db.user.count(), await db.member.count()]).toEqual([3, 3]);
      expect(await signUp({ slug: 'green' })).toBe(200);
      expect(await db.member.count({ where: { owner: { name: 'new' }, team: { slug: 'green' } } })).toBe(1);
    });
  });

  it('store nothing of a refused save in an action that is not atomic', async () => {
    const saving = (values) => action({ detail: true, atomic: false, run: ({ save }) => save(values) });
    const issues = modelViewSet(issue, { actions: { move: saving({ team_id: 2 }), raise: saving({ level: 1 }) } });
    const { write, db } = await openBoard(
      setup,
      { issues },
      { policies: [policy('Issue', { scope: inTeam(joined) })] },
    );
    expect(await write(GUEST, 'raise', ['issue', 1])).toBe(200);
    expect(await write(GUEST, 'move', ['issue', 1])).toBe(403);
    expect(await db.issue.findUnique({ where: { id: 1 } })).toMatchObject({ team_id: 1, level: 1 });
  });

  it('restore under canUpdate where there is no canDelete, and keep a hidden link hidden', async () => {
    const policies = [
      policy('Team', { scope: false }),
      policy('Issue', { softDelete: 'deleted', canUpdate: inTeam(led) }),
    ];
    const issues = modelViewSet(issue, { mixins: [mixins.restore] });
    const { write, read, db } = await openBoard(setup, { issues }, { policies });
    await db.issue.updateMany({ data: { deleted: true } });
    expect(await write(GUEST, 'restore', ['issue', 1])).toBe(403);
    expect(await write(LEAD, 'restore', ['issue', 1])).toBe(200);
    expect(await read(LEAD, ['issue', 1], 'team')).toEqual({ team: null });
    expect(await db.issue.findUnique({ where: { id: 1 } })).toMatchObject({ team_id: 1, deleted: false });
  });

  it('give a 403 before the error of a unique rule', async () => {
    const isLead = ({ user }) => ({ owner_id: user.id });
    const owned = team.extend({ fields: { owner_id: true } });
    const { write } = await openBoard(
      setup,
      { teams: modelViewSet(owned) },
      { policies: [policy('Team', { canCreate: isLead, canUpdate: led, afterUpdate: { level: 0 } })] },
    );
    expect(await write(GUEST, 'create', 'team', { slug: 'blue', owner_id: LEAD })).toBe(403);
    expect(await write(LEAD, 'create', 'team', { slug: 'blue', owner_id: LEAD })).toBe(400);
    expect(await write(GUEST, 'update', ['team', 1], { slug: 'blue' })).toBe(403);
    expect(await write(LEAD, 'update', ['team', 1], { slug: 'blue', level: 1 })).toBe(403);
    expect(await write(LEAD, 'update', ['team', 1], { slug: 'blue' })).toBe(400);
  });

  it.each([
    ['scope', { scope: inTeam(led) }],
    ['canCreate', { canCreate: inTeam(led) }],
    ['canWrite', { fields: { level: { canWrite: inTeam(led) } } }],
  ])("give the 403 of a %s before the error of the database's constraint", async (_rule, rules) => {
    const policies = [policy('Issue', rules)];
    const { write, databaseUrl } = await openBoard(setup, { issues: modelViewSet(issue) }, { policies });
    await runSql(databaseUrl, 'create unique index one_of_each_level on "Issue" (team_id, level)');
    onTestFinished(() => runSql(databaseUrl, 'drop index one_of_each_level'));
    expect(await write(GUEST, 'create', 'issue', { team: 1, level: 0 })).toBe(403);
    expect(await write(LEAD, 'create', 'issue', { team: 1, level: 0 })).toBe(400);
  });

  it('give a 403 before the error of a protect rule, for a row that the cascade reaches too', async () => {
    const policies = [
      policy('Team', { canDelete: joined, onDelete: { issues: 'protect' } }),
      policy('Member', { canDelete: inTeam(led) }),
    ];
    const { write } = await openBoard(setup, { teams: modelViewSet(team) }, { policies });
    expect(await write(STRANGER, 'delete', ['team', 1])).toBe(403);
    expect(await write(GUEST, 'delete', ['team', 1])).toBe(403);
    expect(await write(LEAD, 'delete', ['team', 1])).toBe(409);
  });

  it('tell onChange of the far end of a many-to-many that only one end can write', async () => {
    const told = [];
    const onChange = ({ action, after }) => void told.push([action, after.id]);
    const issues = modelViewSet(issue.extend({ fields: { tags: { write: 'ids' } } }));
    const { write } = await openBoard(setup, { issues }, { policies: [policy('Tag', { onChange })] });
    for (const tags of [[2], [2], []]) expect(await write(LEAD, 'update', ['issue', 1], { tags })).toBe(200);
    expect(told).toEqual([
      ['update', 2],
      ['update', 2],
    ]);
  });

  it('let the rule of a row that a cascade takes see its soft-deleted parent', async () => {
    const policies = [
      policy('Team', { onDelete: { issues: 'cascade' } }),
      policy('Issue', { softDelete: 'deleted' }),
      policy('Mark', { canDelete: (context) => ({ issue: inTeam(led)(context) }) }),
    ];
    const { write, db } = await openBoard(setup, { teams: modelViewSet(team) }, { policies });
    await db.issue.update({ where: { id: 1 }, data: { deleted: true, marks: { create: { tag_id: 1 } } } });
    expect(await write(GUEST, 'delete', ['team', 1])).toBe(403);
    expect(await write(LEAD, 'delete', ['team', 1])).toBe(200);
    expect(await db.mark.count()).toBe(0);
  });
});
