import { action, field, filter, modelViewSet, pageNumberPagination, plainSerializer, ValidationError } from 'diptych';
import { describe, expect, it } from 'vitest';
import { contractsOf } from '../../src/cli/contracts.js';
import { spelling } from '../../src/registry/names.js';
import { boardApi, openBoard, serializer } from '../support/board.js';

const seen: object[] = [];
const issues = serializer('Issue', {
  fields: {
    id: true,
    owner_id: true,
    level: true,
    team_slug: field.from('team.slug'),
    tag_count: field.count('tags'),
    double_level: field.computed(field.integer(), { needs: { level: true }, get: ({ level }) => level * 2 }),
    team: { onRequest: true },
  },
  rename: { level: 'danger_level' },
  validate(data) {
    seen.push({ ...data });
    if (data.owner_id === 13) throw new ValidationError({ owner_id: 'Unlucky.' });
    if (data.level === 13) throw new ValidationError('Too much.');
    return data;
  },
});
const note = plainSerializer('Note', { fields: { note_text: field.text() } });
const viewSets = {
  issues: modelViewSet(issues, {
    filters: {
      owner_id: ['exact', 'in'],
      'team.owner_id': true,
      at_least: filter(field.integer(), (level) => ({ level: { gte: level } })),
    },
    ordering: ['owner_id', 'tag_count', 'team.owner_id'],
    actions: { echo_note: action({ input: note, output: note, run: ({ input }) => ({ note_text: input.note_text }) }) },
  }),
  teams: modelViewSet(serializer('Team', { fields: ['id', 'owner_id'] }), {
    pagination: pageNumberPagination({ sizeParameter: 'size' }),
  }),
};
const options = { camelCase: true, strictParameters: true };
const open = () => openBoard({ provider: 'sqlite', surface: 'REST' }, viewSets, options);

describe('camelCase', () => {
  it.each([
    ['first_name', 'firstName'],
    ['FIRST_NAME', 'firstName'],
    ['User', 'user'],
    ['avatarURL', 'avatarURL'],
    ['line_2', 'line2'],
    ['_own_id', '_ownId'],
    ['main_author__first_name', 'mainAuthor__firstName'],
  ])('spells %s as %s', (declared, spelt) => expect(spelling(options)(declared)).toBe(spelt));

  it('leaves no snake_case in the GraphQL schema, or among the names that OpenAPI gives a client', () => {
    const contracts = contractsOf(boardApi(viewSets, options));
    const openApi = contracts.get('openapi.json')?.replace(/"operationId": .*/g, '');
    expect(`${contracts.get('schema.graphql')}${openApi}`.match(/\w*[a-z]_[a-z]\w*/g)).toBeNull();
    expect(openApi).toContain('"team__ownerId"');
  });

  it('reads, filters, orders and pages alike on both surfaces', async () => {
    const { rest, graphql, db } = await open();
    const { id } = await db.issue.create({ data: { owner_id: 90, level: 4, team_id: 1 } });
    await db.issue.create({ data: { owner_id: 80, level: 4 } });
    const row = { id, ownerId: 90, dangerLevel: 4, teamSlug: 'red', tagCount: 0, doubleLevel: 8 };
    const { body } = await rest('GET', '/api/issues/?ownerId__in=80,90&atLeast=4&ordering=-ownerId&pageSize=1');
    expect(body).toMatchObject({ count: 2, results: [row] });
    expect((await rest('GET', body.next)).body.results).toMatchObject([{ ownerId: 80 }]);
    const { data } = await graphql(`{
      issues(where: { ownerId: { in: [80, 90] }, atLeast: { equals: 4 } }, ordering: [ownerIdDesc], first: 1) {
        nodes { ${Object.keys(row)} }
      }
    }`);
    expect(data.issues.nodes).toEqual([row]);
    expect((await rest('GET', '/api/issues/?page_size=1')).status).toBe(400);
    expect((await rest('GET', '/api/teams/?size=1')).body.results).toHaveLength(1);
  });

  it('takes writes and names errors in camelCase, while hooks keep the declared names', async () => {
    const { rest, graphql } = await open();
    const post = async (path: string, json: object) => (await rest('POST', `/api/issues/${path}`, { json })).body;
    expect(await post('', { ownerId: 5, dangerLevel: 2 })).toMatchObject({ ownerId: 5, dangerLevel: 2 });
    expect(seen.at(-1)).toMatchObject({ owner_id: 5, level: 2 });
    expect(await post('', { ownerId: 13 })).toEqual({ ownerId: ['Unlucky.'] });
    expect(await post('', { dangerLevel: 13 })).toEqual({ nonFieldErrors: ['Too much.'] });
    expect(await post('echoNote/', { noteText: 'Hello' })).toEqual({ noteText: 'Hello' });
    expect((await graphql('mutation { createIssue(input: { dangerLevel: 13 }) { id } }')).errors).toMatchObject([
      { message: 'Too much.', extensions: { detail: { nonFieldErrors: ['Too much.'] } } },
    ]);
    const { actions } = (await rest('OPTIONS', '/api/issues/')).body;
    expect(actions.POST.dangerLevel).toMatchObject({ readOnly: false, label: 'Danger level' });
  });

  it('refuses two fields that it would spell alike', () => {
    const twins = serializer('Issue', { fields: { owner_id: true, ownerId: field.from('level') } });
    expect(() => boardApi({ issues: modelViewSet(twins) }, options).compile()).toThrow(
      '"owner_id" and "ownerId" are both "ownerId"',
    );
  });
});
