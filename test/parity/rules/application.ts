// One API over the board, whose policies read the rules that are drawn at the moment.
import { action, allowAny, Conflict, define, field, mixins, modelViewSet, plainSerializer, viewSet } from 'diptych';
import { models } from '../../fixtures/board/generated/models.js';
import type { Client } from '../../support/client.js';
import { modelNames, type Rules, rowRules, ruledFields, type Write } from './board.js';
import { describeChange } from './expectation.js';

const { serializer, policy, createApi } = define(models, { user: 'User' });

/** What the test sets before a request, and reads after it. */
export const current: { rules: Rules; told: string[] } = { rules: {}, told: [] };

const policies = modelNames.map((model) => {
  const drawn = (name: string) => () => current.rules[`${model}.${name}`] ?? true;
  return policy(model, {
    ...Object.fromEntries(rowRules.map((name) => [name, drawn(name)])),
    fields: Object.fromEntries(ruledFields[model].map((name) => [name, { canWrite: drawn(name) }])),
    ...(model === 'Issue' && { softDelete: 'deleted', onDelete: { marks: 'cascade' } }),
    onChange({ action, before, after }) {
      if (!drawn('onChange')()) throw new Conflict('Not now.');
      current.told.push(describeChange(model, action, before, after));
    },
  });
});

const byId = { authenticate: ({ headers }) => ({ user: { id: Number(headers.authorization.split(' ')[1]) } }) };
const anyJson = plainSerializer('AnyJson', { fields: { json: field.text() } });
const saveHooks = {
  create: ({ save }, { user }) => save({ owner_id: user.id }),
  update: ({ save }) => save(),
};
const viewSetHooks = {
  performCreate: ({ save }) => save(),
  performUpdate: ({ save }) => save(),
  performDestroy: ({ destroy }) => destroy(),
};

export function boardApi(hooks: boolean, atomic: boolean) {
  const show = (model, name, fields = {}) =>
    serializer(model, { name, fields: { id: true, level: true, owner_id: true, ...fields }, ...(hooks && saveHooks) });
  const nest = (child, options = {}) => field.nested(() => child, { write: 'nested', required: false, ...options });
  const ids = { write: 'ids', required: false };
  const serializers = {
    Team: show('Team', 'Team', { issues: ids }),
    Member: show('Member', 'Member', { team: true }),
    Issue: show('Issue', 'Issue', { team: true, tags: ids, labels: field.from('marks.tag', ids) }),
    Tag: show('Tag', 'Tag', { issues: ids }),
    Mark: show('Mark', 'Mark', { issue: true, tag: true }),
    NestedTeam: show('Team', 'NestedTeam', {
      members: nest(show('Member', 'InnerMember'), { onRemove: 'delete' }),
      issues: nest(show('Issue', 'InnerIssue')),
    }),
    NestedIssue: show('Issue', 'NestedIssue', {
      team: nest(show('Team', 'InnerTeam')),
      tags: nest(show('Tag', 'InnerTag')),
    }),
  };
  const api = createApi({ authenticators: [byId], permissions: [allowAny], policies });
  const save = action({
    detail: true,
    atomic,
    input: anyJson,
    output: anyJson,
    run: ({ input, save }) => save(JSON.parse(input.json)).then(() => input),
  });
  for (const [name, shown] of Object.entries(serializers)) {
    const restores = name === 'Issue';
    const writes = ['create', 'partialUpdate', 'destroy', 'bulkCreate', 'bulkUpdate', 'bulkDestroy'];
    const overrides = [...writes, ...(restores ? ['restore'] : [])].map((one) => [one, { atomic }]);
    const options = {
      singular: name,
      mixins: [mixins.bulk, ...(restores ? [mixins.restore] : [])],
      actions: { ...Object.fromEntries(overrides), save },
    };
    api.register(`${name}s`, modelViewSet(shown, { ...options, ...(hooks && viewSetHooks) }));
  }
  const relay = action({
    atomic,
    input: anyJson,
    output: anyJson,
    operation: 'relay',
    run: ({ input }, { call }) => call(...JSON.parse(input.json)).then(() => input),
  });
  return api.register('calls', viewSet({ actions: { relay } }));
}

export interface Route {
  readonly surface: 'REST' | 'GraphQL';
  /** Whether another action makes the write, by `context.call`. */
  readonly call: boolean;
}

const literal = (value: unknown): string => JSON.stringify(value).replace(/([{,])"(\w+)":/g, '$1$2:');

/** The write as a request to each surface, and as the arguments of `context.call`. */
function translate({ action, model, nested, bulk, items }: Write) {
  const name = nested ? `Nested${model}` : model;
  const { id, ...values } = items[0] ?? {};
  const list = action === 'delete' ? items.map((item) => item.id) : items;
  const input = bulk ? list : { create: values, update: values, save: { json: JSON.stringify(values) } }[action];
  const method = { update: 'PATCH', delete: 'DELETE' }[action] ?? 'POST';
  const suffix = bulk ? 'bulk/' : `${id ? `${id}/` : ''}${['save', 'restore'].includes(action) ? `${action}/` : ''}`;
  const args = bulk ? { [action === 'delete' ? 'ids' : 'inputs']: list } : { id, input };
  const called = bulk
    ? { create: 'bulkCreate', update: 'bulkUpdate', delete: 'bulkDestroy' }[action]
    : ({ update: 'partialUpdate', delete: 'destroy' }[action] ?? action);
  return {
    rest: { method, path: `/api/${name}s/${suffix}`, json: input },
    field: `${action}${name}${bulk ? 's' : ''}(${literal(args).slice(1, -1)})${action === 'delete' ? '' : ' { __typename }'}`,
    call: [`${name}s`, called, { id: bulk ? undefined : id, input }],
  };
}

/** A success is 200. */
export async function send(client: Client, { surface, call }: Route, user: number, write: Write) {
  const token = String(user);
  const direct = translate(write);
  const input = { json: JSON.stringify(direct.call) };
  if (surface === 'REST') {
    const { method, path, json } = call ? { method: 'POST', path: '/api/calls/relay/', json: input } : direct.rest;
    const { status, text } = await client.rest(method, path, { json, token });
    return { status: status < 300 ? 200 : status, text };
  }
  const mutation = call ? `relay(input: ${literal(input)}) { json }` : direct.field;
  const { errors, text } = await client.graphql(`mutation { ${mutation} }`, {}, { token });
  return { status: errors ? errors[0].extensions?.status : 200, text };
}
