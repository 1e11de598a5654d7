// Six bugs, each reported against another framework that serves REST and GraphQL from one model.
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';
import { allProviders } from '../support/services.js';
import { bookstore } from './bookstore-catalogue.js';
import { addCallers, rewindTables, storeTables, type Tables } from './bookstore-rows.js';
import { GraphqlSurface } from './graphql-surface.js';
import { ANN, BOB, openPayroll, type Payroll } from './payroll.js';
import { payroll } from './payroll-catalogue.js';
import type { Read, Selected, Selection } from './questions.js';
import { RestSurface } from './rest-surface.js';
import type { Surface } from './surface.js';

const ids = Array.from({ length: 30 }, (_, index) => index + 1);
const days = [null, '2001-01-01', null, '1999-01-01', '2001-01-01'];
const dayOf = (id: number): string | null => days[id % days.length] ?? null;
const ownerOf = (id: number): number => (id % 3) + 1;

// Publisher 1 has the most books, but only one that is live.
const extraBooks = [1, 1, 1, 1, 2, 2, 3].map((publisher_id, index) => ({
  id: 31 + index,
  name: `Extra ${index}`,
  price: '1',
  publisher_id,
  is_delete: publisher_id === 1,
  authors: [1],
}));

const tables: Tables = {
  publishers: ids.map((id) => ({ id, name: `Press ${id}` })),
  authors: ids.map((id) => ({ id, name: `Author ${id}`, age: 40 })),
  details: ids.map((id) => ({ id, author_id: id, address: `Street ${id}`, telephone: `555-${id}` })),
  books: [
    ...ids.map((id) => {
      const day = dayOf(id);
      return {
        id,
        name: `Book ${id}`,
        price: '5',
        published_on: day && new Date(day),
        publisher_id: id,
        authors: [id],
      };
    }),
    ...extraBooks,
  ],
  comments: ids.map((id) => ({ id, body: `Comment ${id}`, book_id: 1, owner_id: ownerOf(id) })),
  accounts: [],
};

const select = (...items: (string | Selected)[]): Selection =>
  items.map((item) => (typeof item === 'string' ? { name: item } : item));
const into = (name: string, ...items: (string | Selected)[]): Selected => ({ name, below: select(...items) });
const list = (resource: string, more: Partial<Read>): Read => ({ action: 'list', resource, id: 0, first: 30, ...more });
const rowsOf = async (surface: Surface, read: Read): Promise<Parsed[]> => (await surface.read(read)).body.rows;

