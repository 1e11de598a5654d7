// What `migrate` does for search indexes, beside the tables' own changes.
import type { Model, Provider } from '../metadata.js';
import { quoteName } from '../migrations/connection.js';
import { byProvider, locate } from '../migrations/database-url.js';
import { describeIndex, type SearchIndex, type SearchIndexScripts, searchIndexesOf } from './indexes.js';
import { postgresqlScripts } from './postgresql-index.js';
import { sqliteScripts } from './sqlite-index.js';

type Models = Readonly<Record<string, Model>>;

const scripts: Record<Provider, SearchIndexScripts> = {
  postgresql: postgresqlScripts,
  sqlite: sqliteScripts,
  mysql: { prepare: [], create: () => [], drop: () => [] },
};

/** Long enough that commits cost little, and short enough that a running server's writes get their turn. */
const TRANSACTION_MS = 250;
const LOCK_WAIT_MS = 10_000;
const REPORTED_ROWS = 10_000;

export function creationStatements(provider: Provider, indexes: readonly SearchIndex[]): string[] {
  const { prepare, create } = scripts[provider];
  const commented = (index: SearchIndex): string[] =>
    create(index).map(
      (statement, at) => (at > 0 ? '' : `-- The search index of ${describeIndex(index)}\n`) + statement,
    );
  return indexes.length === 0 ? [] : [...prepare, ...indexes.flatMap(commented)];
}

/** Puts groups of statements around those that change the tables. An index that these could harm is made anew. */
export function withSearchIndexes(
  provider: Provider,
  from: Models,
  to: Models,
  groups: readonly string[][],
): string[][] {
  const { create, drop } = scripts[provider];
  const [before, after] = [searchIndexesOf(from), searchIndexesOf(to)];
  const isSame = (one: SearchIndex, other: SearchIndex): boolean => `${create(one)}` === `${create(other)}`;
  // SQLite rebuilds a table by dropping it.
  const isDropped = ({ model }: SearchIndex): boolean => groups.flat().includes(`DROP TABLE ${quoteName(model.table)}`);
  const kept = before.filter((index) => !isDropped(index) && after.some((other) => isSame(index, other)));
  const removed = before.filter((index) => !kept.includes(index));
  const added = after.filter((index) => !kept.some((other) => isSame(index, other)));
  return [removed.flatMap(drop), ...groups, creationStatements(provider, added)].filter((group) => group.length > 0);
}

async function fillSqlite(
  path: string,
  indexes: readonly SearchIndex[],
  report: (text: string) => void,
): Promise<void> {
  const file = new (await import('./sqlite-file.js')).SqliteIndexFile(path, LOCK_WAIT_MS);
  for (const index of indexes) {
    try {
      const state = file.state(index);
      if (state === 'absent') continue;
      if (state === 'damaged') file.remake(index);
      const rows = file.queued(index);
      if (rows >= REPORTED_ROWS) report(`Adding ${rows} rows to the search index of ${describeIndex(index)}…`);
      for (let isBehind = rows > 0; isBehind; await new Promise((resolve) => setTimeout(resolve, isBehind ? 25 : 0)))
        isBehind = file.drain(index, TRANSACTION_MS);
    } catch (error) {
      // Searches give the right rows all the same, as on a file that may only be read.
      report(`The search index of ${describeIndex(index)} was not brought up to date: ${(error as Error).message}.`);
    }
  }
  file.close();
}

/** Indexes the rows that wait for it, and remakes an index that another program has damaged. */
export async function fillSearchIndexes(url: string, models: Models, report: (text: string) => void): Promise<void> {
  const indexes = searchIndexesOf(models);
  if (indexes.length === 0) return;
  await byProvider<Promise<void>>(locate(url), {
    postgresql: async () => undefined,
    mysql: async () => undefined,
    sqlite: ({ path }) => fillSqlite(path, indexes, report),
  });
}
