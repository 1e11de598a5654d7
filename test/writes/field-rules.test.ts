import { action, field, modelViewSet, plainSerializer, readOnlyModelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import {
  boardApi,
  GUEST,
  inTeam,
  LEAD,
  led,
  openBoard,
  policy,
  STRANGER,
  serializer,
  surfacesAndProviders,
} from '../support/board.js';

const forLeads = inTeam(led);
const team = serializer('Team', { fields: ['id', 'level'] });
const issue = serializer('Issue', { fields: ['id', 'team'] });
const member = serializer('Member', {
  fields: { id: true, level: { canWrite: forLeads }, rate: { canRead: forLeads } },
});
const ids = { write: 'ids', required: false };
const saving = (values) => action({ detail: true, run: ({ save }) => save(values) });

describe.each(surfacesAndProviders)('field rules on $surface and $provider', (setup) => {
  it('hold in a serializer that states none, and give way to a rule of its own', async () => {
    const ownRate = { canRead: ({ user }) => ({ OR: [{ owner_id: user.id }, forLeads({ user })] }) };
    const { read, write, db } = await openBoard(setup, {
      members: modelViewSet(member),
      seats: modelViewSet(serializer('Member', { name: 'Seat', fields: ['id', 'level', 'rate'] }), {
        actions: { create: false },
      }),
      payslips: readOnlyModelViewSet(serializer('Member', { name: 'Payslip', fields: { rate: ownRate } })),
    });
    expect(await read(LEAD, ['seat', 2], 'rate')).toEqual({ rate: 80 });
    expect(await read(GUEST, ['seat', 2], 'rate')).toEqual({ rate: null });
    expect(await read(GUEST, ['payslip', 2], 'rate')).toEqual({ rate: 80 });
    expect(await write(GUEST, 'update', ['seat', 2], { level: 2 })).toBe(403);
    expect(await write(LEAD, 'update', ['seat', 2], { level: 1 })).toBe(200);
    expect(await db.member.findUnique({ where: { id: 2 } })).toMatchObject({ level: 1 });
  });

  it("hold beside a serializer's own when the policy states them, and for an action's save", async () => {
    const open = serializer('Team', { fields: { id: true, budget: { canRead: true, canWrite: true }, slug: true } });
    const actions = { spend: saving({ budget: 0 }), rename: saving({ slug: 'green' }) };
    const fields = { budget: { canRead: led, canWrite: led }, slug: { createOnly: true } };
    const { read, write } = await openBoard(
      setup,
      { teams: modelViewSet(open, { actions }) },
      { policies: [policy('Team', { fields })] },
    );
    expect(await read(GUEST, ['team', 1], 'budget')).toEqual({ budget: null });
    expect(await write(GUEST, 'update', ['team', 1], { budget: 1 })).toBe(403);
    expect(await write(GUEST, 'spend', ['team', 1])).toBe(403);
    // GraphQL's input of an update has no such field.
    if (setup.surface === 'REST') expect(await write(LEAD, 'update', ['team', 1], { slug: 'green' })).toBe(400);
    expect(await write(LEAD, 'rename', ['team', 1])).toBe(403);
    expect(await read(LEAD, ['team', 1], 'budget,slug')).toEqual({ budget: 500, slug: 'red' });
    expect(await write(LEAD, 'spend', ['team', 1])).toBe(200);
  });

  it('hold in a version that drops the field, for dotted sources, computed fields and filters', async () => {
    const half = field.computed(field.integer(), {
      allowNull: true,
      needs: { budget: true },
      get: ({ budget }) => budget && budget / 2,
    });
    const funded = serializer('Team', { fields: { id: true, budget: { canRead: led }, half } });
    const versions = { v2: { serializer: funded.extend({ fields: { budget: false } }) } };
    const { read, rest } = await openBoard(
      setup,
      {
        teams: modelViewSet(funded, { versions, filters: { budget: ['gte'] } }),
        issues: modelViewSet(serializer('Issue', { fields: { id: true, funds: field.from('team.budget') } })),
      },
      { versions: ['v1', 'v2'] },
    );
    const learns = async (user) => ({
      ...(await read(user, ['issue', 1], 'funds', 'v2')),
      ...(await read(user, ['team', 1], 'half', 'v2')),
      found: (await rest('GET', '/api/v2/teams/?budget__gte=100', { token: String(user) })).body.count,
    });
    expect(await learns(LEAD)).toEqual({ funds: 500, half: 250, found: 1 });
    expect(await learns(GUEST)).toEqual({ funds: null, half: null, found: 0 });
  });

  it('hold in the where of a count or a sum, as policies do, and in an aggregate', async () => {
    const totals = serializer('Team', {
      fields: {
        wellPaid: field.count('members', { where: { rate: { gte: 100 } } }),
        tagged: field.sum('issues.id', { where: { tags: { some: { level: 1 } } } }),
      },
    });
    const cost = action({
      method: 'GET',
      output: plainSerializer('Cost', { fields: { total: field.integer({ allowNull: true }) } }),
      run: ({ aggregate }) => aggregate({ total: { sum: 'rate' } }),
    });
    const { read, rest, graphql, db } = await openBoard(
      setup,
      {
        teams: readOnlyModelViewSet(totals),
        members: readOnlyModelViewSet(member),
        peers: readOnlyModelViewSet(serializer('Member', { name: 'Peer', fields: ['id'] }), { actions: { cost } }),
      },
      { policies: [policy('Tag', { scope: ({ user }) => user.id === LEAD })] },
    );
    await db.issue.update({ where: { id: 1 }, data: { tags: { connect: { id: 2 } } } });
    const costFor = async (token) =>
      setup.surface === 'REST'
        ? (await rest('GET', '/api/peers/cost/', { token })).body
        : (await graphql('{ peerCost { total } }', {}, { token })).data.peerCost;
    expect(await read(LEAD, ['team', 1], 'wellPaid,tagged')).toEqual({ wellPaid: 1, tagged: 1 });
    expect(await read(GUEST, ['team', 1], 'wellPaid,tagged')).toEqual({ wellPaid: 0, tagged: 0 });
    expect([await costFor(String(LEAD)), await costFor(String(GUEST))]).toEqual([{ total: 230 }, { total: null }]);
  });

  it('hide a row from a lookup by a column whose rule another serializer states', async () => {
    const { read, write } = await openBoard(setup, {
      teams: modelViewSet(serializer('Team', { fields: { id: true, slug: { canRead: led } } })),
      pages: modelViewSet(serializer('Team', { name: 'Page', fields: ['slug', 'level'] }), { lookup: 'slug' }),
    });
    expect(await read(LEAD, ['page', 'red', 'slug'], 'level')).toEqual({ level: 0 });
    expect(await read(GUEST, ['page', 'red', 'slug'], 'level')).toBeNull();
    expect(await write(GUEST, 'update', ['page', 'red', 'slug'], { level: 1 })).toBe(404);
  });

  it("of a join model's serializer hold for a link, as its policy does", async () => {
    const labelled = serializer('Issue', { fields: { id: true, labels: field.from('marks.tag', ids) } });
    const mark = serializer('Mark', {
      fields: { id: true, issue: true, tag: { canWrite: (context) => ({ issue: forLeads(context) }) } },
    });
    const { write, db } = await openBoard(
      setup,
      { issues: modelViewSet(labelled), marks: modelViewSet(mark) },
      { policies: [policy('Mark', { scope: { tag: { level: 0 } } })] },
    );
    expect(await write(GUEST, 'create', 'mark', { issue: 1, tag: 1 })).toBe(403);
    expect(await write(GUEST, 'update', ['issue', 1], { labels: [1] })).toBe(403);
    expect(await write(LEAD, 'update', ['issue', 1], { labels: [1] })).toBe(200);
    expect(await write(LEAD, 'update', ['issue', 1], { labels: [1, 2] })).toBe(403);
    expect(await write(GUEST, 'update', ['issue', 1], { labels: [] })).toBe(403);
    expect(await db.mark.findMany()).toMatchObject([{ issue_id: 1, tag_id: 1 }]);
  });

  it("on a policy's list hold for the parent that a row leaves and the one that it joins", async () => {
    const listing = serializer('Team', { fields: { id: true, issues: ids } });
    const { write, db } = await openBoard(
      setup,
      {
        teams: modelViewSet(listing),
        issues: modelViewSet(issue.extend({ fields: { level: true } }), { actions: { move: saving({ team_id: 2 }) } }),
      },
      { policies: [policy('Team', { fields: { issues: { canWrite: led } } })] },
    );
    expect(await write(GUEST, 'update', ['team', 1], { issues: [] })).toBe(403);
    expect(await write(GUEST, 'create', 'issue', { team: 1 })).toBe(403);
    expect(await write(GUEST, 'update', ['issue', 1], { team: null })).toBe(403);
    for (const user of [LEAD, STRANGER]) {
      expect(await write(user, 'update', ['issue', 1], { team: 2 })).toBe(403);
      expect(await write(user, 'move', ['issue', 1])).toBe(403);
    }
    expect(await db.issue.findMany({ orderBy: { id: 'asc' } })).toMatchObject([{ team_id: 1 }, { team_id: 2 }]);
    expect(await write(GUEST, 'update', ['issue', 1], { team: 1, level: 1 })).toBe(200);
    expect(await write(GUEST, 'create', 'issue', { team: null })).toBe(200);
    expect(await write(LEAD, 'create', 'issue', { team: 1 })).toBe(200);
    expect(await write(LEAD, 'update', ['issue', 1], { team: null })).toBe(200);
    expect(await write(STRANGER, 'move', ['issue', 1])).toBe(200);
    expect(await write(LEAD, 'update', ['team', 1], { issues: [3] })).toBe(200);
  });

  it.each(['Issue', 'Tag'])('on the join rows of %s hold by every way to make them', async (model) => {
    const labelled = serializer('Issue', { fields: { id: true, labels: field.from('marks.tag', ids) } });
    const { write } = await openBoard(
      setup,
      { issues: modelViewSet(labelled), marks: modelViewSet(serializer('Mark', { fields: ['id', 'issue', 'tag'] })) },
      { policies: [policy(model, { fields: { marks: { canWrite: ({ user }) => user.id === LEAD } } })] },
    );
    expect(await write(GUEST, 'create', 'mark', { issue: 1, tag: 1 })).toBe(403);
    expect(await write(GUEST, 'update', ['issue', 1], { labels: [1] })).toBe(403);
    expect(await write(LEAD, 'update', ['issue', 1], { labels: [1] })).toBe(200);
    expect(await write(GUEST, 'update', ['issue', 1], { labels: [] })).toBe(403);
  });
});

describe("a policy's options", () => {
  const start = (options) => async () => {
    const api = boardApi({ teams: modelViewSet(team) }, { policies: [policy('Team', options)] });
    await (await api.open({ databaseUrl: 'file::memory:', logLevel: 'error' })).close();
  };

  it.each([
    [{ canUpdat: true }, /Policy of Team.*"canUpdat"/],
    [{ canUpdate: { levle: 1 } }, /canUpdate.*"levle"/],
    [{ canDelete: { owner_id: undefined } }, /canDelete.*undefined/],
    [{ canCreate: 'yes' }, /canCreate/],
    [{ onChange: true }, /"onChange" takes a function/],
    [{ fields: { slugg: { createOnly: true } } }, /no field of Team "slugg"/],
    [{ fields: { slug: { canwrite: false } } }, /"canwrite"/],
    [{ fields: { slug: undefined } }, /field "slug": give it an object/],
    [{ fields: { slug: { canWrite: undefined } } }, /"canWrite" is undefined/],
    [{ fields: { slug: { createOnly: undefined } } }, /"createOnly" takes true or false/],
    [{ fields: { slug: { createOnly: () => false } } }, /"createOnly" takes true or false/],
    [{ fields: { id: { canRead: false } } }, /cannot have "canRead"/],
  ])('stop start-up when they are wrong: %o', async (options, error) => {
    await expect(start(options)).rejects.toThrow(error);
  });

  it.each(['canCreate', 'canUpdate', 'afterUpdate', 'canDelete', 'onChange', 'fields'])(
    'stop start-up when %s is undefined',
    async (name) => {
      await expect(start({ [name]: undefined })).rejects.toThrow(`"${name}" is undefined`);
    },
  );
});
