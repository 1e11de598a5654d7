// The same operations go to a server that executes them from the plan and to one whose plugin gives them to Yoga's executor.
import SchemaBuilder, { BasePlugin, type PothosOutputFieldConfig, type SchemaTypes } from '@pothos/core';
import fc from 'fast-check';
import { type GraphQLFieldResolver, isObjectType, responsePathAsArray } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { serializer } from '../../schema/base.js';
import * as execute from '../../src/graphql/execution/execute.js';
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
import { yogasExecutor } from './client.js';
import { addHandWritten, behaviours, handWrittenFields } from './hand-written.js';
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
    exposed: null,
    cents: null,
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
  Tag: { id: null },
  BookEdge: { cursor: null, node: 'Book' },
  PageInfo: { hasNextPage: null, hasPreviousPage: null, endCursor: null },
};

const directive = fc.constantFrom('', '', '', '', '@skip(if: $flag)', '@include(if: $flag)', '@skip(if: true)');

const EXTENDED = ['Query', 'Mutation', 'Book', 'Author', 'Tag', 'BookStats'];
const behaviour = fc.oneof(fc.constantFrom(...behaviours.sound), fc.constantFrom(...behaviours.faulty));

function below(target: string | null, depth: number): fc.Arbitrary<string> {
  if (target !== 'Hit') return target ? selections(target, depth - 1) : fc.constant('');
  return fc
    .constantFrom('Book', 'Tag')
    .chain((type) => below(type, depth).map((set) => `{ __typename ... on ${type} ${set} }`));
}

function handWritten(type: string, depth: number): fc.Arbitrary<string> {
  const suffixes = type === 'Mutation' ? ['', 'Atomic'] : [''];
  const fields = Object.entries(handWrittenFields)
    .filter(([, target]) => depth > 0 || !target)
    .flatMap(([name, target]) => suffixes.map((suffix) => [name + suffix, target] as const));
  return fc
    .constantFrom(...fields)
    .chain(([name, target]) =>
      fc
        .tuple(behaviour, directive, below(target, depth))
        .map(([how, condition, set]) => `${name}_${how}: ${name}(how: "${how}") ${condition} ${set}`),
    );
}

