import { isAuthenticated, mixins, modelViewSet } from 'diptych';
import { expect, it } from 'vitest';
import { contractsOf } from '../../src/cli/contracts.js';
import { boardApi, policy, serializer } from '../support/board.js';

const team = serializer('Team', { fields: ['id', 'slug', 'level'] });
const viewSets = {
  // Its relation reaches the teams' filters before their own viewsets do.
  issues: modelViewSet(serializer('Issue', { fields: ['id', 'team'] }), { filters: { team: true } }),
  teams: modelViewSet(team, {
    mixins: [mixins.events],
    permissions: [isAuthenticated],
    filters: { level: true, budget: true },
    ordering: ['id'],
  }),
  top_teams: modelViewSet(team, {
    mixins: [mixins.events],
    lookup: 'slug',
    filters: { level: ['gt'] },
    ordering: ['slug'],
  }),
};

function teamTypes(typeNames?: string): string[] {
  const api = boardApi(viewSets, { policies: [policy('Team', { scope: true })], graphql: { typeNames } });
  const schema = contractsOf(api).get('schema.graphql') as string;
  return (schema.match(/(?<=^\w+ )\w*Team\w*(Where|Level|Ordering|Change)\w*/gm) ?? []).sort();
}

it('names helper types after viewsets and keys when asked to', () => {
  expect(teamTypes('declared')).toEqual([
    ...['NestedTeamLevelFilter', 'NestedTeamWhereInput'],
    ...['TeamBySlugChange', 'TeamChange', 'TeamLevelFilter', 'TeamOrdering', 'TeamWhereInput'],
    ...['TopTeamsLevelFilter', 'TopTeamsOrdering', 'TopTeamsWhereInput'],
  ]);
});

it('numbers them otherwise, as clients may name them so', () => {
  expect(teamTypes()).toEqual(expect.arrayContaining(['TeamWhereInput3', 'TeamOrdering2', 'TeamChange2']));
  expect(() => teamTypes('counted')).toThrow('"typeNames" must be');
});
