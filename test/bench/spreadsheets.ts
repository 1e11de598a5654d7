import { deepStrictEqual } from 'node:assert';
import { setTimeout as delay } from 'node:timers/promises';
import type { Options } from './options.js';
import { authorsOf, PUBLISHERS, priceOf } from './rows.js';
import { residentMegabytes, type Server } from './servers.js';
import { figure, printTable } from './tables.js';
import { upTo } from './workloads.js';

const IMPORTED = 50_000;
const LINE_FEED = 10;

/** Times the work, and meanwhile watches the server's memory and how long another client waits for a row. */
async function measured(server: Server, title: string, rows: number, work: () => Promise<void>): Promise<string[]> {
  let [isDone, megabytes, longestWait] = [false, 0, 0];
  async function watch(): Promise<void> {
    do {
      const asked = performance.now();
      await (await fetch(`${server.url}/api/publishers/1/`)).arrayBuffer();
      longestWait = Math.max(longestWait, performance.now() - asked);
      megabytes = Math.max(megabytes, await residentMegabytes(server));
      await delay(200);
    } while (!isDone);
  }
  const started = performance.now();
  const watching = watch();
  await work().finally(() => {
    isDone = true;
  });
  const seconds = (performance.now() - started) / 1000;
  await watching;
  const cells = [
    title,
    figure(rows),
    figure(seconds, 1),
    figure(rows / seconds),
    figure(megabytes),
    figure(longestWait),
  ];
  console.log(`  ${server.name}: ${cells.join(' | ')}`);
  return cells;
}

function exportProbe(server: Server, title: string, ending: string, books: number): Promise<string[]> {
  return measured(server, title, books, async () => {
    let lines = 0;
    for await (const chunk of (await fetch(`${server.url}/api/books/export${ending}`)).body ?? [])
      for (let at = chunk.indexOf(LINE_FEED); at >= 0; at = chunk.indexOf(LINE_FEED, at + 1)) lines += 1;
    deepStrictEqual(lines, books + (ending.startsWith('.csv') ? 1 : 0));
  });
}

function importProbe(server: Server, title: string, method: string, body: string, last: object): Promise<string[]> {
  const headers = { Authorization: `Token ${server.token}`, 'Content-Type': 'text/csv' };
  return measured(server, title, IMPORTED, async () => {
    const response = await fetch(`${server.url}/api/books/bulk/`, { method, headers, body });
    const text = await response.text();
    if (!response.ok) throw new Error(`${title}: ${text.slice(0, 500)}`);
    const rows = JSON.parse(text);
    const { name, price } = rows.at(-1);
    deepStrictEqual([rows.length, { name, price }], [IMPORTED, last]);
  });
}

async function importProbes(server: Server, books: number): Promise<string[][]> {
  const file = (header: string, line: (n: number) => string): string =>
    [header, ...upTo(IMPORTED).map(line)].join('\n');
  const name = `Imported ${IMPORTED}`;
  const newBooks = file(
    'name,price,published_on,publisher,authors',
    (n) => `Imported ${n},${priceOf(n)},2024-01-31,${1 + (n % PUBLISHERS)},"${authorsOf(n)}"`,
  );
  const prices = file('id,price', (n) => `${books + n},${priceOf(n + 1)}`);
  const last = { name, price: priceOf(IMPORTED + 1) };
  const rows = [
    await importProbe(server, 'Import, new books', 'POST', newBooks, { name, price: priceOf(IMPORTED) }),
    await importProbe(server, 'Import, a new price for each', 'PATCH', prices, last),
  ];
  const exported = await (await fetch(`${server.url}/api/books/export.csv?name__icontains=Imported`)).text();
  return [...rows, await importProbe(server, 'Import, their whole export', 'PATCH', exported, last)];
}

/** Exports the books at each size, and then imports more. Imports come last, as the memory they take is not given back. */
export async function runSpreadsheets({ books: sizes }: Options, servers: readonly Server[]): Promise<void> {
  const books = sizes.at(-1) as number;
  for (const server of servers) {
    const rows: string[][] = [];
    for (const size of sizes) {
      console.log(`Growing ${server.name} to ${figure(size)} books…`);
      await server.store.grow(size);
      rows.push(await exportProbe(server, 'Export, CSV with nested authors', '.csv', size));
    }
    rows.push(await exportProbe(server, 'Export, JSON lines of three fields', '.jsonl?fields=id,name,price', books));
    rows.push(...(await importProbes(server, books)));
    printTable([server.name, 'Rows', 'Seconds', 'Rows a second', 'Peak MB', 'Longest wait, ms'], rows);
  }
}
