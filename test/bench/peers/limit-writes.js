// The token's lookup, then begin, the checks, the store, the response and commit, at read committed.
import { hash } from 'node:crypto';
import { json } from 'node:stream/consumers';
import { booksOf, statement } from './limit-books.js';

const prepared = (name, text) => ({ name, text, rowMode: 'array' });

const staff = prepared(
  'staff',
  `select u.is_staff from "Token" t join "User" u on u.id = t.user_id
    where t.digest = $1 and (t.expires_at is null or t.expires_at > now())`,
);
const checkOne = prepared(
  'check one',
  `select exists (select from "Publisher" where id = $2 and not is_delete)
    and (select count(*) from "Author" where id = any($3::int[]) and not is_delete) = cardinality($3::int[])
    and not exists (select from "Book" where name = $1 and publisher_id = $2 and not is_delete)`,
);
const storeOne = prepared(
  'store one',
  `with book as (insert into "Book" (name, price, publisher_id) values ($1, $2, $3) returning id),
    links as (insert into "_AuthorToBook" ("A", "B") select unnest($4::int[]), id from book)
    select id from book`,
);
const checkMany = prepared(
  'check many',
  `select (select count(*) from "Publisher" where id = any($2::int[]) and not is_delete) = $4
    and (select count(*) from "Author" where id = any($3::int[]) and not is_delete) = cardinality($3::int[])
    and not exists (select from unnest($1::text[], $2::int[]) as new (name, publisher_id)
      join "Book" using (name, publisher_id) where not is_delete)`,
);
const storeMany = prepared(
  'store many',
  `with books as (insert into "Book" (name, price, publisher_id)
      select * from unnest($1::text[], $2::numeric[], $3::int[]) returning id),
    numbered as (select id, row_number() over (order by id) as place from books),
    links as (insert into "_AuthorToBook" ("A", "B")
      select author, id from unnest($4::int[], $5::int[]) as link (place, author) join numbered using (place))
    select id from books`,
);
const lock = prepared('lock', 'select id from "Book" where id = $1 and not is_delete for update');
const setPrice = prepared('set price', 'update "Book" set price = $2 where id = $1');
const readOne = statement('written', 'select * from "Book" where id = $1');
const readMany = statement('all written', 'select * from "Book" where id = any($1::int[])');

const isPrice = (price) => /^\d{1,3}(\.\d\d?)?$/.test(price);
const isBook = ({ name, price, publisher, authors }) =>
  typeof name === 'string' &&
  name.length >= 2 &&
  name.length <= 64 &&
  isPrice(price) &&
  Array.isArray(authors) &&
  [publisher, ...authors].every(Number.isInteger);

async function create(ctx, query, book) {
  const { name, price, publisher, authors } = book;
  ctx.assert(isBook(book) && (await query(checkOne, name, publisher, authors))[0][0], 400);
  const [[id]] = await query(storeOne, name, price, publisher, authors);
  ctx.status = 201;
  return query(readOne, id);
}

async function createMany(ctx, query, books) {
  ctx.assert(books.every(isBook), 400);
  const [names, prices, publishers] = ['name', 'price', 'publisher'].map((key) => books.map((book) => book[key]));
  const authors = books.flatMap((book) => book.authors);
  const places = books.flatMap((book, index) => book.authors.map(() => index + 1));
  ctx.assert((await query(checkMany, names, publishers, [...new Set(authors)], new Set(publishers).size))[0][0], 400);
  const ids = await query(storeMany, names, prices, publishers, places, authors);
  ctx.status = 201;
  return query(readMany, ids.flat());
}

async function update(ctx, query, { price }) {
  const id = /^\/api\/books\/(\d{1,9})\/$/.exec(ctx.path)?.[1];
  ctx.assert(id && (await query(lock, id)).length > 0, 404);
  ctx.assert(isPrice(price), 400);
  await query(setPrice, id, price);
  return query(readOne, id);
}

export async function write(ctx, pool) {
  const digest = hash('sha256', ctx.get('Authorization').replace('Token ', ''));
  ctx.assert((await pool.query({ ...staff, values: [digest] })).rows[0]?.[0], 403);
  const body = await json(ctx.req);
  const steps = ctx.method === 'PATCH' ? update : Array.isArray(body) ? createMany : create;
  const client = await pool.connect();
  try {
    await client.query('begin');
    const rows = await steps(ctx, async (one, ...values) => (await client.query({ ...one, values })).rows, body);
    await client.query('commit');
    const books = booksOf(rows, `${ctx.protocol}://${ctx.host}`);
    return Array.isArray(body) ? books : books[0];
  } catch (error) {
    await client.query('rollback');
    throw error;
  } finally {
    client.release();
  }
}