describe.each(allProviders)('on %s', (provider) => {
  let store: Bookstore;
  let tokens: (string | undefined)[];
  let app: Payroll;
  beforeAll(async () => {
    store = await openBookstore(provider);
    tokens = await addCallers(store);
    await storeTables(store, provider, tables);
    await rewindTables(store, provider);
    app = await openPayroll(provider);
    for (const owner_id of [BOB, ANN]) {
      const lead = { create: { name: 'Lead', note: `Note of ${owner_id}`, owner_id } };
      await app.db.task.create({ data: { name: 'Task', owner_id, lead } });
    }
  });
  afterAll(() => Promise.all([store.close(), app.close()]));

  describe.each([
    ['REST', RestSurface],
    ['GraphQL', GraphqlSurface],
  ])('%s', (_name, Surface) => {
    const as = (user: number): Surface => new Surface(store, bookstore, tokens[user]);

    it('gives a to-one relation past the tenth row of a list', async () => {
      const selection = select(into('publisher', 'name'), into('authors', into('detail', 'telephone')));
      expect(await rowsOf(as(0), list('books', { selection }))).toEqual(
        ids.map((id) => ({ publisher: { name: `Press ${id}` }, authors: [{ detail: { telephone: `555-${id}` } }] })),
      );
    });

    it.each([
      ['published_on', ['1999-01-01', '2001-01-01', null]],
      ['-published_on', [null, '2001-01-01', '1999-01-01']],
    ])('loses no row in a walk over the nullable, tied key %s', async (term, order) => {
      const live = [...ids.map((id) => ({ id, day: dayOf(id) })), ...[35, 36, 37].map((id) => ({ id, day: null }))];
      const expected = order.flatMap((wanted) => live.filter(({ day }) => day === wanted).map(({ id }) => ({ id })));
      const walks = await as(0).walks(list('books', { selection: select('id'), ordering: [term], first: 7 }));
      for (const [way, rows] of Object.entries(walks)) expect(rows, way).toEqual(expected);
    });

    // The bookstore's books have page numbers in REST, where these have cursors.
    it.each([
      ['salary', [10, 20, null]],
      ['-salary', [null, 20, 10]],
    ])('loses no row in a cursor walk over the nullable, tied key %s', async (term, order) => {
      await app.db.person.createMany({
        data: ids.slice(0, 13).map((id) => ({ name: 'Walker', owner_id: ANN, salary: [20, null, 10][id % 3] ?? null })),
      });
      const made = await app.db.person.findMany({ where: { name: 'Walker' }, orderBy: { id: 'asc' } });
      const expected = order.flatMap((wanted) =>
        made.filter(({ salary }) => salary === wanted).map(({ id }) => ({ id })),
      );
      const read = list('people', { selection: select('id'), search: 'Walker', ordering: [term], first: 3 });
      const walks = await new Surface(app, payroll, app.tokens[ANN]).walks(read);
      await app.db.person.deleteMany({ where: { name: 'Walker' } });
      for (const [way, rows] of Object.entries(walks)) expect(rows, way).toEqual(expected);
    });

    it('orders by a count without the hidden rows', async () => {
      const read = list('publishers', { selection: select('id', 'book_count'), ordering: ['-book_count'], first: 3 });
      expect(await rowsOf(as(0), read)).toEqual([
        { id: 2, book_count: 3 },
        { id: 3, book_count: 2 },
        { id: 1, book_count: 1 },
      ]);
    });

    const emailFor = (user: number, owner: number): string | null =>
      owner === user ? `user${owner}@example.com` : null;

    it('tests a field rule for each row and each caller', async () => {
      const read = list('comments', { selection: select(into('owner', 'email')) });
      for (const user of [ANN, BOB, 0]) {
        const expected = ids.map((id) => ({ owner: { email: emailFor(user, ownerOf(id)) } })).reverse();
        expect(await rowsOf(as(user), read)).toEqual(expected);
      }
    });

    it('keeps a field rule through relations', async () => {
      const selection = select(into('books', into('comments', into('owner', 'email'))));
      const { body } = await as(ANN).read({ action: 'retrieve', resource: 'publishers', id: 1, selection });
      expect(body.books).toEqual([{ comments: ids.map((id) => ({ owner: { email: emailFor(ANN, ownerOf(id)) } })) }]);
    });

    it('keeps a field rule through a dotted source', async () => {
      const read = list('tasks', { selection: select('lead_note') });
      expect(await rowsOf(new Surface(app, payroll, app.tokens[ANN]), read)).toEqual([
        { lead_note: null },
        { lead_note: `Note of ${ANN}` },
      ]);
    });
  });

  describe('a value that is left out', () => {
    const stored = (id: number): Promise<unknown> =>
      store.db.author.findUnique({
        where: { id },
        select: { name: true, age: true, detail: { select: { address: true } } },
      });

    it('wipes no column in a PATCH or a PUT, where null does', async () => {
      const send = (method: string, json: object): Promise<unknown> =>
        store.rest(method, '/api/authors/1/', { token: store.adminToken, json });
      await send('PATCH', { detail: { telephone: '1' } });
      await send('PUT', { name: 'Put' });
      expect(await stored(1)).toEqual({ name: 'Put', age: 40, detail: { address: 'Street 1' } });
      await send('PATCH', { age: null, detail: null });
      expect(await stored(1)).toEqual({ name: 'Put', age: null, detail: null });
    });

    it.each([
      [2, 'updateAuthor(id: 2, input: { name: $name, age: $age, detail: { address: $address } })'],
      [3, 'updateAuthors(inputs: [{ id: 3, name: $name, age: $age, detail: { address: $address } }])'],
    ])('wipes no column as an omitted variable, where null does: %i, %s', async (id, mutation) => {
      const query = `mutation ($name: String, $age: Int, $address: String) { ${mutation} { id } }`;
      const detail = { address: `Street ${id}` };
      await store.graphql(query, { name: 'Renamed' }, { token: store.adminToken });
      expect(await stored(id)).toEqual({ name: 'Renamed', age: 40, detail });
      await store.graphql(query, { age: null }, { token: store.adminToken });
      expect(await stored(id)).toEqual({ name: 'Renamed', age: null, detail });
    });
  });
});
