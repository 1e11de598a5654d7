import { field, filter, modelViewSet, plainSerializer, sql } from 'diptych';
import { describe, expect, it } from 'vitest';
import { providers } from '../support/services.js';
import { openWorkshop, policy, serializer } from '../support/workshop.js';

describe.each(providers)('reading on %s', (provider) => {
  it('lists fields by name, by all, by exclusion and to a depth', async () => {
    const app = await openWorkshop(provider, {
      teams: modelViewSet(serializer('Team', { exclude: ['name', 'deleted_at'] })),
      people: modelViewSet(serializer('Person', { fields: 'all', exclude: ['salary'], depth: 1 })),
    });
    const ann = { id: 1, name: 'Ann', is_staff: true, team: 1, mentor: null, skills: [] };
    expect(await app.get('people/2/')).toEqual({
      id: 2,
      name: 'Bob',
      is_staff: false,
      team: { id: 1, slug: 'red' },
      mentor: ann,
      skills: [],
    });
  });

  it('reads relations as ids, slugs and objects, and passes through null', async () => {
    const person = serializer('Person', {
      fields: {
        called: field.from('name'),
        team: { slug: 'slug' },
        pupils: true,
        mentor_team: field.from('mentor.team.name'),
        colleagues: field.from('team.people', { slug: 'name' }),
        badge: field.nested(() => serializer('Badge', { fields: ['code'] })),
      },
    });
    const app = await openWorkshop(provider, { people: modelViewSet(person) });
    await app.db.badge.create({ data: { code: 'B', person_id: 2 } });
    expect((await app.get('people/')).results).toEqual([
      { called: 'Ann', team: 'red', pupils: [2], mentor_team: null, colleagues: ['Ann', 'Bob'], badge: null },
      { called: 'Bob', team: 'red', pupils: [], mentor_team: 'Red', colleagues: ['Ann', 'Bob'], badge: { code: 'B' } },
      { called: 'Cy', team: null, pupils: [], mentor_team: null, colleagues: [], badge: null },
    ]);
    expect((await app.patch('people/3/', { team: 'blue' })).body.team).toBe('blue');
  });

  it('computes fields at once, later and in one batch for a whole response', async () => {
    const batches = [];
    const initials = plainSerializer('Initials', { fields: { letter: field.text(), place: field.integer() } });
    const person = serializer('Person', {
      fields: {
        pupils: { onRequest: true },
        is_me: field.computed(field.boolean(), { needs: { id: true }, get: ({ id }, { user }) => id === user?.id }),
        shout: field.computed(field.text(), { needs: { name: true }, get: async ({ name }) => name.toUpperCase() }),
        letters: field.computed(initials, {
          many: true,
          needs: { name: true },
          get: ({ name }) => [...name].slice(0, 2).map((letter, place) => ({ letter, place })),
        }),
        rank: field.computed(field.integer(), {
          needs: { id: true },
          batch: async (rows) => batches.push(rows.length) && rows.map(({ id }) => id * 10),
        }),
      },
    });
    const app = await openWorkshop(provider, { people: modelViewSet(person) });
    const rest = await app.get('people/?fields=is_me,shout,rank,letters.letter,pupils.rank', 2);
    expect(batches).toEqual([4]);
    expect(rest.results[0]).toEqual({
      is_me: false,
      shout: 'ANN',
      rank: 10,
      letters: [{ letter: 'A' }, { letter: 'n' }],
      pupils: [{ rank: 20 }],
    });
    expect(rest.results[1].is_me).toBe(true);
    const { data } = await app.graphql(
      '{ people { nodes { is_me shout rank letters { letter } pupils { rank } } } }',
      {},
      { token: '2' },
    );
    expect(data.people.nodes).toEqual(rest.results);
  });

  it('counts, sums and calculates in SQL, over visible rows, for filters and orderings too', async () => {
    const team = serializer('Team', {
      fields: {
        slug: true,
        size: field.count('people'),
        staff: field.count('people', { where: { is_staff: true } }),
        payroll: field.sum('people.salary'),
        label: field.sql(field.text(), (row) => sql`concat(${row.slug}, ':', ${row.name})`),
      },
    });
    const options = { filters: { payroll: ['gte'], label: ['icontains'] }, ordering: ['size'] };
    const policies = [policy('Person', { scope: ({ user }) => user !== null || { is_staff: true } })];
    const app = await openWorkshop(provider, { teams: modelViewSet(team, options) }, { policies });
    expect((await app.get('teams/?ordering=size', 1)).results).toEqual([
      { slug: 'blue', size: 0, staff: 0, payroll: '0.00', label: 'blue:Blue' },
      { slug: 'red', size: 2, staff: 1, payroll: '500.00', label: 'red:Red' },
    ]);
    expect((await app.get('teams/?payroll__gte=400', 1)).count).toBe(1);
    expect((await app.get('teams/?payroll__gte=400')).count).toBe(0);
    expect((await app.get('teams/?label__icontains=D:r&fields=slug')).results).toEqual([{ slug: 'red' }]);
  });

  it('filters by every lookup, across relations, and by a filter of its own', async () => {
    const person = serializer('Person', { fields: ['id', 'name', 'salary', 'team', 'skills'] });
    const text = ['iexact', 'contains', 'icontains', 'startswith', 'iendswith', 'in'];
    const app = await openWorkshop(provider, {
      teams: modelViewSet(serializer('Team', { fields: ['id', 'slug'] }), { filters: 'all' }),
      people: modelViewSet(person, {
        filters: {
          name: text,
          salary: ['range', 'lt'],
          team: ['exact', 'isnull'],
          'mentor.name': true,
          'pupils.name': true,
          mine: filter(field.boolean(), (mine, { user }) => (mine ? { team_id: user?.team_id ?? -1 } : true)),
        },
        search: ['^name', '=team.slug'],
        ordering: ['team.name'],
      }),
    });
    await app.db.person.create({ data: { name: 'É_%\\[*', team_id: 2 } });
    const ids = async (query) => (await app.get(`people/?${query}`, 2)).results.map(({ id }) => id);
    const expected = {
      name__iexact: { aNN: [1], an: [] },
      name__contains: { n: [1], N: [], '%': [4], _: [4], '\\': [4], '[*': [4], '*[': [] },
      name__icontains: { é: [4], 'É_%\\[': [4], '.': [], b: [2] },
      name__startswith: { B: [2], b: [] },
      name__iendswith: { Y: [3] },
      name__in: { 'Ann,Cy': [1, 3] },
      salary__range: { '100,200.00': [2, 3] },
      salary__lt: { 200.001: [2, 3] },
      team__isnull: { true: [3] },
      team__slug__gt: { c: [1, 2] },
      mentor__name: { Ann: [2] },
      pupils__name: { Bob: [1] },
      mine: { true: [1, 2], false: [1, 2, 3, 4] },
      search: { 'b RED': [2], re: [], n: [] },
      ordering: { team__name: [4, 1, 2, 3], '-team__name': [3, 1, 2, 4] },
    };
    for (const [name, cases] of Object.entries(expected)) {
      for (const [value, wanted] of Object.entries(cases))
        expect(await ids(`${name}=${encodeURIComponent(value)}`), `${name}=${value}`).toEqual(wanted);
    }
  });

  it('reads more values of a row than one SQL function takes', async () => {
    const sums = Array.from({ length: 130 }, (_, n) => [
      `n${n}`,
      field.sql(field.integer(), (row) => sql`${row.id} + ${sql.lit(n)}`),
    ]);
    const person = serializer('Person', { fields: { ...Object.fromEntries(sums), mentor: true } });
    const app = await openWorkshop(provider, { people: modelViewSet(person) });
    expect(await app.get('people/2/?expand=mentor')).toMatchObject({
      n0: 2,
      n129: 131,
      mentor: { n100: 101, mentor: null },
    });
  });

  it('keeps apart the plans of callers whose policies differ in shape or in value', async () => {
    const scope = ({ user }) =>
      user !== null && (user.is_staff || { OR: [{ id: user.id }, { mentor: { id: user.id } }] });
    const people = modelViewSet(serializer('Person', { fields: ['id'] }));
    const app = await openWorkshop(provider, { people }, { policies: [policy('Person', { scope })] });
    const seen = async (as) => (await app.get('people/', as)).results.map(({ id }) => id);
    expect([await seen(2), await seen(1), await seen(), await seen(3), await seen(2)]).toEqual([
      [2],
      [1, 2, 3],
      [],
      [3],
      [2],
    ]);
  });

  it.each([
    ['undefined', ({ user }) => ({ id: user?.id })],
    ['an unknown operator', () => ({ name: { search: 'x' } })],
    ['nothing', () => undefined],
    ['a promise', async () => true],
  ])('shows no row when a policy gives %s', async (_, scope) => {
    const logged = [];
    const logger = { error: ({ err }) => logged.push(err.message), warn() {}, info() {} };
    const people = modelViewSet(serializer('Person', { fields: ['id'] }));
    const app = await openWorkshop(provider, { people }, { policies: [policy('Person', { scope })], logger });
    expect((await app.rest('GET', '/api/people/')).status).toBe(500);
    expect(logged[0]).toMatch(/^Policy of Person, scope/);
  });
});
