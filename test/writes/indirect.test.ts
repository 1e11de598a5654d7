// Ways to change a link, or to learn a hidden value, without naming the field that has the rule.
import { action, field, mixins, modelViewSet, plainSerializer } from 'diptych';
import { describe, expect, it } from 'vitest';
import { GUEST, LEAD, led, openBoard, policy, serializer, surfacesAndProviders } from '../support/board.js';
import { runSql } from '../support/databases.js';

const nested = (child) => field.nested(() => child, { write: 'nested', required: false });
const team = serializer('Team', { fields: ['id', 'slug', 'level'] });
const issue = serializer('Issue', { fields: ['id', 'team', 'level'] });
const card = serializer('Card', { fields: ['id', 'team', 'lane'] });
const lane = serializer('Lane', { fields: { id: true, cards: { write: 'ids' } } });

describe.each(surfacesAndProviders)('a rule on $surface and $provider', (setup) => {
  it.each([
    ['ids', { write: 'ids' }, (id) => id],
    ['nested', nested(issue), (id) => ({ id })],
  ])('keeps %s from confirming the parent of a row whose foreign key is hidden', async (_write, issues, item) => {
    const { write, db } = await openBoard(
      setup,
      { teams: modelViewSet(team.extend({ fields: { issues } })), issues: modelViewSet(issue) },
      { policies: [policy('Issue', { fields: { team: { canRead: false } } })] },
    );
    const free = await db.issue.create({ data: {} });
    const link = (id) => write(GUEST, 'update', ['team', 1], { issues: [item(id)] });
    expect([await link(1), await link(2), await link(free.id)]).toEqual([400, 400, 200]);
    expect(await db.issue.count({ where: { team_id: 1 } })).toBe(2);
  });

  it('on a foreign key holds for a stored row that is nested in a new parent', async () => {
    const { write, db } = await openBoard(
      setup,
      { teams: modelViewSet(team.extend({ fields: { issues: nested(issue) } })), issues: modelViewSet(issue) },
      { policies: [policy('Issue', { fields: { team: { canWrite: { level: 0 } } } })] },
    );
    await db.issue.createMany({ data: [{ level: 0 }, { level: 1 }] });
    const create = (id) => write(GUEST, 'create', 'team', { issues: [{ id }] });
    expect([await create(1), await create(4), await create(3)]).toEqual([400, 403, 200]);
    expect(await db.issue.findMany({ where: { team_id: { gt: 2 } } })).toMatchObject([{ id: 3 }]);
  });

  it('on a key of a join model keeps the links that it hides', async () => {
    const marked = field.from('marks.tag', { write: 'ids' });
    const { write, db } = await openBoard(
      setup,
      { issues: modelViewSet(issue.extend({ fields: { marked } })) },
      { policies: [policy('Mark', { fields: { tag: { canRead: { level: 0 } } } })] },
    );
    await db.mark.createMany({ data: [0, 1].map((level) => ({ level, issue_id: 1, tag_id: level + 1 })) });
    expect(await write(GUEST, 'update', ['issue', 1], { marked: [1] })).toBe(200);
    expect(await db.mark.count()).toBe(2);
    expect(await write(GUEST, 'update', ['issue', 1], { marked: [] })).toBe(200);
    expect(await db.mark.findMany()).toMatchObject([{ tag_id: 2 }]);
  });

  it("keeps an action's save from confirming a hidden value", async () => {
    const fund = action({
      detail: true,
      input: plainSerializer('Funding', { fields: { budget: field.integer() } }),
      run: ({ input, save }) => save(input),
    });
    const { write } = await openBoard(
      setup,
      { teams: modelViewSet(team, { actions: { fund } }) },
      { policies: [policy('Team', { fields: { budget: { canRead: led, canWrite: false } } })] },
    );
    const guess = (user, budget) => write(user, 'fund', ['team', 1], { budget });
    expect([await guess(GUEST, 500), await guess(GUEST, 501), await guess(LEAD, 500)]).toEqual([403, 403, 200]);
  });

  it('takes the right guess at a hidden value for a change, as it does a wrong one', async () => {
    const changed: number[] = [];
    const { write } = await openBoard(
      setup,
      { teams: modelViewSet(team.extend({ fields: { budget: { canRead: led } } })) },
      { policies: [policy('Team', { onChange: (_change, { user }) => void changed.push(user.id) })] },
    );
    for (const user of [LEAD, GUEST]) expect(await write(user, 'update', ['team', 1], { budget: 500 })).toBe(200);
    expect(changed).toEqual([GUEST]);
  });

  it('on a many-to-many hides its links from the other end', async () => {
    const tag = serializer('Tag', { fields: { id: true, uses: field.count('issues'), issues: { expand: false } } });
    const { read, write, db } = await openBoard(
      setup,
      { tags: modelViewSet(tag) },
      { policies: [policy('Issue', { fields: { tags: { canRead: { team_id: 1 } } } })] },
    );
    await db.tag.update({ where: { id: 1 }, data: { issues: { connect: [{ id: 1 }, { id: 2 }] } } });
    expect(await read(GUEST, ['tag', 1], 'uses')).toEqual({ uses: 1 });
    expect(await write(GUEST, 'update', ['tag', 1], { issues: [] })).toBe(200);
    expect(await db.issue.findMany({ where: { tags: { some: {} } } })).toMatchObject([{ id: 2 }]);
  });

  it("on a list holds for the parent that a row leaves for a new one, or by an action's save", async () => {
    const take = action({
      detail: true,
      run: async ({ save }, { db }) => save({ issues: await db.issue.findMany() }),
    });
    const { write, db } = await openBoard(
      setup,
      {
        teams: modelViewSet(team, { actions: { take } }),
        issues: modelViewSet(issue.extend({ fields: { team: nested(team) } })),
      },
      { policies: [policy('Team', { scope: { level: { gt: 0 } }, fields: { issues: { canWrite: { level: 1 } } } })] },
    );
    await db.team.update({ where: { id: 2 }, data: { level: 1 } });
    expect(await write(GUEST, 'update', ['issue', 1], { team: { level: 1 } })).toBe(403);
    expect(await write(GUEST, 'take', ['team', 2])).toBe(403);
    expect(await write(GUEST, 'create', 'issue', { team: { level: 2 } })).toBe(403);
    expect(await write(GUEST, 'create', 'issue', { team: { level: 1 } })).toBe(200);
  });

  it.each([
    ['policy', card, [policy('Card', { fields: { team: { createOnly: true } } })]],
    ['serializer', card.extend({ fields: { team: { createOnly: true } } }), []],
  ])("of a %s holds for a relation whose column is part of another's key", async (_where, cards, policies) => {
    const { write, db } = await openBoard(
      setup,
      { cards: modelViewSet(cards), lanes: modelViewSet(lane) },
      { policies },
    );
    await db.lane.createMany({ data: [{ team_id: 1 }, { team_id: 2 }] });
    await db.card.create({ data: { team_id: 1 } });
    expect(await write(GUEST, 'update', ['card', 1], { lane: 2 })).toBe(403);
    if (policies.length > 0) expect(await write(GUEST, 'update', ['lane', 2], { cards: [1] })).toBe(403);
    expect(await write(GUEST, 'update', ['lane', 1], { cards: [1] })).toBe(200);
    expect(await write(GUEST, 'update', ['card', 1], { lane: null })).toBe(200);
    expect(await write(GUEST, 'update', ['card', 1], { lane: 1 })).toBe(200);
    expect(await db.card.findMany()).toEqual([{ id: 1, team_id: 1, lane_id: 1 }]);
  });
});

