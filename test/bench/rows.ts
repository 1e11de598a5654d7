// The rows, twice: as SQL that makes them, and as the responses that a server must give for them.
import { hash } from 'node:crypto';
import { describeModels } from '../../src/models/generator/describe.js';
import { readSchema } from '../../src/models/generator/index.js';
import type { Provider } from '../../src/models/metadata.js';
import { withConnection } from '../../src/models/migrations/connection.js';
import { locate } from '../../src/models/migrations/database-url.js';
import { fillSearchIndexes } from '../../src/models/search/migration.js';
import { bookstoreModels } from '../support/paths.js';

export const PUBLISHERS = 20;
export const AUTHORS = 2000;
/** The books that a search finds by a word of their name, and of an author's. */
export const RARE = { named: 150, written: 160 };
const CREATED = '2024-01-01T00:00:00.000';

/** How each database spells the SQL that fills its tables. */
interface Spelling {
  /** For the connection that fills the tables only. Checking foreign keys would take longer than the inserts. */
  readonly quick: string;
  readonly zone: string;
  /** A table with a row for each `n`. */
  range(from: number, to: number): string;
  readonly day: string;
  afterGrowing(tables: Tables, books: number): string[];
  afterDeleting(tables: Tables): string[];
}

const counted = (from: number, to: number): string =>
  `(with recursive r(n) as (select ${from} union all select n + 1 from r where n < ${to}) select n from r) as numbers`;

const spellings: Record<Provider, Spelling> = {
  sqlite: {
    quick: 'pragma synchronous = off; pragma foreign_keys = off; pragma cache_size = -1000000',
    zone: '+00:00',
    range: counted,
    day: "date('1900-01-01', '+' || (n % 36500) || ' days') || 'T00:00:00.000+00:00'",
    afterGrowing: () => ['pragma wal_checkpoint(truncate)'],
    afterDeleting: () => [],
  },
  postgresql: {
    quick: `do $$ begin set session_replication_role = replica;
      exception when insufficient_privilege then null; end $$`,
    zone: '+00:00',
    range: (from, to) => `generate_series(${from}, ${to}) as n`,
    day: "date '1900-01-01' + n % 36500",
    afterGrowing: ({ book }, books) => [
      `select setval(pg_get_serial_sequence('${book}', 'id'), ${books})`,
      'vacuum analyze',
    ],
    afterDeleting: ({ book, link }) => [`vacuum analyze ${book}, ${link}`],
  },
  mysql: {
    // Only MariaDB runs the first comment, and only MySQL the second.
    quick:
      'set foreign_key_checks = 0 /*M! , max_recursive_iterations = 10000000 */ /*!80000 , cte_max_recursion_depth = 10000000 */',
    zone: '',
    range: counted,
    day: "date '1900-01-01' + interval (n % 36500) day",
    afterGrowing: ({ publisher, author, detail, book, link }) => [
      `analyze table ${[publisher, author, detail, book, link]}`,
    ],
    afterDeleting: () => [],
  },
};

export interface Tables {
  readonly publisher: string;
  readonly author: string;
  readonly detail: string;
  readonly book: string;
  readonly link: string;
  readonly linkAuthor: string;
  readonly linkBook: string;
}

export const prismaTables: Tables = {
  publisher: '"Publisher"',
  author: '"Author"',
  detail: '"AuthorDetail"',
  book: '"Book"',
  link: '"_AuthorToBook"',
  linkAuthor: '"A"',
  linkBook: '"B"',
};

export const djangoTables: Tables = {
  publisher: 'bookstore_publisher',
  author: 'bookstore_author',
  detail: 'bookstore_authordetail',
  book: 'bookstore_book',
  link: 'bookstore_book_authors',
  linkAuthor: 'author_id',
  linkBook: 'book_id',
};

/** One server's database. */
export class Store {
  private books = 0;

  constructor(
    readonly url: string,
    private readonly tables: Tables,
  ) {}

  private get spelling(): Spelling {
    return spellings[locate(this.url).provider];
  }

  private run(...statements: string[]): Promise<void> {
    return withConnection(this.url, async (connection) => {
      if (connection.provider === 'mysql') await connection.run("set sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT'");
      for (const statement of statements) await connection.run(statement);
    });
  }

  /** Inserts a row for each `n` of a range. */
  private insert(table: string, from: number, to: number, values: Readonly<Record<string, string>>): string {
    const range = this.spelling.range(from, to);
    return `insert into ${table} (${Object.keys(values)}) select ${Object.values(values)} from ${range}`;
  }

  private get live(): Record<string, string> {
    return { id: 'n', create_time: `'${CREATED}${this.spelling.zone}'`, is_delete: 'false' };
  }

