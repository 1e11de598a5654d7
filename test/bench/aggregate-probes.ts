import { deepStrictEqual } from 'node:assert';
import type { Probe } from './growth.js';
import { PUBLISHERS, priceOf } from './rows.js';
import { upTo } from './workloads.js';
import { ask, type Request } from './wrk.js';

function totalOf(ids: readonly number[]): { count: number; price__sum: string } {
  const cents = ids.reduce((sum, id) => sum + Number(priceOf(id).replace('.', '')), 0);
  return { count: ids.length, price__sum: (cents / 100).toFixed(2) };
}

/** `first` gives the first group, from the ids of all the books. */
function probe(title: string, query: string, first: (ids: number[]) => object): Probe {
  return {
    title: `Aggregate, ${title}`,
    slow: true,
    async prepare(url, books): Promise<Request[]> {
      const request = { path: `/api/books/aggregate/?measures=count,price__sum&${query}` };
      deepStrictEqual((await ask(url, request)).results[0], first(upTo(books)));
      return [request];
    },
  };
}

const ofFirstPublisher = (ids: number[]): object => totalOf(ids.filter((id) => id % PUBLISHERS === 0));

export const aggregateProbes: readonly Probe[] = [
  probe('in total', '', totalOf),
  probe('of one publisher in twenty', 'publisher=1', ofFirstPublisher),
  probe("by publisher's name", 'group_by=publisher_name', (ids) => ({
    publisher_name: 'Publisher 1',
    ...ofFirstPublisher(ids),
  })),
  probe('by year of a date', 'group_by=published_on__year', (ids) => ({
    published_on__year: '1900-01-01',
    ...totalOf(ids.filter((id) => id % 36500 < 365)),
  })),
  probe('by month in New York', 'group_by=create_time__month&time_zone=America/New_York', (ids) => ({
    create_time__month: '2023-12-01',
    ...totalOf(ids),
  })),
];
