// The limit: Koa and one prepared statement. A flat join, folded here, is at least as fast as JSON built in SQL.
import Koa from 'koa';
import pg from 'pg';

const PAGE_SIZE = 20;
const GENDERS = { female: 'Female', male: 'Male', unstated: 'Not stated' };
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });

const time = (column) => `to_char(${column}, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;

const statement = (name, source, extra = '') => ({
  name,
  rowMode: 'array',
  text: `select b.id, ${time('b.create_time')}, b.name, b.price, b.published_on::text, b.in_stock, b.img, b.publisher_id, p.name,
      a.id, ${time('a.create_time')}, a.name, a.age, a.gender, d.address, d.telephone ${extra}
    from (${source}) b
    left join "Publisher" p on p.id = b.publisher_id and not p.is_delete
    left join "_AuthorToBook" link on link."B" = b.id
    left join "Author" a on a.id = link."A" and not a.is_delete
    left join "AuthorDetail" d on d.author_id = a.id
    order by b.id, a.id`,
});

const one = statement('one', 'select * from "Book" where id = $1 and not is_delete');
const list = statement(
  'list',
  `select * from "Book" where not is_delete order by id limit ${PAGE_SIZE} offset $1`,
  ', (select count(*)::int from "Book" where not is_delete)',
);

function authorOf([id, create_time, name, age, gender, address, telephone]) {
  const detail = telephone === null ? null : { address, telephone };
  return { id, create_time, name, age, gender, gender_display: GENDERS[gender], detail, phone: telephone };
}

function booksOf(rows, origin) {
  const books = [];
  for (const row of rows) {
    const [id, create_time, name, price, published_on, in_stock, file, publisher, publisher_name, author] = row;
    const img = file && `${origin}/media/${file}`;
    if (books.at(-1)?.id !== id) {
      books.push({
        id,
        create_time,
        name,
        price,
        published_on,
        in_stock,
        img,
        publisher,
        publisher_name,
        authors: [],
        byline: '',
      });
    }
    if (author !== null) books.at(-1).authors.push(authorOf(row.slice(9)));
  }
  for (const book of books) book.byline = book.authors.map(({ name }) => name).join(', ');
  return books;
}

async function response(ctx) {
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
    const body = await response(ctx);
    if (body) ctx.body = body;
  })
  .listen(Number(process.env.PORT), process.env.HOST);
