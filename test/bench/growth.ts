import { deepStrictEqual } from 'node:assert';
import { aggregateProbes } from './aggregate-probes.js';
import { BenchError } from './failure.js';
import type { Options } from './options.js';
import { graphqlBook, priceOf, RARE, restBook, type Store } from './rows.js';
import type { Rig, Server } from './servers.js';
import { figure, median, printTable } from './tables.js';
import { BOOK_FIELDS, graphql, someIds, upTo } from './workloads.js';
import { ask, type Request, runWrk } from './wrk.js';

export interface Probe {
  readonly title: string;
  /** How many times its time at the smallest size it may take. */
  readonly most?: number;
  /** Whether one request may outlast a round. Five are then timed, one after another. */
  readonly slow?: boolean;
  /** Checks the response, and gives the requests to time. */
  prepare(url: string, books: number, store: Store): Promise<Request[]>;
}

const PAGE = 20;
const STEADY = 1.5;
const SEARCH_GROWTH = 5;
const [SMALL, LARGE] = ['10 books', '100 books'];

function byPriceDownwards(books: number): number[] {
  const prices = Float64Array.from({ length: books + 1 }, (_, id) => Number(priceOf(id)));
  return upTo(books).sort((a, b) => (prices[b] ?? 0) - (prices[a] ?? 0) || a - b);
}

function bookPage(title: string, ordering: 'id_asc' | 'price_desc', end: 'first' | 'last', size = PAGE): Probe {
  const list = `books(first: ${size}, after: $after, ordering: [${ordering}])`;
  const query = `query ($after: String) { ${list} { nodes { ${BOOK_FIELDS} } pageInfo { hasNextPage endCursor } } }`;
  const beforeLast = graphql(`{ books(last: ${size + 1}, ordering: [${ordering}]) { pageInfo { startCursor } } }`);
  return {
    title,
    most: STEADY,
    async prepare(url, books): Promise<Request[]> {
      const after = end === 'last' ? (await ask(url, beforeLast)).data.books.pageInfo.startCursor : undefined;
      const request = graphql(query, { after });
      const ids = ordering === 'id_asc' ? upTo(books) : byPriceDownwards(books);
      const expected = end === 'last' ? ids.slice(-size) : ids.slice(0, size);
      deepStrictEqual((await ask(url, request)).data.books.nodes, expected.map(graphqlBook));
      return [request];
    },
  };
}

/** REST has no link to the last page. It is two steps away: backwards from the end, and forwards again. */
function commentPage(end: 'first' | 'last'): Probe {
  return {
    title: `REST comments, ${end} cursor page`,
    most: STEADY,
    async prepare(url, books): Promise<Request[]> {
      let path = '/api/comments/';
      if (end === 'last') {
        const { previous } = await ask(url, { path: `${path}?cursor=p.` });
        path = (await ask(url, { path: previous.slice(url.length) })).next.slice(url.length);
      }
      const ids = (await ask(url, { path })).results.map(({ id }: { id: number }) => id);
      deepStrictEqual(
        ids,
        upTo(PAGE).map((n) => (end === 'last' ? PAGE : books) + 1 - n),
      );
      return [{ path }];
    },
  };
}

function searchProbe(title: string, search: string, id: number, more = ''): Probe {
  const path = `/api/books/?search=${encodeURIComponent(search)}${more}`;
  return {
    title: `Search, ${title}`,
    most: SEARCH_GROWTH,
    async prepare(url, _books, store): Promise<Request[]> {
      await store.setRareWords(true);
      const { count, results } = await ask(url, { path });
      deepStrictEqual([count, results[0].id], [1, id]);
      return [{ path }];
    },
  };
}

const PROBES: readonly Probe[] = [
  {
    title: 'REST, one book',
    most: STEADY,
    async prepare(url, books): Promise<Request[]> {
      deepStrictEqual(await ask(url, { path: `/api/books/${books}/` }), restBook(books));
      return someIds(books).map((id) => ({ path: `/api/books/${id}/` }));
    },
  },
  commentPage('first'),
  commentPage('last'),
  bookPage('GraphQL books, first cursor page', 'id_asc', 'first'),
  bookPage('GraphQL books, last cursor page', 'id_asc', 'last'),
  bookPage('GraphQL books by price, first cursor page', 'price_desc', 'first'),
  bookPage('GraphQL books by price, last cursor page', 'price_desc', 'last'),
  bookPage(SMALL, 'id_asc', 'first', 10),
  bookPage(LARGE, 'id_asc', 'first', 100),
  {
    title: 'REST, 20 books and the count',
    async prepare(url, books): Promise<Request[]> {
      deepStrictEqual((await ask(url, { path: '/api/books/' })).count, books);
      return [{ path: '/api/books/' }];
    },
  },
  {
    title: 'REST, 20 books and a count capped at 1,000',
    most: STEADY,
    async prepare(url, books): Promise<Request[]> {
      const path = '/api/capped-books/';
      const count = { count: Math.min(books, 1000), capped: books > 1000 };
      const links = { next: `${url}${path}?page=2`, previous: null };
      deepStrictEqual(await ask(url, { path }), { ...count, ...links, results: upTo(PAGE).map(restBook) });
      return [{ path }];
    },
  },
  ...aggregateProbes,
  // These come last, as they change two books that the others' checks may meet.
  searchProbe('a rare word of a name', 'zephyr', RARE.named),
  searchProbe("a rare word of an author's name", 'quiroga', RARE.written),
  searchProbe('a common word and a rare one', 'book zephyr', RARE.named),
  searchProbe('a rare word, by relevance', 'zephyr', RARE.named, '&ordering=-relevance'),
  {
    title: 'Search, a word of every name',
    slow: true,
    async prepare(url, books): Promise<Request[]> {
      const path = '/api/books/?search=book';
      deepStrictEqual((await ask(url, { path })).count, books);
      return [{ path }];
    },
  },
];

