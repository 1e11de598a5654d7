// A known document goes round the parts of Yoga's server that no plugin hooks. No plugin or client may notice.
import { modelViewSet } from 'diptych';
import { GraphQLError } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { describe, expect, it, vi } from 'vitest';
import { openWorkshop, serializer } from '../support/workshop.js';
import { yogasServer } from './client.js';

const viewSets = { skills: modelViewSet(serializer('Skill', { fields: ['id', 'name'] })) };
const logger = { error: vi.fn(), warn: vi.fn(), info: vi.fn() };
const QUERY = '{ skills { totalCount } }';

const open = (yogaPlugins: Plugin[]) => openWorkshop('sqlite', viewSets, { graphql: { yogaPlugins }, logger });

async function* inParts(): AsyncGenerator<object> {
  yield { data: { skills: null }, hasNext: true };
  yield { hasNext: false };
}

/** Notes each hook that is called, and does what the request's `X-Do` header says. */
function obedient(heard: string[]): Plugin {
  const note = (hook: string) => (): void => void heard.push(hook);
  const around = (hook: string) => () => {
    heard.push(hook);
    return note(`${hook} done`);
  };
  return {
    onParams({ request, params, setParams, setResult }) {
      const order = request.headers.get('x-do');
      heard.push(`params ${request.method} ${new URL(request.url).pathname} ${JSON.stringify(params)}`);
      if (order === 'refuse') throw new GraphQLError('No.', { extensions: { http: { status: 403 } } });
      if (order === 'crash') throw new Error('secret');
      if (order === 'cache') setResult({ data: { cached: true } });
      if (order === 'rewrite') setParams({ query: '{ __typename }' });
    },
    onEnveloped: note('enveloped'),
    onParse: around('parse'),
    onValidate: around('validate'),
    onContextBuilding: around('context'),
    onExecute({ args }) {
      heard.push(`execute ${Object.keys(args.contextValue).sort()}`);
      return { onExecuteDone: note('execute done') };
    },
    onExecutionResult({ request, result, setResult }) {
      const order = request.headers.get('x-do');
      heard.push('result');
      if (order === 'status')
        setResult({ ...result, extensions: { http: { status: 202, headers: { 'x-is': 'set' } } } });
      if (order === 'stringify') setResult({ ...result, stringify: () => '{"own":true}' });
      if (order === 'stream') setResult(inParts() as never);
    },
  };
}

it('calls the same hooks, once each, and sends the same response as the whole server does', async () => {
  const requests = [
    ...['', 'refuse', 'crash', 'cache', 'rewrite', 'status', 'stringify', 'stream'].map((order) => [QUERY, order]),
    ['mutation { createSkill(input: { name: "new" }) { name } }', 'status'],
    ['mutation { deleteSkill(id: 99) }', ''],
    ['{ unknown }', ''],
    [QUERY, ''],
  ] as [string, string][];
  const observe = async (others: Plugin[]): Promise<object[]> => {
    const heard: string[] = [];
    const app = await open([obedient(heard), ...others]);
    const seen: object[] = [];
    for (const [query, order] of requests.flatMap((request) => [request, request])) {
      const { status, text, headers } = await app.graphql(query, {}, { headers: { 'x-do': order } });
      seen.push({ status, text, type: headers.get('content-type'), is: headers.get('x-is'), heard: heard.splice(0) });
    }
    return seen;
  };
  const [direct, whole] = [await observe([]), await observe([yogasServer])];
  expect(direct).toEqual(whole);
  expect(direct).toContainEqual(expect.objectContaining({ status: 403 }));
  expect(JSON.stringify(direct)).not.toContain('secret');
});

describe('a hook on the HTTP exchange hears a known document', () => {
  it.each<[string, (hear: () => undefined) => Plugin]>([
    ['onRequest', (onRequest) => ({ onRequest })],
    ['onRequestParse', (onRequestParse) => ({ onRequestParse })],
    ['onResultProcess', (onResultProcess) => ({ onResultProcess })],
    ['onResponse', (onResponse) => ({ onResponse })],
    ['instrumentation', (hear) => ({ instrumentation: { request: (_payload, next) => hear() ?? next() } })],
    [
      'one that a plugin adds',
      (onResponse) => ({ onPluginInit: ({ addPlugin }) => addPlugin({ onResponse } as never) }),
    ],
  ])('%s', async (_name, pluginOf) => {
    const hear = vi.fn(() => undefined);
    const app = await open([pluginOf(hear)]);
    for (let count = 0; count < 3; count++) await app.graphql(QUERY);
    expect(hear).toHaveBeenCalledTimes(3);
  });
});
