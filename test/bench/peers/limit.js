// The limit: hand-written Koa, and pg with a pool of ten and prepared statements.
import Koa from 'koa';
import pg from 'pg';
import { booksOf, statement } from './limit-books.js';
import { write } from './limit-writes.js';

const PAGE_SIZE = 20;
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });

const one = statement('one', 'select * from "Book" where id = $1 and not is_delete');
const list = statement(
  'list',
  `select * from "Book" where not is_delete order by id limit ${PAGE_SIZE} offset $1`,
  ', (select count(*)::int from "Book" where not is_delete)',
);

async function read(ctx) {
  const origin = `${ctx.protocol}://${ctx.host}`;
  const id = /^\/api\/books\/(\d{1,9})\/$/.exec(ctx.path)?.[1];
  if (id) return booksOf((await pool.query({ ...one, values: [id] })).rows, origin)[0];
  if (ctx.path !== '/api/books/') return undefined;
  const page = Number(ctx.query.page ?? 1);
  const { rows } = await pool.query({ ...list, values: [(page - 1) * PAGE_SIZE] });
  const count = rows[0]?.at(-1) ?? 0;
  const link = (to) => (to >= 1 && (to - 1) * PAGE_SIZE < count ? `${origin}${ctx.path}?page=${to}` : null);
  return { count, next: link(page + 1), previous: link(page - 1), results: booksOf(rows, origin) };
}

new Koa()
  .use(async (ctx) => {
    const body = await (ctx.method === 'GET' ? read(ctx) : write(ctx, pool));
    if (body) ctx.body = body;
  })
  .listen(Number(process.env.PORT), process.env.HOST);
