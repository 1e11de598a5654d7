import type { Models } from '../../models/metadata.js';
import { byProvider, locate } from '../../models/migrations/database-url.js';
import { describeIndex, searchIndexesOf } from '../../models/search/indexes.js';
import type { Database } from '../database/contracts.js';
import type { SearchIndexes } from './contracts.js';
import { openPostgresqlIndexes } from './postgresql.js';

export async function openSearchIndexes(
  { models }: Models,
  url: string,
  database: Database,
  warn: (message: string) => void,
): Promise<SearchIndexes | undefined> {
  const declared = searchIndexesOf(models);
  if (declared.length === 0) return undefined;
  const indexes = await byProvider<Promise<SearchIndexes | undefined>>(locate(url), {
    postgresql: () => openPostgresqlIndexes(database, declared),
    mysql: async () => undefined,
    sqlite: async ({ path }) => new (await import('./sqlite.js')).SqliteIndexes(path, declared, warn),
  });
  if (indexes?.missing.length) {
    warn(
      `The database has no usable search index of ${indexes.missing.map(describeIndex).join(', ')}, so searches scan the table. ` +
        'Run `npx diptych migrate`.',
    );
  }
  return indexes;
}
