import {
  action,
  apiView,
  field,
  genericViewSet,
  isAuthenticated,
  isOwner,
  mixins,
  modelViewSet,
  plainSerializer,
} from 'diptych';
import { describe, expect, it } from 'vitest';
import { createApi, policy, serializer, workshop } from '../support/workshop.js';

const team = serializer('Team', { fields: ['id', 'slug'] });
const people = (fields, options = {}) => ({ people: modelViewSet(serializer('Person', { fields }), options) });
const compile = (viewSets, options) => workshop(viewSets, options).compile();

describe('a wrong field stops start-up, naming the serializer, the field and the remedy', () => {
  const endless = serializer('Person', { fields: { mentor: field.nested(() => endless) } });

  it.each([
    ['nmae', true, /no field of Person "nmae"\. Use one of: id, name/],
    ['name', { minLenght: 2 }, /no option "minLenght"\. Use one of: .*minLength/],
    ['name', { allowNull: true }, /is required\. Remove allowNull/],
    ['name', field.integer(), /does not suit the String column "name"\. Use field\.text/],
    ['name', { required: true, default: 'x' }, /Keep one/],
    ['id', { validate: () => 1 }, /read-only, so "validate" would do nothing/],
    ['id', { canRead: false }, /Hide the rows by a policy/],
    ['x', field.from('team.nmae'), /no field of Team "nmae"/],
    ['x', field.from('pupils.name'), /passes through a list.*slug/],
    ['x', field.from('team.name', { readOnly: false }), /dotted path\. Leave it read-only/],
    [
      'x',
      field.computed(field.text(), { needs: { team: true }, get: () => '' }),
      /list the columns that it needs of "team"/,
    ],
    ['x', field.computed(field.text(), {}), /either "get" or "batch"/],
    ['x', field.count('team'), /Name a to-many relation/],
    ['x', field.sum('pupils.name'), /numeric column/],
    ['team', { slug: 'name', readOnly: false }, /slug "name" is not unique/],
    ['team', field.nested(() => endless), /is a relation to Team, but its serializer is for Person/],
    ['team', field.nested(() => undefined), /not a serializer/],
    [
      'badge',
      field.nested(() => serializer('Badge', { fields: ['code'] }), { write: 'nested' }),
      /Add onRemove: 'delete'/,
    ],
    ['salary', { canRead: undefined }, /"canRead" is undefined/],
    ['salary', field.decimal({ canWrite: undefined }), /"canWrite" is undefined/],
    ['x', field.count('pupils', { canRead: undefined }), /"canRead" is undefined/],
    ['x', field.computed(field.text(), { canRead: undefined, get: () => '' }), /"canRead" is undefined/],
    ['team', field.nested(() => team, { write: 'nested', onRemove: 'keep' }), /"keep"\. Use one of: unlink, delete/],
    ['salary', { canRead: { tema_id: 1 } }, /no field of Person "tema_id"/],
  ])('%s: %#', (name, declaration, remedy) => {
    const start = () => compile(people({ [name]: declaration }));
    expect(start).toThrow(`Serializer Person, field "${name}"`);
    expect(start).toThrow(remedy);
  });

  it('refuses serializers that nest without end', () => {
    expect(() => compile({ people: modelViewSet(endless) })).toThrow(/field "mentor".*Add onRequest: true/);
  });
});

