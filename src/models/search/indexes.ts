import { hash } from 'node:crypto';
import type { Column, Model } from '../metadata.js';

/** Starts the name of all that a search index is made of. None of it is the user's, and none holds data of its own. */
export const SEARCH_PREFIX = '_diptych_search_';

/** The index of one column that is marked `@searchIndex`. */
export interface SearchIndex {
  readonly name: string;
  readonly model: Model;
  readonly column: Column;
  readonly key: readonly Column[];
}

export function searchIndexesOf(models: Readonly<Record<string, Model>>): SearchIndex[] {
  return Object.values(models).flatMap((model) => {
    const key = model.key?.columns.flatMap((name) => model.columns[name] ?? []) ?? [];
    return Object.values(model.columns).flatMap((column) => {
      if (!column.searchIndex) return [];
      // PostgreSQL cuts a name at 63 bytes, and the digest keeps cut names apart.
      const readable = `${model.table}_${column.dbName}`.replace(/\W/g, '').slice(0, 36);
      const digest = hash('sha1', JSON.stringify([model.table, column.dbName])).slice(0, 6);
      return { name: `${SEARCH_PREFIX}${readable}_${digest}`, model, column, key };
    });
  });
}

export const describeIndex = ({ model, column }: SearchIndex): string => `${model.name}.${column.name}`;

/** The SQL that makes and removes an index. `drop` also runs where there is none. */
export interface SearchIndexScripts {
  /** Runs once before any `create`. */
  readonly prepare: readonly string[];
  create(index: SearchIndex): string[];
  drop(index: SearchIndex): string[];
}