  private people(): string[] {
    const { publisher, author, detail } = this.tables;
    const address = "n || ' Sample Street'";
    return [
      this.insert(publisher, 1, PUBLISHERS, { ...this.live, name: "'Publisher ' || n", address }),
      this.insert(author, 1, AUTHORS, { ...this.live, name: "'Author ' || n", age: '20 + n % 60', gender: "'female'" }),
      this.insert(detail, 1, AUTHORS, { id: 'n', author_id: 'n', address, telephone: "'555-' || n" }),
    ];
  }

  /** Adds books until there are `count`, and with `comments` one comment on each. */
  async grow(count: number, comments = false): Promise<void> {
    const { book, link, linkAuthor, linkBook } = this.tables;
    const from = this.books + 1;
    if (count < from) return;
    const { quick, day, zone, afterGrowing } = this.spelling;
    const books = { name: "'Book ' || n", price: '(100 + n * 37 % 9900) / 100.0', published_on: day, in_stock: 'true' };
    const links = [0, 1].map((place) => ({ [linkBook]: 'n', [linkAuthor]: `1 + (2 * n + ${place}) % ${AUTHORS}` }));
    const remarks = {
      id: 'n',
      body: "'Comment ' || n",
      create_time: `'${CREATED}${zone}'`,
      book_id: 'n',
      owner_id: '1',
    };
    await this.run(
      quick,
      ...(this.books === 0 ? this.people() : []),
      this.insert(book, from, count, { ...this.live, ...books, publisher_id: `1 + n % ${PUBLISHERS}` }),
      ...links.map((values) => this.insert(link, from, count, values)),
      ...(comments ? [this.insert('"Comment"', from, count, remarks)] : []),
      ...afterGrowing(this.tables, count),
    );
    if (this.tables === prismaTables) await this.index();
    this.books = count;
  }

  /** Gives two books a word that no other has, or takes it away. They are indexed at once, as older rows would be. */
  async setRareWords(present: boolean): Promise<void> {
    const { author, book, link, linkAuthor, linkBook } = this.tables;
    const id = AUTHORS + 1;
    await this.run(
      `update ${book} set name = 'Book ${RARE.named}${present ? ' Zéphyr' : ''}' where id = ${RARE.named}`,
      `delete from ${link} where ${linkAuthor} = ${id}`,
      `delete from ${author} where id = ${id}`,
      ...(present
        ? [
            this.insert(author, id, id, { ...this.live, name: "'Horacio Quiroga'" }),
            `insert into ${link} (${linkAuthor}, ${linkBook}) values (${id}, ${RARE.written})`,
          ]
        : []),
    );
    await this.index();
  }

  /** As `diptych migrate` does after a load. */
  private index(): Promise<void> {
    return fillSearchIndexes(this.url, describeModels(readSchema(bookstoreModels.schemaPath)), console.log);
  }

  /** For a server that has no login. */
  addAdmin(token: string): Promise<void> {
    return this.run(
      `insert into "User" (id, username, password, is_staff) values (1, 'admin', '', true)`,
      `insert into "Token" (digest, user_id) values ('${hash('sha256', token)}', 1)`,
    );
  }

  /** Takes out the books that a round has made. */
  reset(): Promise<void> {
    const { book, link, linkBook } = this.tables;
    return this.run(
      `delete from ${link} where ${linkBook} > ${this.books}`,
      `delete from ${book} where id > ${this.books}`,
      ...this.spelling.afterDeleting(this.tables),
    );
  }
}

export function authorsOf(book: number): number[] {
  return [0, 1].map((place) => 1 + ((2 * book + place) % AUTHORS));
}

function restAuthor(id: number): object {
  const telephone = `555-${id}`;
  return {
    id,
    create_time: `${CREATED}Z`,
    name: `Author ${id}`,
    age: 20 + (id % 60),
    gender: 'female',
    gender_display: 'Female',
    detail: { address: `${id} Sample Street`, telephone },
    phone: telephone,
  };
}

export function priceOf(book: number): string {
  return ((100 + ((book * 37) % 9900)) / 100).toFixed(2);
}

export function restBook(id: number): object {
  const publisher = 1 + (id % PUBLISHERS);
  const authors = authorsOf(id);
  return {
    id,
    create_time: `${CREATED}Z`,
    name: `Book ${id}`,
    price: priceOf(id),
    published_on: new Date(Date.UTC(1900, 0, 1 + (id % 36500))).toISOString().slice(0, 10),
    in_stock: true,
    img: null,
    publisher,
    publisher_name: `Publisher ${publisher}`,
    authors: authors.map(restAuthor),
    byline: authors.map((author) => `Author ${author}`).join(', '),
  };
}

export function graphqlBook(id: number): object {
  const publisher = 1 + (id % PUBLISHERS);
  return {
    id,
    name: `Book ${id}`,
    price: priceOf(id),
    publisher: { id: publisher, name: `Publisher ${publisher}` },
    authors: authorsOf(id).map((author) => ({
      id: author,
      name: `Author ${author}`,
      age: 20 + (author % 60),
      detail: { address: `${author} Sample Street`, telephone: `555-${author}` },
    })),
  };
}