describe('a wrong viewset or policy stops start-up', () => {
  const computed = field.computed(field.text(), { get: () => '' });

  it.each([
    [() => people(['name'], { permission: [] }), /no option "permission"/],
    [() => people(['name'], { scope: undefined }), /"scope" is undefined/],
    [() => people(['name'], { versions: { v1: { permissions: undefined } } }), /"permissions" is undefined/],
    [() => people(['name'], { actions: { destroy: { permissions: undefined } } }), /"permissions" is undefined/],
    [() => people(['name'], { actions: { destroy: undefined } }), /action "destroy".*undefined/],
    [() => people(['name'], { permissions: [isOwner] }), /item 1 of "permissions"/],
    [() => people(['name'], { throttles: [undefined] }), /item 1 of "throttles"/],
    [() => people(['name'], { permissions: isAuthenticated }), /"permissions" takes a list/],
    [
      () => ({ people: modelViewSet(serializer('Person', { fields: 'all', depth: 1.5 })) }),
      /"depth" must be a whole number/,
    ],
    [() => people({ x: computed }, { ordering: ['x'] }), /Viewset "people", ordering.*field\.sql/],
    [() => people({ name: { writeOnly: true } }, { search: ['name'] }), /write-only/],
    [() => people(['is_staff'], { filters: { is_staff: ['gte'] } }), /filter "is_staff".*Use one of: exact/],
    [() => people(['name'], { lookup: 'name' }), /could match several rows/],
    [() => people(['name'], { mixins: [mixins.restore] }), /no soft delete to undo/],
    [() => people(['name'], { actions: { lsit: { permissions: [] } } }), /action "lsit".*no such built-in action/],
    [() => people(['name'], { versions: { v9: {} } }), /no version in createApi "v9"/],
    [() => people(['name'], { parents: { teams: 'name' } }), /not a relation/],
    [
      () => people(['name'], { actions: { a: action({ run() {} }), b: action({ path: 'a', run() {} }) } }),
      /have the same route/,
    ],
    [() => ({ things: genericViewSet(plainSerializer('Thing', { fields: { a: field.text() } })) }), /has no model/],
  ])('viewset %#', (viewSets, problem) => {
    expect(() => compile(viewSets())).toThrow(problem);
  });

  it.each([
    [{ scope: { name: undefined } }, /Policy of Team, scope, name: .*undefined/],
    [{ scope: undefined }, /"scope" is undefined/],
    [{ scope: { name: { like: 'x' } } }, /operator "like" is not known/],
    [{ scope: { people: { name: 'x' } } }, /"some", "every" or "none"/],
    [{ softDelete: 'slug' }, /Name a Boolean column/],
    [{ onDelete: { projects: 'setNull' } }, /Project\.team is required/],
    [{ onDelete: { people: 'setDefault' } }, /has no @default/],
  ])('policy %#', (options, problem) => {
    expect(() => compile({ teams: modelViewSet(team) }, { policies: [policy('Team', options)] })).toThrow(problem);
  });
});

describe('a relation into a restricted or scoped viewset needs a policy', () => {
  const access = { restricted: { permissions: [isAuthenticated] }, scoped: { scope: { slug: 'red' } } };
  const paths = {
    relation: people(['team']),
    path: people({ x: field.from('team.slug') }),
    needs: people({ x: field.computed(field.text(), { needs: { team: { slug: true } }, get: () => '' }) }),
    filter: people(['name'], { filters: { 'team.slug': true } }),
    search: people(['name'], { search: ['team.slug'] }),
    ordering: people(['name'], { ordering: ['team.slug'] }),
  };

  it.each(Object.keys(access).flatMap((rule) => Object.keys(paths).map((path) => [rule, path])))(
    '%s, by a %s',
    (rule, path) => {
      const viewSets = { ...paths[path], teams: modelViewSet(team, access[rule]) };
      expect(() => compile(viewSets)).toThrow(
        /is a relation to Team, whose viewset "teams" has permissions or a scope.*add policy\('Team'/,
      );
      expect(compile(viewSets, { policies: [policy('Team', { scope: true })] }).defaultVersion.resources.size).toBe(2);
    },
  );
});

it('compiles to frozen data, and one declaration can serve two registries', () => {
  const [first, second] = [1, 2].map(() =>
    compile({ teams: modelViewSet(team) }).defaultVersion.resources.get('teams'),
  );
  expect(first.serializer).not.toBe(second.serializer);
  expect(
    [first, first.serializer, first.serializer.fields.get('slug'), first.actions.get('list')].every(Object.isFrozen),
  ).toBe(true);
});

it('closes writes to all but staff where no permission is stated', () => {
  const { permissions } = createApi()
    .register('teams', modelViewSet(team))
    .compile()
    .defaultVersion.resources.get('teams')
    .actions.get('create');
  const allows = (user) => permissions.every((permission) => permission.hasPermission({ user, writes: true }));
  expect([allows(null), allows({ id: 1 }), allows({ id: 1, is_staff: true })]).toEqual([false, false, true]);
});

it('refuses the access rules of the application and of a view when they are undefined', () => {
  expect(() => compile({}, { permissions: undefined })).toThrow(/createApi: "permissions" is undefined/);
  expect(() => apiView({ get() {}, permissions: undefined })).toThrow(/A view: "permissions" is undefined/);
});

it("keeps an action's permissions when a version or a derived viewset overrides something else of it", () => {
  const restricted = modelViewSet.extend({ actions: { destroy: { permissions: [isAuthenticated] } } });
  const teams = restricted(team, {
    actions: { destroy: { description: 'Disbands it.' } },
    versions: { v1: { actions: { destroy: { deprecated: 'Merge it.' } } } },
  });
  expect(compile({ teams }).defaultVersion.resources.get('teams').actions.get('destroy')).toMatchObject({
    permissions: [isAuthenticated],
    description: 'Disbands it.',
    deprecated: 'Merge it.',
  });
});
