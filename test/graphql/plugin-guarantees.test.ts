import { modelViewSet } from 'diptych';
import { DirectiveLocation, GraphQLDirective, GraphQLSchema, parse, specifiedDirectives } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { describe, expect, it, vi } from 'vitest';
import { openWorkshop, serializer } from '../support/workshop.js';

const viewSets = { skills: modelViewSet(serializer('Skill', { fields: ['id', 'name'] })) };
const SECRET = 'ledger refused';
const recordingLogger = () => ({ error: vi.fn(), warn: vi.fn(), info: vi.fn() });

/** Yoga's executor delivers in parts once the schema has the directives. */
function incrementalDelivery(): Plugin {
  const directives = [
    ...specifiedDirectives,
    new GraphQLDirective({ name: 'defer', locations: [DirectiveLocation.INLINE_FRAGMENT] }),
    new GraphQLDirective({ name: 'stream', locations: [DirectiveLocation.FIELD] }),
  ];
  return {
    onSchemaChange({ schema, replaceSchema }) {
      if (!schema.getDirective('defer')) replaceSchema(new GraphQLSchema({ ...schema.toConfig(), directives }));
    },
  };
}

describe('an unexpected error is masked and logged', () => {
  function extend({ builder }): void {
    const fail = (): Promise<never> => Promise.reject(new Error(SECRET));
    async function* failing(thrown: unknown): AsyncGenerator<string> {
      yield 'first';
      throw thrown;
    }
    builder.queryField('broken', (t) => t.string({ nullable: true, resolve: fail }));
    builder.queryField('lines', (t) => t.stringList({ nullable: true, resolve: () => failing(new Error(SECRET)) }));
    builder.subscriptionFields((t) => ({
      badEvent: t.string({ nullable: true, subscribe: () => failing(new Error('over')), resolve: fail }),
      badSource: t.string({ subscribe: () => failing(new Error(SECRET)), resolve: String }),
      badStart: t.string({ subscribe: fail, resolve: String }),
    }));
  }
  const throwsText: Plugin = {
    onExecute({ args }) {
      if (args.document.loc?.source.body.includes('Thrown')) throw SECRET;
    },
  };

  it.each([
    ['{ __typename ... @defer { broken } }', 'multipart/mixed'],
    ['{ __typename ... @defer { broken } }', 'text/event-stream'],
    ['{ lines @stream }', 'multipart/mixed'],
    ['subscription { badEvent }', 'text/event-stream'],
    ['subscription { badSource }', 'text/event-stream'],
    ['subscription { badStart }', 'text/event-stream'],
    ['query Thrown { __typename }', 'application/json'],
  ])('in %s as %s', async (query, accept) => {
    const logger = recordingLogger();
    const graphql = { extend, yogaPlugins: [incrementalDelivery(), throwsText] };
    const app = await openWorkshop('sqlite', viewSets, { graphql, logger });
    const { text } = await app.graphql(query, {}, { headers: { accept } });
    expect(text).toContain('"code":"server_error"');
    expect(text.includes('"incremental"')).toBe(query.includes('@'));
    expect(text).not.toMatch(/ledger|"http"/);
    expect(logger.error.mock.calls[0]?.[0].err.message).toBe(SECRET);
  });
});

it('gives the deferred parts of a response one row budget', async () => {
  // Each later list waits for a turn of the event loop, by which time the part before it has gone out.
  const extend = ({ wrap }) =>
    wrap('Query.skills', async ({ next, info }) => {
      await new Promise((resolve) => setTimeout(resolve, info.path.key === 'first' ? 0 : 50));
      return next();
    });
  const graphql = { extend, yogaPlugins: [incrementalDelivery()] };
  const app = await openWorkshop('sqlite', viewSets, { graphql, limits: { rows: 5 } });
  const query = '{ first: skills { nodes { id } } ... @defer { second: skills { nodes { id } } } }';
  const { text } = await app.graphql(query, {}, { headers: { accept: 'multipart/mixed' } });
  expect(text).toMatch(/"first":\{"nodes".*limit_exceeded/s);
});

describe.each<[string, Plugin]>([
  ['its own parser', { onParse: ({ setParseFn }) => setParseFn(parse) }],
  ['a stored document', { onParse: ({ params, setParsedDocument }) => setParsedDocument(parse(params.source)) }],
  ['no validation', { onValidate: ({ setResult }) => setResult([]) }],
])('beside a plugin with %s', (_name, plugin) => {
  it('the limits on a document hold', async () => {
    const limits = { aliases: 2, fields: 6, listItems: 2 };
    const app = await openWorkshop('sqlite', viewSets, { graphql: { yogaPlugins: [plugin] }, limits });
    const refusal = async (query: string): Promise<string> => (await app.graphql(query)).errors?.[0].message;
    expect(await refusal('{ a: __typename b: __typename }')).toBeUndefined();
    expect(await refusal('{ a: __typename b: __typename c: __typename }')).toContain('"aliases"');
    expect(await refusal('{ ...F ...F } fragment F on Query { skills { nodes { id name } } }')).toContain('"fields"');
    expect(await refusal('{ skill(id: [1, 2, 3]) { id } }')).toContain('"listItems"');
    expect(await refusal('{ ...F } fragment F on Query { ...F }')).toContain('within itself');
  });
});

it("counts a document's tokens before a plugin's parser sees them", async () => {
  const parser = vi.fn(parse);
  const yogaPlugins = [{ onParse: ({ setParseFn }) => setParseFn(parser) }];
  const app = await openWorkshop('sqlite', viewSets, { graphql: { yogaPlugins } });
  expect((await app.graphql('{ a '.repeat(500))).errors[0].message).toContain('"depth"');
  expect(parser).not.toHaveBeenCalled();
});

describe('at shutdown', () => {
  it("each version's plugins are disposed of while the database is open, though one fails", async () => {
    const logger = recordingLogger();
    const flushed: unknown[] = [];
    const yogaPlugins = (version: string): Plugin[] => [
      { onDispose: async () => void flushed.push([version, await app.db.skill.count()]) },
      { onDispose: () => Promise.reject(new Error(SECRET)) },
    ];
    const app = await openWorkshop('sqlite', viewSets, { versions: ['v1', 'v2'], graphql: { yogaPlugins }, logger });
    await app.close();
    expect(flushed.sort()).toEqual([
      ['v1', 3],
      ['v2', 3],
    ]);
    expect(logger.error).toHaveBeenCalledTimes(2);
  });

  it('a plugin that never finishes is left behind', async () => {
    const logger = recordingLogger();
    const graphql = { yogaPlugins: [{ onDispose: () => new Promise(() => undefined) }] };
    await (await openWorkshop('sqlite', viewSets, { graphql, logger, shutdownMs: 0 })).close();
    expect(logger.warn.mock.calls[0]?.[1]).toContain('onDispose');
  });
});

it('streams and defers generated fields', async () => {
  const app = await openWorkshop('sqlite', viewSets, { graphql: { yogaPlugins: [incrementalDelivery()] } });
  const query = '{ skills { nodes @stream { id ... @defer { name } } } }';
  const { text } = await app.graphql(query, {}, { headers: { accept: 'multipart/mixed' } });
  expect(text.match(/(?<="name":")\w+/g)?.sort()).toEqual(['css', 'spying', 'sql']);
  expect(text).not.toContain('"errors"');
});
