// Nested books by one flat join, folded here, which is at least as fast as JSON built in SQL.
const GENDERS = { female: 'Female', male: 'Male', unstated: 'Not stated' };

const time = (column) => `to_char(${column}, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;

export const statement = (name, source, extra = '') => ({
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

function authorOf([id, create_time, name, age, gender, address, telephone]) {
  const detail = telephone === null ? null : { address, telephone };
  return { id, create_time, name, age, gender, gender_display: GENDERS[gender], detail, phone: telephone };
}

export function booksOf(rows, origin) {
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
