import { deepStrictEqual } from 'node:assert';
import { mcpWorkloads } from './mcp.js';
import { AUTHORS, authorsOf, graphqlBook, PUBLISHERS, restBook } from './rows.js';
import type { Server, ServerName } from './servers.js';
import { ask, type Load, type Request } from './wrk.js';

export interface Workload {
  readonly name: string;
  readonly title: string;
  readonly servers: readonly ServerName[];
  readonly writes?: boolean;
  /** 16 unless stated. */
  readonly connections?: number;
  /** What one request counts for. */
  readonly rows?: number;
  requests(server: ServerName, books: number): Request[];
  /** Throws unless this is the right response to the first request. */
  check(response: ReturnType<typeof JSON.parse>, server: Server, books: number): void;
}

const PAGE = 20;
const BULK = 1000;
const FAR = ['diptych-far', 'limit-far'] as const;
const OURS = ['diptych', 'diptych-sqlite', 'diptych-mysql'] as const;

export const BOOK_FIELDS = 'id name price publisher { id name } authors { id name age detail { address telephone } }';

/** PostGraphile names relations after their keys, and reaches the authors through the join table. */
const POSTGRAPHILE_FIELDS = `id: rowId name price publisher: publisherByPublisherId { id: rowId name }
  authors: links { author { id: rowId name age detail: authorDetailByAuthorId { address telephone } } }`.replace(
  /\s+/g,
  ' ',
);

export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1);
}

/** 2,000 ids from all over the table, starting with 1. */
export function someIds(books: number): number[] {
  return upTo(2000).map((n) => 1 + (((n - 1) * 7919) % books));
}

export function graphql(query: string, variables?: object): Request {
  return { path: '/graphql', body: JSON.stringify({ query, variables }) };
}

function withoutLinks(book: { authors: { author?: object }[] }): object {
  return { ...book, authors: book.authors.map((each) => each.author ?? each) };
}

function withYear(id: number): object {
  const { published_on } = restBook(id) as { published_on: string };
  return { ...graphqlBook(id), published_year: Number(published_on.slice(0, 4)) };
}

/** `more` is selected beside the usual fields. */
function graphqlList(more: string, expected: (id: number) => object): Pick<Workload, 'requests' | 'check'> {
  const [fields, theirs] = [BOOK_FIELDS + more, POSTGRAPHILE_FIELDS + more];
  return {
    requests(server): Request[] {
      if (server === 'pothos') return [graphql(`{ books(first: ${PAGE}) { ${fields} } }`)];
      if (server !== 'postgraphile') return [graphql(`{ books(first: ${PAGE}) { nodes { ${fields} } } }`)];
      return [graphql(`{ books: allBooksList(first: ${PAGE}, condition: { isDelete: false }) { ${theirs} } }`)];
    },
    check({ data, errors }): void {
      deepStrictEqual(errors, undefined);
      deepStrictEqual((data.books.nodes ?? data.books).map(withoutLinks), upTo(PAGE).map(expected));
    },
  };
}

function graphqlOne(more: string, expected: (id: number) => object): Pick<Workload, 'requests' | 'check'> {
  return {
    requests(server, books): Request[] {
      const read =
        server === 'postgraphile'
          ? `book: bookByRowId(rowId: $id) { ${POSTGRAPHILE_FIELDS}${more} }`
          : `book(id: $id) { ${BOOK_FIELDS}${more} }`;
      return someIds(books).map((id) => graphql(`query ($id: Int!) { ${read} }`, { id }));
    },
    check({ data, errors }): void {
      deepStrictEqual(errors, undefined);
      deepStrictEqual(withoutLinks(data.book), expected(1));
    },
  };
}

function newBook(n: number): object {
  return { name: `New @N@ ${n}`, price: '19.90', publisher: 1 + (n % PUBLISHERS), authors: authorsOf(n) };
}

function checkNewBook(book: Record<string, unknown>, n: number): void {
  const made = { id: book.id, create_time: book.create_time, name: `New checked ${n}` };
  deepStrictEqual(book, { ...restBook(n), ...made, price: '19.90', published_on: null });
}

