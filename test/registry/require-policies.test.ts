import { action, define, field, modelViewSet, viewSet } from 'diptych';
import { expect, it } from 'vitest';
import { models } from '../fixtures/workshop/generated/models.js';

const { serializer, policy, createApi } = define(models);
const tasks = serializer('Task', { fields: ['id', 'title'] });

function compile(served, withPolicy: readonly string[]) {
  const policies = withPolicy.map((model) => policy(model, { scope: true }));
  return createApi({ requirePolicies: true, policies, versions: ['v1', 'v2'] })
    .register('projects', served)
    .compile();
}

const projects = (fields: object, options = {}) =>
  modelViewSet(serializer('Project', { fields: { id: true, ...fields } }), options);

it.each([
  ['a relation', projects({ lead: true }), ['Person']],
  ['a path', projects({ slug: field.from('lead.team.slug') }), ['Person', 'Team']],
  ['a count', projects({ size: field.count('tasks') }), ['Task']],
  [
    'the where of a count',
    projects({ n: field.count('assignments', { where: { person: { name: 'Ann' } } }) }),
    ['Assignment', 'Person'],
  ],
  ['a sum', projects({ top: field.sum('tasks.hours') }), ['Task']],
  [
    'a need',
    projects({ n: field.computed(field.text(), { needs: { team: { slug: true } }, get: () => '' }) }),
    ['Team'],
  ],
  ['a nested write', projects({ tasks: field.nested(() => tasks) }), ['Task']],
  ['a join model', projects({ people: field.from('assignments.person') }), ['Assignment', 'Person']],
  ['a search', projects({}, { search: ['team.slug'] }), ['Team']],
  ['an action', projects({}, { actions: { next: action({ output: tasks, run: () => ({}) }) } }), ['Task']],
  [
    'a version',
    projects({}, { versions: { v2: { serializer: serializer('Project', { fields: ['lead'] }) } } }),
    ['Person'],
  ],
])('names the models that %s reaches, and no others', (_path, served, reached) => {
  expect(() => compile(served, [])).toThrow('Project (by the viewset "projects")');
  expect(() => compile(served, ['Project'])).toThrow(new RegExp(reached.map((model) => `(?=.*${model} \\()`).join('')));
  expect(() => compile(served, ['Project', ...reached])).not.toThrow();
});

it('asks nothing of a viewset without a model, or of the models that a rule reads', () => {
  expect(() => compile(viewSet({ actions: { list: action({ run: () => 1 }) } }), [])).not.toThrow();
  expect(() => compile(projects({}, { scope: { team: { slug: 'red' } } }), ['Project'])).not.toThrow();
});
