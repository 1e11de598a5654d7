import { type GraphQLSchema, printSchema, printType } from 'graphql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import bookstore from '../../schema/index.js';
import { buildSchema } from '../../src/graphql/index.js';
import { sampleQuery } from '../../src/graphql/transport/sample-query.js';
import {
  action,
  allowAny,
  define,
  field,
  isAuthenticated,
  mixins,
  modelViewSet,
  readOnlyModelViewSet,
} from '../../src/index.js';
import { models } from '../fixtures/graphql-names/generated/models.js';
import type { Client } from '../support/client.js';
import { freshDatabase, type TestDatabase } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';
import { read, refusal } from './client.js';

const { serializer, plainSerializer, viewSet, createApi } = define(models);

const dateSerializer = serializer('Date', {
  description: 'A rendezvous.',
  fields: {
    code: true,
    ratio: { deprecated: 'Use big.', description: 'A share.' },
    big: true,
    extra: true,
    size: field.choice(['small', 'x-large']),
    query: true,
  },
});
const querySerializer = serializer('Query', {
  fields: {
    query_no: true,
    text: true,
    dates: field.nested(() => dateSerializer, { write: 'nested', onRemove: 'delete' }),
  },
});
const corner = plainSerializer('Corner', {
  fields: { x: field.integer(), tags: field.list(field.choice(['a', 'b']), { required: false }) },
});
const box = plainSerializer('Box', { fields: { corners: field.nested(corner, { many: true }) } });

const api = createApi({ permissions: [allowAny] })
  .register('queries', modelViewSet(querySerializer, { mixins: [mixins.bulk] }))
  .register('dates', modelViewSet(dateSerializer, { filters: { query: true, ratio: ['range'] } }))
  .register('pages', modelViewSet(serializer('PageInfo', { fields: 'all' }), { mixins: [mixins.bulk] }))
  .register(
    'links',
    modelViewSet(serializer('PageInfoConnection', { fields: 'all' }), {
      lookup: 'slug',
      actions: { partialUpdate: false },
    }),
  )
  .register(
    'tools',
    viewSet({
      actions: {
        echo: action({ method: 'GET', input: box, output: box, deprecated: 'No use.', run: ({ input }) => input }),
      },
    }),
  );

function schemaOf(declared: Pick<typeof api, 'compile' | 'options'>): GraphQLSchema {
  const registry = declared.compile();
  return buildSchema(registry, registry.defaultVersion, declared.options);
}

function printed(schema: GraphQLSchema, name: string): string {
  const type = schema.getType(name);
  return type ? printType(type).replace(/\s+/g, ' ') : '';
}

