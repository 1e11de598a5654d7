import { action, mixins, modelViewSet } from 'diptych';
import { describe, expect, it } from 'vitest';
import { signal } from '../store/database/support.js';
import { allProviders, hasPostgres } from '../support/services.js';
import { openWorkshop, serializer } from '../support/workshop.js';

const skills = serializer('Skill', { fields: ['id', 'name'] });
const teams = modelViewSet(serializer('Team', { fields: ['id', 'slug', 'name'] }));

describe.skipIf(!hasPostgres)('writers of unrelated rows on PostgreSQL', () => {
  it.each(['before', 'after'])('run side by side, and once, through a hook that waits %s its save', async (when) => {
    const [allWaiting, mayGoOn] = [signal(), signal()];
    let hooks = 0;
    async function performCreate({ save }) {
      const row = when === 'after' && (await save());
      if (++hooks === 4) allWaiting.give();
      await mayGoOn.reached;
      return row || save();
    }
    const { post, patch } = await openWorkshop('postgresql', {
      teams,
      skills: modelViewSet(skills, { performCreate }),
    });
    const slow = ['a', 'b', 'c', 'd'].map((name) => post('skills/', { name }));
    await allWaiting.reached;
    const others = [await post('teams/', { slug: 'green' }), await patch('skills/1/', { name: 'renamed' })];
    mayGoOn.give();
    const statuses = [...others, ...(await Promise.all(slow))].map(({ status }) => status);
    expect({ statuses, hooks }).toEqual({ statuses: [201, 200, 201, 201, 201, 201], hooks: 4 });
  });
});

it('SQLite serves reads and /healthz while a bulk write is under way', async () => {
  const begun = signal();
  let served = false;
  let servedAtLastItem = false;
  function validate(): void {
    begun.give();
    servedAtLastItem = served;
    // Work that never waits, as validation of a large body is.
    for (const end = performance.now() + 5; !served && performance.now() < end; );
  }
  const slowTeams = modelViewSet(serializer('Team', { fields: { slug: { validate } } }), { mixins: [mixins.bulk] });
  const { post, get, rest } = await openWorkshop('sqlite', { teams: slowTeams });
  const items = Array.from({ length: 1000 }, (_, index) => ({ slug: `team-${index}` }));
  const bulk = post('teams/bulk/', items);
  await begun.reached;
  const [{ count }, { status }] = await Promise.all([get('teams/'), rest('GET', '/healthz')]);
  served = true;
  expect([count, status, (await bulk).status, servedAtLastItem]).toEqual([2, 200, 201, true]);
});

it.each(allProviders)("the effect of a called action can use its context's client on %s", async (provider) => {
  let count: number | undefined;
  function performCreate({ save }, context) {
    context.afterCommit(async () => {
      count = await context.db.skill.count();
    });
    return save();
  }
  const learn = action({ run: (_, { call }) => call('skills', 'create', { input: { name: 'go' } }) });
  const { post } = await openWorkshop(provider, {
    skills: modelViewSet(skills, { performCreate, actions: { learn } }),
  });
  expect([(await post('skills/learn/')).status < 300, count]).toEqual([true, 4]);
});
