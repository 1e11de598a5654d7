import * as diptych from 'diptych';
import { testClient } from 'diptych/testing';
import { expect, it } from 'vitest';
import { models } from '../fixtures/workshop/generated/models.js';
import { freshDatabase } from '../support/databases.js';
import { serializer, workshop } from '../support/workshop.js';

const { allowAny, field, jsonParser, jsonRenderer, modelViewSet } = diptych;
const skill = serializer('Skill', { fields: ['id', 'name'] });
const yes = (): boolean => true;

function start(options: object, viewSet = modelViewSet(skill)): void {
  const api = workshop({ skills: viewSet }, options);
  api.settings();
  api.compile();
}
const withViewSet = (options: object): void => start({}, modelViewSet(skill, options));
const withSerializer = (options: object): void => start({}, modelViewSet(skill.extend(options)));
const refusalOf = (key: string): unknown =>
  expect.objectContaining({ name: 'StartupError', message: expect.stringContaining(`"${key}"`) });

it.each<[string, string, (key: string) => unknown]>([
  ['audience', 'audiance', (key) => diptych.jwtAuthentication({ secret: 'k'.repeat(32), [key]: 'shop' })],
  ['keywords', 'prefixes', (key) => diptych.tokenAuthentication({ [key]: ['Key'] })],
  ['isActive', 'is_active', (key) => diptych.basicAuthentication({ [key]: yes })],
  ['expiresIn', 'expireIn', (key) => diptych.tokenLogin({ [key]: 60 })],
  ['pair', 'pairs', (key) => diptych.tokenLogin({ failures: { [key]: '5/min' } })],
  ['pageParameter', 'page', (key) => diptych.pageNumberPagination({ [key]: 'p' })],
  ['limitParameter', 'limit', (key) => diptych.limitOffsetPagination({ [key]: 'n' })],
  ['cursorParameter', 'cursor', (key) => diptych.cursorPagination({ [key]: 'c' })],
  ['parameter', 'param', (key) => diptych.pathVersioning({ [key]: 'v' })],
  ['parameter', 'name', (key) => diptych.queryVersioning({ [key]: 'v' })],
  ['parameter', 'header', (key) => diptych.acceptHeaderVersioning({ [key]: 'v' })],
  ['status', 'stauts', (key) => diptych.reply(null, { [key]: 202 })],
  ['permissions', 'permission', (key) => diptych.functionView(['GET'], yes, { [key]: [] })],
  ['scalar', 'scaler', (key) => diptych.customType({ parse: String, represent: String, [key]: 'Int' })],
  ['user', 'users', (key) => diptych.define(models, { [key]: 'Person' })],
  ['title', 'titel', (key) => start({ openApi: { [key]: 'Shop' } })],
  ['query', 'defaultQuery', (key) => start({ graphql: { graphiql: { [key]: '{}' } } })],
  ['plugins', 'plugin', (key) => start({ graphql: { pothos: { [key]: [] } } })],
  ['notFound', 'notFund', (key) => start({ messages: { fr: { [key]: 'Introuvable.' } } })],
  ['delete', 'delte', (key) => start({ storage: { save: yes, url: String, [key]: yes } })],
  ['signedUrl', 'signedURL', (key) => start({ storage: { save: yes, delete: yes, url: String, [key]: String } })],
  ['move', 'mvoe', (key) => start({ storage: { save: yes, delete: yes, url: String, [key]: yes } })],
  ['state', 'states', (key) => diptych.define(models, { [key]: yes })],
  ['challenge', 'chalenge', (key) => start({ authenticators: [{ authenticate: () => null, [key]: 'Key' }] })],
  ['hasObjectPermission', 'hasObjectPermision', (key) => withViewSet({ permissions: [{ ...allowAny, [key]: yes }] })],
  ['hasObjectPermission', 'has_object_permission', (key) => diptych.or(allowAny, { ...allowAny, [key]: yes })],
  ['wait', 'wiat', (key) => start({ throttles: [{ [key]: () => null }] })],
  ['uploads', 'upload', (key) => start({ parsers: [{ ...jsonParser, [key]: true }] })],
  ['volatile', 'volatil', (key) => withViewSet({ renderers: [{ ...jsonRenderer, [key]: true }] })],
  ['refuse', 'refuze', (key) => start({ versioning: { ...diptych.queryVersioning(), [key]: yes } })],
  ['destroy', 'destory', (key) => withViewSet({ actions: { [key]: false } })],
  ['where', 'were', (key) => withViewSet({ filters: { odd: { type: field.boolean(), [key]: yes } } })],
  ['reportOn', 'reportsOn', (key) => withSerializer({ unique: [{ fields: ['name'], [key]: 'name' }] })],
  ['required', 'requierd', (key) => withSerializer({ fields: { name: { messages: { [key]: 'Name it.' } } } })],
])('takes "%s" and refuses "%s" by name', (right, wrong, declare) => {
  declare(right);
  expect(() => declare(wrong)).toThrow(refusalOf(wrong));
});

it('refuses a mixin that does not exist', () => {
  expect(() => withViewSet({ mixins: [diptych.mixins.blk] })).toThrow(/"mixins" holds undefined.*bulk/);
});

it("lets the application's own objects keep state, and reads their classes too", () => {
  class Nonces {
    readonly challenges = new Map();
    authenticate(): null {
      return null;
    }
  }
  class Careless extends Nonces {
    checkModel(): void {}
  }
  start({ authenticators: [new Nonces()], storage: { save: yes, delete: yes, url: String, mode: 0o600 } });
  expect(() => start({ authenticators: [new Careless()] })).toThrow(/"checkModel".*Did you mean "checkModels"/);
});

it('refuses a misspelt option of a running service and of the test client', async ({ onTestFinished }) => {
  const api = workshop({ skills: modelViewSet(skill) });
  const client = await testClient(api, { databaseUrl: (await freshDatabase('sqlite', 'workshop')).url });
  onTestFinished(() => client.close());
  const { service, db } = client;
  const wrong = { wrong: 1 };
  for (const call of [
    () => testClient(api, wrong),
    () => client.rest('GET', '/api/skills/', wrong),
    () => client.graphql('{ __typename }', {}, wrong),
    () => client.ask('skills', { fields: 'id', ...wrong }),
    () => service.call('skills', 'list', wrong),
    () => service.serializer(skill, wrong),
    () => service.reverse('skill-list', {}, wrong),
    () => diptych.issueToken(db, { id: 1 }, wrong),
    () => diptych.revokeToken(db, 'token', wrong),
  ]) {
    await expect(async () => call()).rejects.toEqual(refusalOf('wrong'));
  }
});
