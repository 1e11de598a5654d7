import {
  action,
  customType,
  field,
  isAuthenticated,
  isStaff,
  mixins,
  modelViewSet,
  plainSerializer,
  ValidationError,
} from 'diptych';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { providers } from '../support/services.js';
import { openWorkshop, policy, serializer } from '../support/workshop.js';

const some = [expect.any(String)];

describe.each(providers)('writing on %s', (provider) => {
  it('reports all field errors together, and runs the object hook only without them', async () => {
    const seen = [];
    const team = serializer('Team', {
      fields: {
        slug: { pattern: /^[a-z]+$/, messages: { unique: 'taken', pattern: 'letters only' } },
        title: field.from('name', {
          schema: z.string().max(5, 'too long').toUpperCase(),
          validate: (name) => `${name}!`,
        }),
      },
      validate(data, _context, stored) {
        seen.push([data.slug, data.name, stored?.name]);
        if (data.name === 'NO!') throw new ValidationError({ name: 'not that' });
      },
    });
    const app = await openWorkshop(provider, { teams: modelViewSet(team) });
    expect((await app.post('teams/', { slug: 'red', title: 'abcdef' })).body).toEqual({
      slug: ['taken'],
      title: ['too long'],
    });
    expect((await app.post('teams/', { slug: '1' })).body).toEqual({ slug: ['letters only'] });
    expect(seen).toEqual([]);
    expect((await app.patch('teams/1/', { title: 'no' })).body).toEqual({ title: ['not that'] });
    expect((await app.post('teams/', { slug: 'new', title: 'ok' })).body).toEqual({ slug: 'new', title: 'OK!' });
    expect(seen).toEqual([
      ['red', 'NO!', 'Red'],
      ['new', 'OK!', undefined],
    ]);
  });

  it('takes types, defaults and enums from the model, and stores objects and types of its own', async () => {
    const settings = plainSerializer('Settings', {
      fields: { due: field.date(), tags: field.list(field.slug(), { required: false }) },
    });
    const reversed = (text) => [...text].reverse().join('');
    const project = serializer('Project', {
      fields: {
        title: field.custom(customType({ parse: reversed, represent: reversed })),
        stage: true,
        visits: true,
        settings: field.nested(settings),
        lead: { default: ({ user }) => user },
      },
    });
    const app = await openWorkshop(provider, { projects: modelViewSet(project) });
    const input = { title: 'abc', visits: '9007199254740993', settings: { due: '2030-01-02', tags: ['a-b'] } };
    expect((await app.post('projects/', input, 2)).body).toEqual({ ...input, stage: 'draft', lead: 2 });
    expect(await app.db.project.findFirst()).toMatchObject({
      title: 'cba',
      visits: 9007199254740993n,
      settings: input.settings,
    });
    const refused = await app.post('projects/', { stage: 'dead', settings: { tags: ['a b'] } });
    expect(refused.body).toEqual({ title: some, stage: some, settings: { due: some, tags: { 0: some } } });
    expect((await app.patch('projects/1/', { settings: null })).body.settings).toBeNull();
  });

  it('hands hooks the related rows, and saves through the viewset and then the serializer', async () => {
    const order = [];
    const project = serializer('Project', {
      fields: {
        id: true,
        title: true,
        team: { validate: (team) => void order.push(team.slug) },
        lead: { readOnly: true },
      },
      create: ({ data, save }) =>
        order.push('create') && save({ title: `${data.title} for ${data.team.name} by ${data.lead.name}` }),
      update: ({ row, data }, { db }) =>
        db.project.update({ where: { id: row.id }, data: { title: `${row.title}/${data.title}` } }),
    });
    const performCreate = ({ save }, { user }) => order.push('perform') && save({ lead: user });
    const app = await openWorkshop(provider, { projects: modelViewSet(project, { performCreate }) });
    expect((await app.post('projects/', { title: 'X', team: 2, lead: 1 }, 3)).body).toEqual({
      id: 1,
      title: 'X for Blue by Cy',
      team: 2,
      lead: 3,
    });
    expect(order).toEqual(['blue', 'perform', 'create']);
    expect((await app.patch('projects/1/', { title: 'Y' })).body.title).toBe('X for Blue by Cy/Y');
  });

  it('lets an object hook of a bulk write see the earlier items, and stores none if one fails', async () => {
    const skill = serializer('Team', {
      fields: ['slug', 'name'],
      async validate({ name }, { db }) {
        if (await db.team.findFirst({ where: { name } })) throw new ValidationError('seen');
      },
    });
    const app = await openWorkshop(provider, { teams: modelViewSet(skill, { mixins: [mixins.bulk] }) });
    const items = [{ slug: 'a', name: 'A' }, { slug: 'b', name: 'A' }, { slug: 'a', name: 'C' }, 5];
    expect((await app.post('teams/bulk/', items)).body).toEqual([
      {},
      { non_field_errors: ['seen'] },
      { slug: some },
      { non_field_errors: some },
    ]);
    expect(await app.db.team.count()).toBe(2);
  });

  it('keeps the order of a bulk create whose items name different fields', async () => {
    const person = serializer('Person', { fields: ['name', 'salary', 'skills'] });
    const app = await openWorkshop(provider, { people: modelViewSet(person, { mixins: [mixins.bulk] }) });
    const items = Array.from({ length: 400 }, (_, n) => ({
      name: `p${n}`,
      ...(n % 2 ? { salary: `${n}.00` } : {}),
      skills: [(n % 3) + 1],
    }));
    const statements = await app.statements(async () => {
      expect((await app.post('people/bulk/', items)).body).toEqual(items.map((item) => ({ salary: null, ...item })));
    });
    expect(statements.length).toBeLessThan(15);
  });

  it('tests write rules row by row, and takes back what a read gave', async () => {
    const person = serializer('Person', {
      fields: {
        name: true,
        salary: {
          canRead: ({ user }) => ({ team_id: user.team_id ?? -1 }),
          canWrite: ({ user }) => ({ mentor_id: user.id }),
        },
        mentor: true,
      },
    });
    const app = await openWorkshop(provider, { people: modelViewSet(person) });
    expect((await app.patch('people/2/', { salary: '201' }, 1)).body.salary).toBe('201.00');
    expect((await app.patch('people/1/', { salary: '1' }, 1)).status).toBe(403);
    // Guessing a hidden value tells nothing.
    expect([
      (await app.patch('people/3/', { salary: '100' }, 1)).status,
      (await app.patch('people/3/', { salary: '5' }, 1)).status,
    ]).toEqual([403, 403]);
    for (const id of [1, 3])
      expect((await app.put(`people/${id}/`, await app.get(`people/${id}/`, 1), 1)).status).toBe(200);
    expect((await app.post('people/', { name: 'Di', salary: '1', mentor: 2 }, 1)).status).toBe(403);
    expect((await app.post('people/', { name: 'Di', salary: '1', mentor: 1 }, 1)).status).toBe(201);
    const salaries = (await app.db.person.findMany({ orderBy: { id: 'asc' } })).map(({ salary }) => Number(salary));
    expect(salaries).toEqual([300, 201, 100, 1]);
  });

  it('keeps a write inside the policy, and links only to visible rows', async () => {
    const person = serializer('Person', { fields: { name: true, team: true, mentor_id: true, skills: true } });
    const policies = [
      policy('Person', { scope: ({ user }) => ({ team_id: user.team_id }) }),
      policy('Skill', { scope: { secret: false } }),
    ];
    const app = await openWorkshop(provider, { people: modelViewSet(person) }, { policies });
    await app.db.person.update({ where: { id: 2 }, data: { skills: { connect: [{ id: 1 }, { id: 3 }] } } });
    expect((await app.patch('people/2/', { team: 2 }, 1)).status).toBe(403);
    expect((await app.post('people/', { name: 'Di' }, 1)).status).toBe(403);
    expect((await app.patch('people/2/', { mentor_id: 3, skills: [3] }, 1)).body).toEqual({
      mentor_id: some,
      skills: some,
    });
    expect((await app.patch('people/2/', { skills: [2] }, 1)).body).toMatchObject({ team: 1, skills: [2] });
    const stored = await app.db.skill.findMany({ where: { people: { some: { id: 2 } } }, orderBy: { id: 'asc' } });
    expect(stored.map(({ id }) => id)).toEqual([2, 3]);
    expect(await app.db.person.count()).toBe(3);
  });

  it('runs overridden actions and inner calls in one transaction, on both surfaces', async () => {
    const effects = [];
    const team = serializer('Team', { fields: ['id', 'slug'] });
    const teams = modelViewSet(team, {
      lookup: 'slug',
      mixins: [mixins.bulk],
      actions: {
        list: { run: (_call, { db }) => db.team.findMany({ where: { slug: { not: 'red' } } }) },
        destroy: { permissions: [isStaff] },
        update: { permissions: [isAuthenticated], run: ({ row, next }) => (row.slug === 'red' ? row : next()) },
        split: action({
          detail: true,
          input: plainSerializer('Split', { fields: { slugs: field.list(field.text()) } }),
          many: true,
          async run({ input }, { call, afterCommit }) {
            afterCommit(() => effects.push('done'));
            const made = [];
            for (const slug of input.slugs) made.push(await call('teams', 'create', { input: { slug } }));
            return made;
          },
        }),
      },
    });
    const app = await openWorkshop(provider, { teams });
    expect((await app.post('teams/red/split/', { slugs: ['a', 'blue'] })).body).toEqual({ slug: some });
    expect([await app.db.team.count(), effects]).toEqual([2, []]);
    const { data } = await app.graphql('mutation { splitTeam(slug: "red", input: { slugs: ["a", "b"] }) { slug } }');
    expect([data.splitTeam, effects]).toEqual([[{ slug: 'a' }, { slug: 'b' }], ['done']]);
    expect((await app.get('teams/')).results.map(({ slug }) => slug)).toEqual(['blue', 'a', 'b']);

    const rename = 'mutation { updateTeam(slug: "red", input: { slug: "x" }) { slug } }';
    expect((await app.graphql(rename)).errors[0].extensions.status).toBe(401);
    expect((await app.graphql(rename, {}, { token: '2' })).data.updateTeam).toEqual({ slug: 'red' });
    expect((await app.remove('teams/bulk/', ['a'], 2)).status).toBe(403);
  });

  it('validates, saves and represents from a script', async () => {
    const skill = serializer('Skill', { fields: ['id', 'name'] });
    const app = await openWorkshop(provider, {}, { serializers: [skill], graphql: false });
    const skills = app.service.serializer(skill);
    expect(await skills.validate({ name: ' go ' })).toEqual({ name: 'go' });
    await expect(skills.validate({ name: 'sql' })).rejects.toBeInstanceOf(ValidationError);
    const row = await skills.save({ name: 'go' }, { extra: { secret: true } });
    expect(row).toEqual({ id: 4, name: 'go', secret: true });
    await skills.save({ name: 'golang' }, { row, partial: true });
    expect(await skills.represent(row, { fields: 'name' })).toEqual({ name: 'golang' });
    await expect(skills.saveMany([{ name: 'c' }, { name: 'c' }])).rejects.toMatchObject({ status: 400 });
    expect(await skills.saveMany([{ name: 'c' }, { name: 'd' }])).toMatchObject([{ name: 'c' }, { name: 'd' }]);
  });

  it('lets a hook skip or retry save, but never keeps half of one', async () => {
    const team = serializer('Team', {
      fields: { slug: true, name: true, projects: { write: 'ids' } },
      create: async ({ data, save }, { db }) =>
        (await db.team.findFirst({ where: { name: data.name } })) ?? save({ slug: 'red' }).catch(() => save()),
      update: ({ save }) => save().catch(() => undefined),
    });
    const app = await openWorkshop(provider, { teams: modelViewSet(team) });
    await app.db.project.create({ data: { title: 'P' } });
    expect((await app.post('teams/', { slug: 'x', name: 'Blue' })).body.slug).toBe('blue');
    expect((await app.post('teams/', { slug: 'x', name: 'X' })).body.slug).toBe('x');
    expect((await app.patch('teams/1/', { name: 'Half', projects: [] })).body).toEqual({ projects: some });
    expect((await app.get('teams/1/')).name).toBe('Red');
  });

  it('returns the rows of a custom action through the serializer, and other JSON only where told', async () => {
    const actions = {
      all: action({ method: 'GET', many: true, run: ({ rows }) => rows() }),
      ping: action({ detail: true, output: false, run: ({ row }) => ({ pinged: row.name, times: 1n }) }),
      vague: action({ detail: true, run: () => ({ ok: true }) }),
      peek: action({ detail: true, method: 'GET', run: ({ save }) => save({ name: 'Seen' }) }),
    };
    const options = { actions, scope: { team_id: 1 }, ordering: ['name'] };
    const app = await openWorkshop(provider, {
      people: modelViewSet(serializer('Person', { fields: ['name'] }), options),
    });
    expect((await app.post('people/1/ping/')).body).toEqual({ pinged: 'Ann', times: '1' });
    await expect(app.service.call('people', 'vague', { id: 1 })).rejects.toThrow(/"vague" of "people".*output: false/);
    await expect(app.service.call('people', 'peek', { id: 1 })).rejects.toThrow(/other than GET/);
    expect(await app.get('people/all/?ordering=-name')).toEqual([{ name: 'Bob' }, { name: 'Ann' }]);
  });

  it('ends a depth that leads round a cycle', async () => {
    const person = serializer('Person', { fields: ['name', 'mentor', 'pupils'], depth: 2 });
    const app = await openWorkshop(provider, { people: modelViewSet(person) });
    expect((await app.get('people/2/')).mentor.pupils).toEqual([{ name: 'Bob', mentor: 1, pupils: [] }]);
  });
});
