import SchemaBuilder, { BasePlugin, type PothosOutputFieldConfig, type SchemaTypes } from '@pothos/core';
import type { GraphQLFieldResolver } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { describe, expect, it } from 'vitest';
import type { Shape, UserModel } from '../../prisma/generated/models.js';
import { buildSchema } from '../../src/graphql/index.js';
import type { Context, GraphqlTools } from '../../src/index.js';
import type { ClientResponse } from '../support/client.js';
import { freshDatabase } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { ask } from './client.js';
import { shopWith } from './shop.js';

type Options = NonNullable<Parameters<typeof shopWith>[0]>;

declare global {
  namespace PothosSchemaTypes {
    interface Plugins<Types extends SchemaTypes> {
      witness: Witness<Types>;
    }
  }
}

const witnessed: string[] = [];

class Witness<Types extends SchemaTypes> extends BasePlugin<Types> {
  override wrapResolve(
    resolve: GraphQLFieldResolver<unknown, Types['Context'], object>,
    { parentType, name }: PothosOutputFieldConfig<Types>,
  ): GraphQLFieldResolver<unknown, Types['Context'], object> {
    return (parent, args, context, info) => {
      witnessed.push(`${parentType}.${name} in ${(context as Context).version}`);
      return resolve(parent, args, context, info);
    };
  }
}
SchemaBuilder.registerPlugin('witness', Witness);

describe('plugins', () => {
  async function askTwice(graphql: Options['graphql']): Promise<unknown[]> {
    const app = await openApi(shopWith({ graphql }), (await freshDatabase('sqlite')).url);
    const once = (): Promise<unknown> => ask(app, '{ books { totalCount } }', { path: '/v2/graphql' });
    const responses = [await once(), await once()];
    await app.close();
    return responses;
  }

  it("runs Yoga's on every request", async () => {
    const stamp = (version: string): Plugin => ({
      onExecute: () => ({
        onExecuteDone: ({ result, setResult }) => setResult({ ...result, extensions: { version } }),
      }),
    });
    expect(await askTwice({ yogaPlugins: (version) => [stamp(version)] })).toEqual(
      Array(2).fill({ data: { books: { totalCount: 0 } }, extensions: { version: 'v2' } }),
    );
  });

  it("runs Pothos's on every generated field, with the caller's context", async () => {
    await askTwice({ pothos: { plugins: ['witness'] } });
    expect(witnessed).toEqual(Array(2).fill(['Query.books in v2', 'BookConnection.totalCount in v2']).flat());
  });
});

describe('options', () => {
  const html = { headers: { accept: 'text/html', 'accept-encoding': 'identity' } };

  async function getPage(graphql: Options['graphql']): Promise<ClientResponse> {
    const app = await openApi(shopWith({ graphql }), (await freshDatabase('sqlite')).url);
    return app.rest('GET', '/graphql', html).finally(app.close);
  }

  it('open GraphiQL on a given query, which stays text', async () => {
    const { text } = await getPage({ graphiql: { query: '# </script> $& #' } });
    expect(text.slice(-400)).toContain('"defaultQuery":"# \\u003c/script> $& #"');
  });

  it('turn GraphiQL or all of GraphQL off', async () => {
    expect((await getPage({ graphiql: false })).status).toBe(406);
    expect((await getPage(false)).status).toBe(404);
  });

  it('refuse a misspelt name', async () => {
    await expect(getPage({ plugins: [] } as Options['graphql'])).rejects.toThrow(/no option "plugins".*yogaPlugins/);
  });
});

describe('a wrong extension stops start-up', () => {
  it.each<[RegExp, (tools: GraphqlTools<Shape, UserModel['row']>) => unknown]>([
    [/no generated field "Query.boks"/, ({ wrap }) => wrap('Query.boks', ({ next }) => next())],
    [/Book.id is wrapped or replaced twice/, ({ replace }) => [1, 2].map((id) => replace('Book.id', () => id))],
    [
      /replacing User.email would skip its "canRead"/,
      ({ replace }) => replace('User.email', ({ parent }) => parent.email),
    ],
    [
      /Query.sum is no mutation/,
      ({ builder }) => builder.queryField('sum', (t) => t.int({ extensions: { atomic: true }, resolve: () => 1 })),
    ],
    [/no generated type "Bok".*Book,/, ({ outputType }) => outputType('Bok')],
    [/Token has no GraphQL type/, ({ types }) => types.Token],
    [/Duplicate field book on Query/, ({ builder }) => builder.queryField('book', (t) => t.int({ resolve: () => 1 }))],
  ])('%s', (message, extend) => {
    const api = shopWith({ graphql: { extend } });
    const registry = api.compile();
    expect(() => buildSchema(registry, registry.defaultVersion, api.options)).toThrow(
      expect.objectContaining({ name: 'StartupError', message: expect.stringMatching(message) }),
    );
  });
});
