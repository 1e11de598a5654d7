// The same operations go to a server that answers from the plan and to one whose plugin forces the executor on it.
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { serializer } from '../../schema/base.js';
import * as direct from '../../src/graphql/execution/direct.js';
import {
  field,
  type GraphqlSettings,
  issueToken,
  mixins,
  readOnlyModelViewSet,
  ValidationError,
} from '../../src/index.js';
import type { Client, Parsed } from '../support/client.js';
import { freshDatabase } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { shopWith } from './shop.js';
import { stock } from './stock.js';

// Values that the executor refuses or changes, on some rows only.
const oddSerializer = serializer('Publisher', {
  name: 'Odd',
  fields: {
    id: true,
    name: true,
    huge: field.computed(field.integer(), { needs: { id: true }, allowNull: true, get: ({ id }) => id * 2 ** 30 }),
    lost: field.computed(field.text(), { needs: { id: true }, get: ({ id }) => (id > 1 ? (null as never) : 'here') }),
    mood: field.computed(field.choice(['calm']), {
      needs: { id: true },
      get: ({ id }) => (id > 1 ? 'wild' : 'calm') as 'calm',
    }),
    late: field.computed(field.boolean(), { get: async () => true }),
    sour: field.computed(field.text(), {
      needs: { id: true },
      get: ({ id }) => {
        if (id > 1) throw new ValidationError('sour');
        return 'sweet';
      },
    }),
  },
});

/** By type: each field with its arguments, and the type that it leads to. */
const graph: Record<string, Record<string, string | null>> = {
  Query: {
    'book(id: $id)': 'Book',
    'author(id: 1)': 'Author',
    'odd(id: $id)': 'Odd',
    odds: 'OddConnection',
    'books(first: $n, ordering: [price_desc])': 'BookConnection',
    'books(where: { price: { gte: $price } }, last: 2)': 'BookConnection',
    'bookStats(search: "e")': 'BookStats',
    'user(id: 1)': 'User',
  },
  Mutation: {
    'updateBook(id: $id, input: { price: $price })': 'Book',
    'discountBook(id: 1, input: { percent: 1 })': 'Book',
    'createOdd(input: { name: "Odd" })': 'Odd',
    'deleteBook(id: 4)': null,
  },
  Book: {
    id: null,
    name: null,
    price: null,
    published_on: null,
    byline: null,
    publisher: 'Publisher',
    authors: 'Author',
  },
  Author: { name: null, age: null, gender: null, detail: 'AuthorDetail', 'books(first: $n)': 'Book' },
  Publisher: { name: null, 'books(where: { price: { lte: $price } })': 'Book' },
  AuthorDetail: { telephone: null },
  User: { username: null, email: null },
  Odd: { id: null, huge: null, lost: null, mood: null, late: null, sour: null },
  BookStats: { count: null, min_price: null },
  OddConnection: { nodes: 'Odd' },
  BookConnection: { totalCount: null, nodes: 'Book', edges: 'BookEdge', pageInfo: 'PageInfo' },
  BookEdge: { cursor: null, node: 'Book' },
  PageInfo: { hasNextPage: null, hasPreviousPage: null, endCursor: null },
};

const directive = fc.constantFrom('', '', '', '', '@skip(if: $flag)', '@include(if: $flag)', '@skip(if: true)');

function selections(type: string, depth: number): fc.Arbitrary<string> {
  const fields = Object.entries({ ...graph[type], __typename: null }).filter(([, target]) => depth > 0 || !target);
  const one = fc.constantFrom(...fields.entries()).chain(([index, [text, target]]) => {
    const names = [
      `f${index}`,
      `g${index}`,
      ...(index === 0 ? ['constructor'] : []),
      ...(index === 1 ? ['__proto__'] : []),
    ];
    const alias = fc.constantFrom(...names.map((name) => `${name}: `), ...(text.startsWith('books(') ? [] : ['', '']));
    const inner = target ? selections(target, depth - 1) : fc.constant('');
    return fc.tuple(alias, directive, inner).map(([name, condition, set]) => `${name}${text} ${condition} ${set}`);
  });
  const inFragment = fc.tuple(directive, one).map(([condition, text]) => `... on ${type} ${condition} { ${text} }`);
  return fc
    .array(fc.oneof(one, one, inFragment), { minLength: 1, maxLength: 3 })
    .map((parts) => `{ ${parts.join(' ')} }`);
}

