import fc, { type Arbitrary } from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import { allProviders } from '../support/services.js';
import { bookstore, searchTerms } from './bookstore-catalogue.js';
import { addCallers, drawnTables, namesInOrder, storedTables, storeTables, USERS } from './bookstore-rows.js';
import { Draw, patient, runs, several } from './draw.js';
import { GraphqlSurface } from './graphql-surface.js';
import { McpSurface } from './mcp-surface.js';
import { Oracle } from './oracle.js';
import type { Read, Where } from './questions.js';
import { RestSurface } from './rest-surface.js';
import type { Outcome, Surface } from './surface.js';

const resources = ['books', 'books', 'books', 'authors', 'authors', 'publishers', 'comments', 'comments'];
const withPrivate = [...resources, 'users', 'accounts'];
const shared = new Draw(bookstore, 'shared', searchTerms);

interface Asking {
  readonly rest: RestSurface;
  readonly graphql: Surface;
  readonly mcp: Surface;
  readonly oracle: Oracle;
  readonly label: string;
}

function withoutWords({ status, body }: Outcome): Outcome {
  if (status === 400) return { status, body: Object.keys(body).sort() };
  return status === 200 ? { status, body } : { status };
}

describe.each(allProviders)('drawn reads on %s', patient, (provider) => {
  let store: Bookstore;
  let tokens: (string | undefined)[];
  beforeAll(async () => {
    store = await openBookstore(provider);
    tokens = await addCallers(store);
  });
  afterAll(() => store.close());

  /** Draws six databases, and asks `count` drawn questions of each, as drawn callers. */
  function forAll(reads: Arbitrary<Read>, count: number, check: (read: Read, asking: Asking) => Promise<void>) {
    const questions = several(fc.tuple(fc.integer({ min: 0, max: USERS }), reads), count);
    const property = fc.asyncProperty(drawnTables, questions, async (tables, asked) => {
      await storeTables(store, provider, tables);
      const stored = await storedTables(store);
      const names = await namesInOrder(store);
      for (const [user, read] of asked) {
        await check(read, {
          rest: new RestSurface(store, bookstore, tokens[user]),
          graphql: new GraphqlSurface(store, bookstore, tokens[user]),
          mcp: new McpSurface(store, bookstore, tokens[user]),
          oracle: new Oracle(stored, names, user, store.url),
          label: `user ${user} asks ${JSON.stringify(read)}`,
        });
      }
    });
    return fc.assert(property, runs(6));
  }

  it('are the same on REST, on GraphQL, on MCP and by the contract', async () => {
    const statuses = new Set<number>();
    await forAll(shared.read(withPrivate), 24, async (read, { rest, graphql, mcp, oracle, label }) => {
      const outcome = await rest.read(read);
      expect(await graphql.read(read), label).toEqual(outcome);
      expect(await mcp.read(read), label).toEqual(outcome);
      expect(withoutWords(outcome), label).toEqual(oracle.read(read));
      statuses.add(outcome.status);
    });
    expect([...statuses].sort()).toEqual([200, 400, 401, 404]);
  });

  it.each(['list', 'stats'] as const)('blame a bad value and a missing row together, in %s', async (action) => {
    const parts: Where[] = [
      { is: 'test', field: 'price', lookup: 'gte', value: 'cheap' },
      { is: 'test', field: 'publisher', lookup: 'exact', value: 99 },
    ];
    for (const surface of [new RestSurface(store, bookstore), new GraphqlSurface(store, bookstore)]) {
      const outcome = await surface.read({ action, resource: 'books', id: 0, first: 1, where: { is: 'AND', parts } });
      expect(withoutWords(outcome)).toEqual({ status: 400, body: ['price__gte', 'publisher'] });
    }
  });

  it('follow the contract with AND, OR, NOT and arguments on nested lists', async () => {
    const reads = new Draw(bookstore, 'graphql', searchTerms).read(resources);
    await forAll(reads, 16, async (read, { graphql, oracle, label }) => {
      expect(withoutWords(await graphql.read(read)), label).toEqual(oracle.read(read));
    });
  });

  it('give each row once and in order, by every way of paging', async () => {
    await forAll(shared.walk([...resources, 'accounts']), 4, async (read, { rest, graphql, mcp, oracle, label }) => {
      const { status, body } = oracle.read({ ...read, first: 100 });
      if (status !== 200) return;
      const { rows } = body;
      expect(await rest.walks(read), label).toEqual({ next: rows, previous: rows });
      if (['books', 'authors', 'publishers'].includes(read.resource))
        expect(await rest.exported(read), label).toEqual(rows);
      expect(await graphql.walks(read), label).toEqual({ after: rows, before: rows, offset: rows });
      expect(await mcp.walks(read), label).toEqual({ after: rows });
    });
  });
});