describe('the generated schema', () => {
  it('requires only what REST requires, and has no defaults', () => {
    const schema = schemaOf(bookstore);
    expect(printed(schema, 'BookCreateInput')).toBe(
      'input BookCreateInput { name: String! price: Decimal! published_on: Date in_stock: Boolean img: Upload publisher: Int! authors: [Int!]! }',
    );
    expect(printed(schema, 'BookUpdateInput')).not.toMatch(/[^t]!|t! /);
    expect(printed(schema, 'User')).not.toContain('password');
    expect(printed(schema, 'Gender')).toMatch(/ female .* male .* unstated /);
  });

  it('carries descriptions and deprecations', () => {
    const schema = schemaOf(api);
    expect(printed(schema, 'DateType')).toMatch(
      /A rendezvous.*A share\.""" ratio: Float @deprecated\(reason: "Use big."\)/,
    );
    expect(schema.getQueryType()?.getFields().toolEcho?.deprecationReason).toBe('No use.');
  });

  it('gives way where a model has the name of another type', () => {
    const sdl = printSchema(schemaOf(api));
    for (const line of [
      'type QueryType {',
      'scalar Date\n',
      'type PageInfo {\n  page',
      'pageInfo: PageInfo2!',
      '): PageInfoConnection2',
    ]) {
      expect(sdl).toContain(line);
    }
  });

  it('has no empty root type', () => {
    const readOnly = createApi().register('pages', readOnlyModelViewSet(serializer('PageInfo', { fields: 'all' })));
    expect(schemaOf(readOnly).getMutationType()).toBeUndefined();
    expect(Object.keys(schemaOf(createApi()).getQueryType()?.getFields() ?? {})).toEqual(['_version']);
  });

  it('opens GraphiQL on a list only if anyone may read it', () => {
    const restricted = createApi({ permissions: [isAuthenticated] });
    restricted.register('pages', readOnlyModelViewSet(serializer('PageInfo', { fields: 'all' })));
    expect(sampleQuery(schemaOf(restricted))).toContain('__schema');
  });

  it('opens GraphiQL on names, computed fields and nested rows', () => {
    expect(sampleQuery(schemaOf(bookstore)).replace(/\s+/g, ' ')).toBe(
      '{ books(first: 5) { totalCount nodes { name price byline authors(first: 3) { name gender_display detail { address telephone } } publisher { name book_count } } } } ',
    );
  });
});

describe.each(providers)('awkward models on %s', (provider) => {
  let database: TestDatabase;
  let app: Client & { close(): Promise<void> };
  beforeAll(async () => {
    database = await freshDatabase(provider, 'graphql-names');
    app = await openApi(api, database.url);
  });
  afterAll(() => app.close().finally(database.drop));

  it('calls a single key "id", and writes a nested list', async () => {
    const dates = '[{ code: "a", size: "small" }, { code: "b" }]';
    await read(app, `mutation { createQuery(input: { text: "?", dates: ${dates} }) { query_no } }`);
    const query = `mutation {
      updateQuery(id: 1, input: { dates: [{ code: "a", ratio: 0.5 }, { code: "c" }] }) { dates { code ratio size } }
      updateQueries(inputs: [{ query_no: 1, text: "!" }]) { text }
    }`;
    expect(await read(app, query)).toEqual({
      updateQuery: {
        dates: [
          { code: 'a', ratio: 0.5, size: 'small' },
          { code: 'c', ratio: null, size: 'x-large' },
        ],
      },
      updateQueries: [{ text: '!' }],
    });
    expect(
      await read(app, '{ dates(where: { ratio: { range: [0, 1] } }) { nodes { code } } date(id: "b") { code } }'),
    ).toEqual({
      dates: { nodes: [{ code: 'a' }] },
      date: null,
    });
  });

  it('keeps the digits of big integers, and takes long floats and JSON', async () => {
    const query = `mutation ($r: Float, $b: BigInt, $x: Int, $absent: Int) {
      literal: updateDate(id: "a", input: { big: 9007199254740993, extra: { n: [1.5, $x, "s", null], gone: $absent } }) { big extra }
      variable: updateDate(id: "c", input: { big: $b, ratio: $r }) { big ratio }
    }`;
    const body = `{"query":${JSON.stringify(query)},"variables":{"r":0.1234567890123456789012,"b":9007199254740995,"x":2}}`;
    expect(
      (await app.rest('POST', '/graphql', { body, headers: { 'content-type': 'application/json' } })).body,
    ).toEqual({
      data: {
        literal: { big: '9007199254740993', extra: { n: [1.5, 2, 's', null] } },
        variable: { big: '9007199254740995', ratio: 0.12345678901234568 },
      },
    });
    expect(await refusal(app, 'mutation { updateDate(id: "a", input: { size: "huge" }) { code } }')).toMatchObject({
      status: 400,
    });
  });

  it('finds rows by a composite key and by a slug', async () => {
    const query = `mutation {
      createPages(inputs: [{ page: 1, line: 2 }, { page: 1, line: 3 }]) { line }
      updatePages(inputs: [{ page: 1, line: 3, note: "n" }]) { note }
      deletePageInfo(page: 1, line: 2)
      deletePages(ids: [{ page: 1, line: 3 }])
      createPageInfoConnection(input: { id: "7", slug: "seven" }) { id }
      deletePageInfoConnection(slug: "seven")
    }`;
    expect(await read(app, query)).toEqual({
      createPages: [{ line: 2 }, { line: 3 }],
      updatePages: [{ note: 'n' }],
      deletePageInfo: { page: 1, line: 2 },
      deletePages: [{ page: 1, line: 3 }],
      createPageInfoConnection: { id: '7' },
      deletePageInfoConnection: 'seven',
    });
  });

  it('changes a row as PUT does where there is no PATCH', async () => {
    const query = `mutation {
      createPageInfoConnection(input: { id: "8", slug: "eight" }) { id }
      updatePageInfoConnection(slug: "eight", input: { slug: "acht" }) { id slug }
    }`;
    expect((await read(app, query)).updatePageInfoConnection).toEqual({ id: '8', slug: 'acht' });
    expect(printed(schemaOf(api), 'PageInfoConnectionReplaceInput')).toContain('slug: String!');
  });

  it('serves a plain viewset, with nested plain serializers', async () => {
    const query = '{ toolEcho(input: { corners: [{ x: 1, tags: [b] }] }) { __typename all: corners { tags y: x } } }';
    expect(await read(app, query)).toEqual({ toolEcho: { __typename: 'Box', all: [{ tags: ['b'], y: 1 }] } });
  });
});
