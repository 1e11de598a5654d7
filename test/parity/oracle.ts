// What the bookstore's contract says that a read returns, from Prisma's rows and plain JavaScript alone.
import type { Parsed } from '../support/client.js';
import { bookstore } from './bookstore-catalogue.js';
import type { Stored } from './bookstore-rows.js';
import {
  defaultSelection,
  kindOf,
  type ListArguments,
  parameterOf,
  type Read,
  type Selection,
  type Where,
} from './questions.js';
import type { Outcome, Page } from './surface.js';

/** A row as one caller may read it. Its relations are functions, since they go round in circles. */
type Seen = Parsed;

const genderNames: Record<string, string> = { female: 'Female', male: 'Male', unstated: 'Not stated' };
const timeOf = (row: Parsed): string => row.create_time.toISOString();
const live = (rows: Parsed[]): Parsed[] => rows.filter((row) => !row.is_delete);
const includes = (text: string, term: string): boolean => text.toLowerCase().includes(term.toLowerCase());
const byId = (rows: Seen[], id: number): Seen => rows.find((row) => row.id === id);

function seenBy(stored: Stored, userId: number, origin: string): Record<string, Seen[]> {
  const isStaff = byId(stored.users, userId)?.is_staff === true;
  const accounts = stored.accounts.filter(({ owner_id }) => owner_id === userId);
  const users = stored.users.map((user) => ({
    ...user,
    ...(isStaff || user.id === userId ? {} : { email: null, is_staff: null }),
    accounts: () => accounts.filter(({ owner_id }) => owner_id === user.id),
  }));
  const publishers: Seen[] = live(stored.publishers).map((publisher) => ({
    ...publisher,
    create_time: timeOf(publisher),
    book_count: live(stored.books).filter(({ publisher_id }) => publisher_id === publisher.id).length,
    books: () => books.filter(({ publisher_id }) => publisher_id === publisher.id),
  }));
  const authors: Seen[] = live(stored.authors).map((author) => {
    const detail = stored.details.find(({ author_id }) => author_id === author.id) ?? null;
    return {
      ...author,
      create_time: timeOf(author),
      gender_display: genderNames[author.gender],
      phone: detail?.telephone ?? null,
      detail: () => detail,
      books: () => books.filter((book) => byId(book.authors(), author.id)),
    };
  });
  const books: Seen[] = live(stored.books).map((book) => {
    const writers = authors.filter(({ id }) => book.authors.includes(id));
    return {
      ...book,
      create_time: timeOf(book),
      published_on: book.published_on?.toISOString().slice(0, 10) ?? null,
      img: book.img && `${origin}/media/${book.img}`,
      publisher_name: byId(publishers, book.publisher_id).name,
      byline: writers.map(({ name }) => name).join(', '),
      publisher: () => byId(publishers, book.publisher_id),
      authors: () => writers,
      comments: () => comments.filter(({ book_id }) => book_id === book.id),
    };
  });
  const comments: Seen[] = stored.comments
    .filter(({ book_id }) => byId(books, book_id))
    .map((comment) => ({
      ...comment,
      create_time: timeOf(comment),
      owner_name: byId(users, comment.owner_id).username,
      book: () => byId(books, comment.book_id),
      owner: () => byId(users, comment.owner_id),
    }));
  return { publishers, authors, books, comments, accounts, users };
}

const related = (row: Seen, name: string): Seen[] => [row[name]() ?? []].flat();
const targetOf = (resource: string, field: string): string =>
  kindOf(bookstore, resource).relations[field]?.target ?? '';

function passes(row: Seen, { field, lookup, value }: Extract<Where, { is: 'test' }>): boolean | null {
  if (typeof row[field] === 'function') return related(row, field).some(({ id }) => id === value);
  if (lookup === 'isnull') return (row[field] === null) === value;
  if (row[field] === null) return null;
  const [held, given]: Parsed[] = [row[field], value].map((one) => (field === 'price' ? Number(one) : one));
  if (lookup === 'in') return given.includes(held);
  if (lookup === 'icontains') return includes(held, given);
  if (lookup === 'exact') return held === given;
  return lookup === 'gte' ? held >= given : held <= given;
}

/** Null where the result is unknown, as a comparison with null is in Prisma and in SQL. */
function meets(row: Seen, where: Where): boolean | null {
  if (where.is === 'test') return passes(row, where);
  if (where.is === 'NOT') {
    const inner = meets(row, where.where);
    return inner === null ? null : !inner;
  }
  if ('parts' in where) {
    const results = where.parts.map((part) => meets(row, part));
    const decisive = where.is === 'OR';
    if (results.includes(decisive)) return decisive;
    return results.includes(null) ? null : !decisive;
  }
  const results = related(row, where.field).map((other) => meets(other, where.where));
  return where.is === 'every' ? !results.includes(false) : results.includes(true) === (where.is === 'some');
}

