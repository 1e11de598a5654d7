import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';
import { allProviders } from '../support/services.js';
import { bookstore } from './bookstore-catalogue.js';
import {
  addCallers,
  drawnTables,
  rewindTables,
  type Stored,
  storedTables,
  storeTables,
  type Tables,
} from './bookstore-rows.js';
import { drawnWrite, isIllTyped } from './bookstore-writes.js';
import { patient, runs, several } from './draw.js';
import { GraphqlSurface, ILL_TYPED } from './graphql-surface.js';
import { McpSurface } from './mcp-surface.js';
import { Oracle } from './oracle.js';
import type { Write } from './questions.js';
import { RestSurface } from './rest-surface.js';
import type { Outcome } from './surface.js';

interface Step {
  readonly outcome: Outcome;
  readonly stored: Stored;
}

/** The drawn rows date from 2001 and 2002. Later times are when a write ran, which differs between the surfaces. */
function timeless(step: unknown): Parsed {
  return JSON.parse(JSON.stringify(step).replace(/"create_time":"(?!200[12])[^"]+"/g, '"create_time":"now"'));
}

describe.each(allProviders)('drawn writes on %s', patient, (provider) => {
  let store: Bookstore;
  let tokens: (string | undefined)[];
  beforeAll(async () => {
    store = await openBookstore(provider);
    tokens = await addCallers(store);
  });
  afterAll(() => store.close());

  /** A refusal stores nothing, and a success returns what the contract says of the rows as they now are. */
  function checkStep(user: number, write: Write, before: Stored, { outcome, stored }: Step): void {
    const label = `user ${user} writes ${JSON.stringify(write)}`;
    if (outcome.status !== 200) {
      expect(stored, label).toEqual(before);
      return;
    }
    const deletes = write.action.startsWith('delete');
    const oracle = new Oracle(stored, {}, write.resource === 'users' ? outcome.body.id : user, store.url);
    for (const returned of [outcome.body].flat()) {
      const read = oracle.read({ ...write, action: 'retrieve', id: deletes ? returned : returned.id });
      expect(read, label).toEqual(deletes ? { status: 404 } : { status: 200, body: returned });
    }
  }

  async function play(
    Surface: typeof RestSurface | typeof GraphqlSurface | typeof McpSurface,
    tables: Tables,
    writes: readonly [number, Write][],
  ): Promise<Step[]> {
    await storeTables(store, provider, tables);
    await rewindTables(store, provider);
    const start = await storedTables(store);
    const steps: Step[] = [];
    for (const [user, write] of writes) {
      const outcome = await new Surface(store, bookstore, tokens[user]).write(write);
      const step = { outcome, stored: await storedTables(store) };
      checkStep(user, write, steps.at(-1)?.stored ?? start, step);
      steps.push(step);
    }
    return steps;
  }

  it('give the same responses and errors, and store the same rows, on every surface', async () => {
    const statuses = new Set<number>();
    const property = fc.asyncProperty(drawnTables, several(drawnWrite, 25), async (tables, writes) => {
      const rest = await play(RestSurface, tables, writes);
      const graphql = await play(GraphqlSurface, tables, writes);
      const mcp = await play(McpSurface, tables, writes);
      for (const [index, [user, write]] of writes.entries()) {
        const label = `user ${user} writes ${JSON.stringify(write)}`;
        const [byRest, byGraphql, byMcp] = timeless([rest[index], graphql[index], mcp[index]]);
        expect(byMcp, label).toEqual(byRest);
        statuses.add(byRest.outcome.status);
        if (isIllTyped(write)) {
          expect([400, 401, 403], label).toContain(byRest.outcome.status);
          expect(byGraphql.outcome.status, label).toBe(ILL_TYPED);
        } else expect(byGraphql, label).toEqual(byRest);
      }
    });
    await fc.assert(property, runs(5));
    expect([...statuses].sort()).toEqual([200, 400, 401, 403, 404, 409]);
  });
});
