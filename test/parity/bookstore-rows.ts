// Draws the rows of a bookstore, stores them, and reads them back through Prisma.
import fc, { type Arbitrary } from 'fast-check';
import type { Provider } from '../../src/models/metadata.js';
import type { Bookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';
import { ages, dates, genders, names, prices } from './bookstore-catalogue.js';
import { mostly, pick, several, upTo } from './draw.js';
import { addLinks, emptyTables, rewindIds } from './tables.js';

export type Tables = Record<'publishers' | 'authors' | 'details' | 'books' | 'comments' | 'accounts', Parsed[]>;

export interface Stored extends Tables {
  readonly users: Parsed[];
}

/** The staff user `admin`, then two others. */
export const USERS = 3;

const orNull = <T>(values: readonly T[]): Arbitrary<T | null> => mostly(pick(values), fc.constant(null), 2);
const is_delete = mostly(fc.constant(false), fc.constant(true), 4);
const create_time = pick(['2001-02-03T04:05:06Z', '2002-03-04T05:06:07.089Z'].map((time) => new Date(time)));
const name = pick(names);
const address = pick(['', ...names]);

const numbered = <T>(row: Arbitrary<T>, least: number, most: number): Arbitrary<(T & { id: number })[]> =>
  several(row, least, most).map((rows) => rows.map((one, index) => ({ ...one, id: index + 1 })));

const book = fc.record({
  name,
  price: pick(prices),
  published_on: orNull(dates.map((date) => new Date(date))),
  in_stock: fc.boolean(),
  img: orNull(['books/cover.png']),
  publisher_id: mostly(upTo(3), fc.constant(4), 12),
  authors: fc.subarray([1, 2, 3, 4, 5, 6], { minLength: 1, maxLength: 3 }),
  create_time,
  is_delete,
});

export const drawnTables: Arbitrary<Tables> = fc
  .record({
    publishers: numbered(fc.record({ name, address, create_time, is_delete: fc.boolean() }), 4, 6),
    authors: numbered(fc.record({ name, age: orNull(ages), gender: pick(genders), create_time, is_delete }), 6, 9),
    details: fc.uniqueArray(fc.record({ author_id: upTo(6), address, telephone: pick(['555', '+86 10']) }), {
      minLength: 2,
      maxLength: 4,
      selector: ({ author_id }) => author_id,
    }),
    books: numbered(book, 8, 16),
    comments: numbered(fc.record({ body: name, book_id: upTo(8), owner_id: upTo(USERS), create_time }), 3, 12),
    accounts: numbered(
      fc.record({ name, balance: pick(['0.00', '-0.01', '9999999999.99']), owner_id: upTo(USERS) }),
      3,
      9,
    ),
  })
  .map((tables) => ({
    ...tables,
    details: tables.details.map((detail, index) => ({ ...detail, id: index + 1 })),
    // No write leaves a live book at a deleted publisher.
    publishers: tables.publishers.map((publisher) => ({
      ...publisher,
      is_delete:
        publisher.is_delete && !tables.books.some((one) => !one.is_delete && one.publisher_id === publisher.id),
    })),
  }));

const tableNames = ['Comment', 'Account', 'Book', 'AuthorDetail', 'Author', 'Publisher'];

export const rewindTables = ({ db }: Bookstore, provider: Provider): Promise<void> =>
  rewindIds(db, provider, [...tableNames, 'User']);

export function storeTables({ db: client }: Bookstore, provider: Provider, tables: Tables): Promise<void> {
  return client.$transaction(
    async (db) => {
      await emptyTables(db, provider, ['_AuthorToBook', ...tableNames]);
      await db.user.deleteMany({ where: { id: { gt: USERS } } });
      await db.publisher.createMany({ data: tables.publishers });
      await db.author.createMany({ data: tables.authors });
      await db.authorDetail.createMany({ data: tables.details });
      await db.book.createMany({ data: tables.books.map(({ authors: _, ...columns }) => columns) });
      const links = tables.books.flatMap(({ id, authors }) => authors.map((author: number) => [author, id]));
      await addLinks(db, provider, '_AuthorToBook', links);
      await db.comment.createMany({ data: tables.comments });
      await db.account.createMany({ data: tables.accounts });
    },
    { timeout: 60_000 },
  );
}

export async function storedTables({ db }: Bookstore): Promise<Stored> {
  const byId = { orderBy: { id: 'asc' } } as const;
  const books = await db.book.findMany({ ...byId, include: { authors: { ...byId, select: { id: true } } } });
  const accounts = await db.account.findMany(byId);
  return {
    publishers: await db.publisher.findMany(byId),
    authors: await db.author.findMany(byId),
    details: await db.authorDetail.findMany(byId),
    books: books.map((one) => ({ ...one, price: one.price.toFixed(2), authors: one.authors.map(({ id }) => id) })),
    comments: await db.comment.findMany(byId),
    accounts: accounts.map((account) => ({ ...account, balance: account.balance.toFixed(2) })),
    users: await db.user.findMany({ ...byId, omit: { password: true } }),
  };
}

/** Every stored name in the database's own order, which depends on its collation. */
export async function namesInOrder({ db }: Bookstore): Promise<Record<string, string[]>> {
  const query = { orderBy: { name: 'asc' }, select: { name: true } } as const;
  const texts = (rows: { name: string }[]): string[] => rows.map((row) => row.name);
  return {
    publishers: texts(await db.publisher.findMany(query)),
    authors: texts(await db.author.findMany(query)),
    books: texts(await db.book.findMany(query)),
  };
}

/** Adds the users, and returns the tokens by user id. The anonymous caller is 0. */
export async function addCallers(store: Bookstore): Promise<(string | undefined)[]> {
  const others = [await store.addUser('ann'), await store.addUser('bob')];
  for (const { id } of others) await store.db.user.update({ where: { id }, data: { email: `user${id}@example.com` } });
  return [undefined, store.adminToken, ...others.map(({ token }) => token)];
}