export const workloads: readonly Workload[] = [
  {
    name: 'rest-list',
    title: 'REST, 20 nested books and the count',
    servers: [...OURS, 'drf', 'limit'],
    requests: () => [{ path: '/api/books/' }],
    check(response, { url }, count): void {
      const results = upTo(PAGE).map(restBook);
      deepStrictEqual(response, { count, next: `${url}/api/books/?page=2`, previous: null, results });
    },
  },
  {
    name: 'rest-one',
    title: 'REST, one nested book',
    servers: [...OURS, 'drf', 'limit'],
    requests: (_, books) => someIds(books).map((id) => ({ path: `/api/books/${id}/` })),
    check: (response) => deepStrictEqual(response, restBook(1)),
  },
  {
    name: 'graphql-list',
    title: 'GraphQL, 20 books with publisher, authors and details',
    servers: [...OURS, 'plugin', 'postgraphile', 'pothos'],
    ...graphqlList('', graphqlBook),
  },
  {
    name: 'graphql-one',
    title: 'GraphQL, one such book',
    servers: [...OURS, 'postgraphile', 'pothos'],
    ...graphqlOne('', graphqlBook),
  },
  {
    name: 'resolver-list',
    title: 'GraphQL, those 20 books with the hand-written published_year',
    servers: [...OURS, 'postgraphile'],
    ...graphqlList(' published_year', withYear),
  },
  {
    name: 'resolver-one',
    title: 'GraphQL, one book with it',
    servers: [...OURS, 'postgraphile'],
    ...graphqlOne(' published_year', withYear),
  },
  ...mcpWorkloads.map((workload) => ({ ...workload, servers: OURS })),
  {
    name: 'create',
    title: 'Creating a book with two authors, by token',
    servers: [...OURS, 'drf', 'limit', ...FAR],
    writes: true,
    requests: () => upTo(AUTHORS / 2).map((n) => ({ path: '/api/books/', body: JSON.stringify(newBook(n)) })),
    check: (response) => checkNewBook(response, 1),
  },
  {
    name: 'update',
    title: "Changing a book's price, by token",
    servers: [...OURS, 'limit', ...FAR],
    writes: true,
    requests: (_, books) =>
      someIds(books).map((id) => ({ method: 'PATCH', path: `/api/books/${id}/`, body: '{"price":"@P@"}' })),
    check: (response) => deepStrictEqual(response, { ...restBook(1), price: '1.23' }),
  },
  ...[1, 4].map(
    (connections): Workload => ({
      name: `hook-${connections}`,
      title: `Creating rows with a unique column through a hook of 50 ms, from ${connections} connections`,
      servers: ['slow-hook'],
      connections,
      requests: () => [{ path: '/api/users/', body: `{"username":"${connections} @N@","password":"x"}` }],
      check: (response) => deepStrictEqual(response.username, `${connections} checked`),
    }),
  ),
  {
    name: 'bulk',
    title: '1,000 books in one request, from one connection (books a second)',
    servers: [...OURS, 'limit'],
    writes: true,
    connections: 1,
    rows: BULK,
    requests: () => [{ path: '/api/books/bulk/', body: JSON.stringify(upTo(BULK).map(newBook)) }],
    check(response): void {
      deepStrictEqual(response.length, BULK);
      for (const n of upTo(BULK)) checkNewBook(response[n - 1], n);
    },
  },
];

export function loadOf(workload: Workload, server: Server, books: number): Load {
  const { connections = 16, writes } = workload;
  const requests = workload.requests(server.name, books);
  return { url: server.url, requests, connections, token: writes ? server.token : undefined };
}

export async function checkResponse(workload: Workload, server: Server, books: number): Promise<void> {
  const { url, requests, token } = loadOf(workload, server, books);
  for (const request of requests.slice(0, 1)) {
    const response = await ask(url, request, token);
    try {
      workload.check(response, server, books);
    } catch (cause) {
      throw new Error(`${server.name} gives a wrong response to ${workload.name}.`, { cause });
    }
  }
}