describe('a hidden value', () => {
  const setup = { provider: 'sqlite', surface: 'REST' };

  it("is not in a new row's Location", async () => {
    const performCreate = ({ save }, { user }) => save({ slug: `s${user.id}`, owner_id: LEAD });
    const { rest } = await openBoard(
      setup,
      { teams: modelViewSet(team, { lookup: 'slug', performCreate }) },
      { policies: [policy('Team', { fields: { slug: { canRead: ({ user }) => ({ owner_id: user.id }) } } })] },
    );
    const create = (user) => rest('POST', '/api/teams/', { token: String(user), json: {} });
    const hidden = await create(GUEST);
    expect([hidden.status, hidden.headers.get('location')]).toEqual([201, null]);
    expect((await create(LEAD)).headers.get('location')).toMatch(/\/teams\/s1\/$/);
  });

  it("is not in a refused restore's message", async () => {
    const { rest, databaseUrl } = await openBoard(
      setup,
      { issues: modelViewSet(issue, { mixins: [mixins.restore] }) },
      { policies: [policy('Issue', { softDelete: 'deleted', fields: { team: { canRead: false } } })] },
    );
    await runSql(databaseUrl, 'pragma foreign_keys = off; update Issue set deleted = 1, team_id = 77 where id = 2');
    const { status, body } = await rest('POST', '/api/issues/2/restore/');
    expect([status, body]).toEqual([400, { team: ['The related row is deleted. Restore it before this one.'] }]);
  });
});

it('a delete that a rule on a foreign key refuses says what it would unlink', async () => {
  const { rest } = await openBoard(
    { provider: 'sqlite', surface: 'REST' },
    { teams: modelViewSet(team) },
    { policies: [policy('Issue', { fields: { team: { createOnly: true } } })] },
  );
  const { status, body } = await rest('DELETE', '/api/teams/1/');
  expect([status, body.detail]).toEqual([403, expect.stringContaining('would unlink its issues')]);
});