function selections(type: string, depth: number): fc.Arbitrary<string> {
  const fields = Object.entries({ ...graph[type], __typename: null }).filter(([, target]) => depth > 0 || !target);
  const generated = fc.constantFrom(...fields.entries()).chain(([index, [text, target]]) => {
    const names = [
      `f${index}`,
      `g${index}`,
      ...(index === 0 ? ['constructor'] : []),
      ...(index === 1 ? ['__proto__'] : []),
    ];
    const alias = fc.constantFrom(...names.map((name) => `${name}: `), ...(text.startsWith('books(') ? [] : ['', '']));
    return fc
      .tuple(alias, directive, below(target, depth))
      .map(([name, condition, set]) => `${name}${text} ${condition} ${set}`);
  });
  const one = EXTENDED.includes(type) ? fc.oneof(generated, handWritten(type, depth)) : generated;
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

/** Generated subtrees that a plugin or an odd value must keep from passing as they were read. Few draws reach these. */
const subtrees = [
  '{ books { nodes { publisher { name } } } }',
  '{ books { nodes { publisher { __typename } } } }',
  '{ books { edges { node { price publisher { name } authors { name age } } } } }',
  '{ odds { nodes { huge } } }',
  '{ odds { nodes { lost } } }',
  '{ odds { nodes { mood } } }',
];

type Plugins = Pick<GraphqlSettings, 'yogaPlugins'> & { pothos?: { plugins: ['shout'] } };
type Resolver = GraphQLFieldResolver<unknown, object, object>;

declare global {
  namespace PothosSchemaTypes {
    interface Plugins<Types extends SchemaTypes> {
      shout: Shout<Types>;
    }
  }
}

/** Wraps some generated fields and some hand-written ones. */
class Shout<Types extends SchemaTypes> extends BasePlugin<Types> {
  override wrapResolve(resolve: Resolver, { name }: PothosOutputFieldConfig<Types>): Resolver {
    if (!['name', 'authors', 'nodes', 'number', 'other'].includes(name)) return resolve;
    return async (...given) => {
      const value = await resolve(...given);
      // What was not selected must not be sent, however deep a plugin put it.
      if (name === 'nodes') for (const { publisher } of value as Parsed[]) Object.assign(publisher ?? {}, { more: 1 });
      return typeof value === 'string' ? value.toUpperCase() : value;
    };
  }
}
SchemaBuilder.registerPlugin('shout', Shout);

/** Extends the context, wraps resolvers once requests have begun, and changes the result. */
function meddling(): Plugin {
  let requests = 0;
  return {
    onContextBuilding: ({ extendContext }) => extendContext({ extra: 'added', seen: [] } as object),
    onExecute({ args: { schema, contextValue } }) {
      const types = ++requests === 20 ? Object.values(schema.getTypeMap()).filter(isObjectType) : [];
      for (const field of types.flatMap((type) => Object.values(type.getFields()))) {
        const { resolve } = field;
        if (!resolve || !['id', 'price', 'publisher', 'books', 'tag'].includes(field.name)) continue;
        field.resolve = (parent, args, context, info) => {
          if (info.path.prev?.prev === undefined) context.seen.push(responsePathAsArray(info.path).join('.'));
          return info.fieldName === 'price'
            ? responsePathAsArray(info.path).length
            : resolve(parent, args, context, info);
        };
      }
      return {
        onExecuteDone({ result, setResult }) {
          const seen = 'errors' in result ? undefined : contextValue.seen.sort();
          setResult({ ...result, extensions: { seen } });
        },
      };
    },
  };
}

/** Where an error's null came to rest. */
function nulledBy({ path = [] }: Parsed, data: Parsed): string {
  let [value, length] = [data, 0];
  while (value && length < path.length) value = value[path[length++]];
  return path.slice(0, length).join('.');
}

/** Fields that run side by side fail in any order, and once one has nulled their parent the others may go unheard. */
function comparable({ status, headers, body: { errors = [], ...rest } }: Parsed, other: Parsed): object {
  const isSure = (error: Parsed): boolean =>
    nulledBy(error, rest.data) === (error.path ?? []).join('.') ||
    other.errors?.some(({ path }: Parsed) => String(path) === String(error.path));
  return {
    status,
    type: headers.get('content-type'),
    body: JSON.stringify(rest),
    nulled: new Set(errors.map((error: Parsed) => nulledBy(error, rest.data))),
    errors: errors
      .filter(isSure)
      .map((error: Parsed) => JSON.stringify(error))
      .sort(),
  };
}

interface Server extends Client {
  readonly token: string;
  stored(): Promise<unknown>;
  close(): Promise<void>;
}

async function open(graphql: Plugins): Promise<Server> {
  const api = shopWith({ graphql: { ...graphql, extend: addHandWritten } }).register(
    'odds',
    readOnlyModelViewSet(oddSerializer, { mixins: [mixins.create] }),
  );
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

describe.each<[string, () => Plugins]>([
  ['without plugins', () => ({})],
  ['with a Pothos plugin', () => ({ pothos: { plugins: ['shout'] } })],
  ['with a Yoga plugin', () => ({ yogaPlugins: [meddling()] })],
])('executing from the plan %s', (name, plugins) => {
  let servers: Server[];
  beforeAll(async () => {
    const { yogaPlugins = [], pothos } = plugins();
    servers = [await open(plugins()), await open({ pothos, yogaPlugins: [...(yogaPlugins as []), yogasExecutor] })];
  });
  afterAll(() => Promise.all(servers.map((server) => server.close())));

  it("equals Yoga's executor in bytes, errors and stored rows", async () => {
    const attempts = vi.spyOn(execute, 'executePlanned');
    attempts.mockClear();
    const property = fc.asyncProperty(
      operations,
      fc.array(requests, { minLength: 2, maxLength: 2 }),
      async (query, each) => {
        for (const { variables, staff, accept } of each) {
          const [planned, executed] = await Promise.all(
            servers.map((server) =>
              server.graphql(query, variables, { token: staff ? server.token : undefined, headers: { accept } }),
            ),
          );
          expect(comparable(planned, executed)).toEqual(comparable(executed, planned));
        }
        const [planned, executed] = await Promise.all(servers.map((server) => server.stored()));
        expect(planned).toEqual(executed);
      },
    );
    const numRuns = 120 * Number(process.env.PARITY_SCALE ?? 1);
    const plain = { variables: { id: 1 }, staff: true, accept: '*/*' };
    const examples = subtrees.map((query) => [query, [plain, plain]]) as never;
    await fc.assert(property, { seed: Number(process.env.PARITY_SEED ?? 7) + name.length, numRuns, examples });
    const results = attempts.mock.settledResults.flatMap(({ value }) => value ?? []);
    expect(results.filter(({ errors }) => !errors).length).toBeGreaterThan(40);
    expect(results.filter(({ errors }) => errors).length).toBeGreaterThan(40);
  });
});
