import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { type EventStream, openStream } from '../support/events.js';
import { allProviders } from '../support/services.js';
import { Draw, patient, runs, several } from './draw.js';
import { GraphqlSurface, ILL_TYPED } from './graphql-surface.js';
import { McpSurface } from './mcp-surface.js';
import { openPayroll, type Payroll, STAFF } from './payroll.js';
import { drawnWrite, MARK, payroll, searchTerms } from './payroll-catalogue.js';
import { drawnHidden, drawnSeen, storeRows } from './payroll-rows.js';
import { kindOf } from './questions.js';
import { RestSurface } from './rest-surface.js';
import type { Outcome, Surface } from './surface.js';

const resources = ['people', 'people', 'teams', 'tasks'];
const shared = new Draw(payroll, 'shared', searchTerms);

const questions = fc.record({
  reads: several(shared.read(resources), 8),
  graphqlReads: several(new Draw(payroll, 'graphql', searchTerms).read(resources), 4),
  walk: shared.walk(['people']).map((walk) => ({ ...walk, where: undefined })),
  writes: several(fc.tuple(fc.boolean(), drawnWrite), 8),
});

/** What the text tells its reader: cursors are decoded, and links, which repeat the question, are cut down to theirs. */
function told(text: string): string {
  const decoded = (cursor: string): string => Buffer.from(cursor, 'base64url').toString();
  return text
    .replace(/"http:[^"]+"/g, (link) => decoded(/cursor=[np]\.([\w-]+)/.exec(link)?.[1] ?? ''))
    .replace(/(?:[cC]ursor|next)":"([\w-]+)"/g, (_, cursor) => decoded(cursor));
}

describe.each(allProviders)('hidden rows and values on %s', patient, (provider) => {
  let app: Payroll;
  beforeAll(async () => {
    app = await openPayroll(provider);
  });
  afterAll(() => app.close());

  const surfacesOf = (user: number): [rest: Surface, graphql: Surface, mcp: Surface] => [
    new RestSurface(app, payroll, app.tokens[user]),
    new GraphqlSurface(app, payroll, app.tokens[user]),
    new McpSurface(app, payroll, app.tokens[user]),
  ];

  it('are in no response, error or cursor, and changing them changes none', async () => {
    const statuses = new Set<number>();
    const property = fc.asyncProperty(drawnSeen, several(drawnHidden, 2), questions, async (seen, hiddens, asked) => {
      const sittings: Map<string, string>[] = [];
      for (const hidden of hiddens) {
        await storeRows(app, seen, hidden);
        const [rest, graphql, mcp] = surfacesOf(seen.caller);
        const responses = new Map<string, string>();
        const note = (question: object): void => {
          const label = `${responses.size}: user ${seen.caller} asks ${JSON.stringify(question)}`;
          responses.set(label, [rest, graphql, mcp].flatMap(({ transcript }) => transcript.splice(0)).join('\n'));
        };
        const count = ({ status }: Outcome): unknown => statuses.add(status);
        for (const read of asked.reads) {
          const outcome = await rest.read(read);
          expect(await graphql.read(read), JSON.stringify(read)).toEqual(outcome);
          expect(await mcp.read(read), JSON.stringify(read)).toEqual(outcome);
          note(read);
        }
        for (const read of asked.graphqlReads) {
          count(await graphql.read(read));
          note(read);
        }
        expect((await rest.walks(asked.walk)).next).toEqual((await graphql.walks(asked.walk)).after);
        note(asked.walk);
        for (const [byRest, write] of asked.writes) {
          count(await (byRest ? rest : graphql).write(write));
          note(write);
        }
        sittings.push(responses);
      }
      for (const [label, text] of sittings.flatMap((responses) => [...responses])) {
        expect(told(text), label).not.toMatch(MARK);
        expect(text.split(','), label).toEqual(sittings[0]?.get(label)?.split(','));
      }
    });
    await fc.assert(property, runs(6));
    expect([...statuses]).toEqual(expect.arrayContaining([200, 400, 403, 404]));
    expect([...statuses].filter((status) => status === ILL_TYPED || status >= 500)).toEqual([]);
  });

  /** What the caller hears while staff change, and then delete, every row. */
  async function overhear(caller: number, resource: 'people' | 'tasks'): Promise<string> {
    const { type, values } = kindOf(payroll, resource);
    const token = app.tokens[caller];
    const headers = { 'Content-Type': 'application/json', ...(token && { Authorization: `Token ${token}` }) };
    const related = resource === 'people' ? 'mentees' : 'helpers';
    const query = `subscription { change: ${type.toLowerCase()}Changed {
      action id node { ${values.join(' ')} ${related} { name note } } } }`;
    const fields = `${values},${related}.name,${related}.note`;
    const rest = await openStream(`${app.url}/api/${resource}/events/?fields=${fields}`, { headers });
    const graphql = await openStream(`${app.url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query }),
    });
    const heard = ({ events }: EventStream): object[] => events.map((event) => event.data?.change ?? event);
    const [staff] = surfacesOf(STAFF);
    const { body } = await staff.read({ action: 'list', resource, id: 0, first: 100 });
    // Row 1 is always seen and goes last, so its event says that the others have been sent or withheld.
    const ids: number[] = body.rows.map(({ id }: { id: number }) => id).reverse();
    const rounds = [
      ['updated', { action: 'updateMany', input: ids.map((id) => ({ id, name: `row ${id}` })) }],
      ['deleted', { action: 'deleteMany', input: ids }],
    ] as const;
    try {
      for (const [action, write] of rounds) {
        expect((await staff.write({ ...write, resource })).status).toBe(200);
        const hasEnded = (stream: EventStream): void => expect(heard(stream).at(-1)).toMatchObject({ action, id: 1 });
        await vi.waitFor(() => [rest, graphql].forEach(hasEnded), { timeout: 20_000, interval: 5 });
      }
    } finally {
      rest.close();
      graphql.close();
    }
    expect(heard(graphql)).toEqual(heard(rest));
    return JSON.stringify(heard(rest));
  }

  it('are in no event, and changing them changes none', async () => {
    const property = fc.asyncProperty(drawnSeen, several(drawnHidden, 2), async (seen, hiddens) => {
      const sittings: string[] = [];
      for (const hidden of hiddens) {
        await storeRows(app, seen, hidden);
        sittings.push((await overhear(seen.caller, 'tasks')) + (await overhear(seen.caller, 'people')));
      }
      expect(sittings.join()).not.toMatch(MARK);
      expect(sittings.join()).not.toMatch(/"id":[2468]/);
      expect(sittings[1]?.split(',')).toEqual(sittings[0]?.split(','));
    });
    await fc.assert(property, runs(3));
  });

  it('are there for staff, in rows and in cursors, so the search for them can succeed', async () => {
    const property = fc.asyncProperty(drawnSeen, drawnHidden, async (seen, hidden) => {
      await storeRows(app, { ...seen, caller: 0 }, hidden);
      const list = { action: 'list', resource: 'people', id: 0, first: 2 } as const;
      for (const surface of surfacesOf(STAFF)) {
        await surface.read({ ...list, selection: [{ name: 'note' }] });
        await surface.read({ ...list, selection: [{ name: 'id' }], ordering: ['note'] });
        expect(surface.transcript.map(told)).toEqual([expect.stringMatching(MARK), expect.stringMatching(MARK)]);
      }
    });
    await fc.assert(property, runs(1));
  });
});