function chosenProbes({ probes }: Options): readonly Probe[] {
  const chosen = PROBES.filter(({ title }) => probes.length === 0 || probes.some((word) => title.includes(word)));
  if (chosen.length > 0) return chosen;
  throw new BenchError(`--probes matches none of:\n${PROBES.map(({ title }) => title).join('\n')}`);
}

async function timeOf(rig: Rig, options: Options, { url }: Server, requests: Request[]): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < options.rounds; round++) {
    times.push((await runWrk({ url, requests, connections: 1 }, options.seconds, rig.folder)).median);
  }
  return median(times);
}

async function timeOfSlow({ url }: Server, [request]: Request[]): Promise<number> {
  const times: number[] = [];
  while (request && times.length < 5) {
    const start = performance.now();
    await ask(url, request);
    times.push(performance.now() - start);
  }
  return median(times);
}

async function timeProbes(rig: Rig, options: Options, server: Server, books: number): Promise<number[]> {
  const probes = chosenProbes(options);
  const prepared: Request[][] = [];
  for (const probe of probes) prepared.push(await probe.prepare(server.url, books, server.store));
  // A server that is still compiling at the first size would flatter every later one.
  const warmUp = options.warmUp * (books === options.books[0] ? 4 : 1);
  for (const posts of warmUp > 0 ? [false, true] : []) {
    const requests = prepared.flatMap(([first], at) =>
      first && probes[at]?.most && !!first.body === posts ? first : [],
    );
    if (requests.length > 0) await runWrk({ url: server.url, requests, connections: 4 }, warmUp, rig.folder);
  }
  const times: number[] = [];
  for (const [at, requests] of prepared.entries())
    times.push(await (probes[at]?.slow ? timeOfSlow(server, requests) : timeOf(rig, options, server, requests)));
  await server.store.setRareWords(false);
  return times;
}

function printGrowth({ name }: Server, options: Options, timesBySize: readonly number[][]): void {
  const probes = chosenProbes(options);
  const timesOf = (title: string): number[] => {
    const at = probes.findIndex((probe) => probe.title === title);
    return timesBySize.map((times) => times[at] ?? Number.NaN);
  };
  const judged = (worst: number, most?: number): string[] => [
    `${figure(worst, 2)} ×`,
    ...(most ? [`${most} ×`, worst <= most ? 'reached' : 'MISSED'] : []),
  ];
  const rows = probes.map(({ title, most }) => {
    const times = timesOf(title);
    return [title, ...times.map((time) => figure(time, 2)), ...judged(Math.max(...times) / (times[0] ?? 0), most)];
  });
  const tenfold = timesOf(LARGE).map((time, at) => time / (timesOf(SMALL)[at] ?? 0));
  if (!tenfold.some(Number.isNaN))
    rows.push([
      `${LARGE} against ${SMALL}`,
      ...tenfold.map((ratio) => `${figure(ratio, 1)} ×`),
      ...judged(Math.max(...tenfold), 10),
    ]);
  printTable(
    [`${name}: median ms, one connection`, ...options.books.map((size) => figure(size)), 'Worst', 'At most', ''],
    rows,
  );
}

/** Times single requests as the books, and their comments, grow. */
export async function runGrowth(rig: Rig, options: Options, servers: readonly Server[]): Promise<void> {
  const timings = new Map(servers.map((server) => [server, [] as number[][]]));
  for (const books of options.books) {
    console.log(`Growing to ${figure(books)} books…`);
    for (const { store } of servers) await store.grow(books, true);
    for (const [server, times] of timings) times.push(await timeProbes(rig, options, server, books));
  }
  for (const [server, times] of timings) printGrowth(server, options, times);
}