const declarations = { id: 'Int!', n: 'Int', price: 'Decimal', flag: 'Boolean = true' };

const operations = fc.constantFrom('Query', 'Query', 'Mutation').chain((root) =>
  selections(root, 4).map((set) => {
    const used = Object.entries(declarations).filter(([name]) => set.includes(`$${name}`));
    const head = used.length > 0 ? `(${used.map(([name, type]) => `$${name}: ${type}`).join(', ')})` : '';
    return `${root.toLowerCase()} ${head} { ...Root } fragment Root on ${root} ${set}`;
  }),
);

const requests = fc.record({
  variables: fc.record(
    {
      id: fc.constantFrom(1, 1, 1, 2, 2, 4, 'one'),
      n: fc.constantFrom(0, 1, 2, 2, -1, null),
      price: fc.constantFrom('9.99', '9.99', 30, 'bad'),
      flag: fc.constantFrom(true, true, false, false, null),
    },
    { requiredKeys: ['id'] },
  ),
  staff: fc.constantFrom(true, true, false),
  accept: fc.constantFrom('*/*', 'application/json', 'application/graphql-response+json, application/json;q=0.9'),
});

interface Server extends Client {
  readonly token: string;
  stored(): Promise<unknown>;
  close(): Promise<void>;
}

async function open(graphql: Pick<GraphqlSettings, 'yogaPlugins'>): Promise<Server> {
  const api = shopWith({ graphql }).register('odds', readOnlyModelViewSet(oddSerializer, { mixins: [mixins.create] }));
  const logger = { error: vi.fn(), warn: vi.fn(), info: vi.fn() };
  const app = await openApi(api, (await freshDatabase('sqlite')).url, { logger });
  await stock(app.db, 2);
  const token = await issueToken(
    app.db,
    await app.db.user.create({ data: { username: 'staff', password: '', is_staff: true } }),
  );
  const stored = (): Promise<unknown> =>
    Promise.all([app.db.publisher.count(), app.db.book.findMany({ select: { price: true } })]);
  return { ...app, token, stored };
}

describe('answering straight from the plan', () => {
  let servers: Server[];
  beforeAll(async () => {
    servers = [await open({}), await open({ yogaPlugins: [{}] })];
  });
  afterAll(() => Promise.all(servers.map((server) => server.close())));

  it('equals the executor in bytes, errors and stored rows', async () => {
    const attempts = vi.spyOn(direct, 'executeDirectly');
    const property = fc.asyncProperty(
      operations,
      fc.array(requests, { minLength: 3, maxLength: 3 }),
      async (query, each) => {
        for (const { variables, staff, accept } of each) {
          const [planned, executed] = await Promise.all(
            servers.map(async (server) => {
              const options = { token: staff ? server.token : undefined, headers: { accept } };
              const { status, headers, data, errors = [] } = await server.graphql(query, variables, options);
              // Fields that run side by side fail in any order.
              const failures = errors.map((error: Parsed) => JSON.stringify(error)).sort();
              return { status, type: headers.get('content-type'), data: JSON.stringify(data), failures };
            }),
          );
          expect(planned).toEqual(executed);
        }
        const [planned, executed] = await Promise.all(servers.map((server) => server.stored()));
        expect(planned).toEqual(executed);
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 120 });
    const answered = attempts.mock.settledResults.filter(({ value }) => value !== undefined).length;
    expect(answered).toBeGreaterThan(60);
    expect(attempts.mock.calls.length - answered).toBeGreaterThan(40);
  });
});