const bare = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').replaceAll('ß', 'ss');

function isFound(resource: string, row: Seen, search = ''): boolean {
  const texts = (kindOf(bookstore, resource).search ?? []).flatMap((path) => {
    const [first = '', second] = path.split('.');
    return second ? related(row, first).map((other) => other[second]) : [row[first]];
  });
  return search === '' || search.split(' ').every((term) => texts.some((text) => includes(bare(text), bare(term))));
}

export class Oracle {
  private readonly rows: Record<string, Seen[]>;

  /** `userId` is 0 for the anonymous caller. */
  constructor(
    private readonly stored: Stored,
    private readonly namesInOrder: Record<string, string[]>,
    private readonly userId: number,
    origin: string,
  ) {
    this.rows = seenBy(stored, userId, origin);
  }

  /** The contract leaves a refusal's words open, so a 400 has only the parameters that it blames. */
  read(read: Read): Outcome {
    const { action, resource, where, search, first = 20 } = read;
    if (this.userId === 0 && (resource === 'users' || resource === 'accounts')) return { status: 401 };
    const isNarrowed = resource === 'users' && !byId(this.stored.users, this.userId).is_staff;
    const inScope = (this.rows[resource] ?? []).filter(({ id }) => !isNarrowed || id === this.userId);
    const selection = read.selection ?? defaultSelection(bookstore, resource);
    if (action === 'retrieve') {
      const row = byId(inScope, read.id);
      return row ? { status: 200, body: this.show(resource, row, selection) } : { status: 404 };
    }
    const blamed = where ? [...new Set(this.blamed(resource, where))].sort() : [];
    if (blamed.length > 0) return { status: 400, body: blamed };
    const found = inScope.filter((row) => isFound(resource, row, search));
    const rows = this.arrange(resource, found, { where, ordering: resource === 'comments' ? ['-id'] : read.ordering });
    if (action === 'stats') {
      const prices = rows.map(({ price }) => price).sort((a, b) => a - b);
      return {
        status: 200,
        body: { count: rows.length, min_price: prices[0] ?? null, max_price: prices.at(-1) ?? null },
      };
    }
    const page: Page = {
      rows: rows.slice(0, first).map((row) => this.show(resource, row, selection)),
      count: resource === 'comments' ? undefined : rows.length,
      hasNext: rows.length > first,
    };
    return { status: 200, body: page };
  }

  private blamed(resource: string, where: Where): string[] {
    if ('parts' in where) return where.parts.flatMap((part) => this.blamed(resource, part));
    if (where.is === 'NOT') return this.blamed(resource, where.where);
    const target = targetOf(resource, where.field);
    if (where.is !== 'test') return this.blamed(target, where.where).map((name) => `${where.field}__${name}`);
    const isWrong = target
      ? !byId(this.rows[target] ?? [], Number(where.value))
      : kindOf(bookstore, resource).filters?.[where.field]?.invalid?.includes(where.value);
    return isWrong ? [parameterOf(where)[0]] : [];
  }

  private arrange(resource: string, rows: Seen[], { where, ordering = [], first }: ListArguments): Seen[] {
    const rank = (row: Seen, field: string): number => {
      if (row[field] === null) return Number.MAX_VALUE;
      if (field === 'name') return this.namesInOrder[resource]?.indexOf(row.name) ?? 0;
      return field === 'published_on' ? Date.parse(row[field]) : Number(row[field]);
    };
    const compare = (a: Seen, b: Seen, term: string): number =>
      term.startsWith('-') ? compare(b, a, term.slice(1)) : rank(a, term) - rank(b, term);
    return rows
      .filter((row) => !where || meets(row, where))
      .sort((a, b) => ordering.map((term) => compare(a, b, term)).find(Boolean) ?? a.id - b.id)
      .slice(0, first);
  }

  private show(resource: string, row: Seen, selection: Selection): Parsed {
    const entries = selection.map(({ name, below, ...list }) => {
      const target = targetOf(resource, name);
      if (!target) return [name, row[name]];
      const one = (other: Seen): Parsed => other && (below ? this.show(target, other, below) : other.id);
      const value = row[name]();
      return [name, Array.isArray(value) ? this.arrange(target, value, list).map(one) : one(value)];
    });
    return Object.fromEntries(entries);
  }
}
