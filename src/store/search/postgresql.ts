import type { SearchIndex } from '../../models/search/indexes.js';
import { indexPattern } from '../../models/search/postgresql-index.js';
import type { Database } from '../database/contracts.js';
import type { SearchIndexes } from './contracts.js';

const PRESENT = `select coalesce(json_agg(nspname || '.' || relname), '[]')::text
  from pg_catalog.pg_index join pg_catalog.pg_class c on c.oid = indexrelid
    join pg_catalog.pg_namespace n on n.oid = relnamespace
  where getdatabaseencoding() = 'UTF8' and indisvalid and relname = any(string_to_array($1, ','))`;

/** PostgreSQL keeps its indexes itself, and a statement that expects one is still right without it. */
export async function openPostgresqlIndexes(
  database: Database,
  declared: readonly SearchIndex[],
): Promise<SearchIndexes> {
  const names = declared.map(({ name }) => name).join();
  const present: string[] = JSON.parse(await database.queryText({ sql: PRESENT, parameters: [names] }));
  const missing = declared.filter(({ name, model }) => !present.includes(`${model.schema ?? database.schema}.${name}`));
  return {
    missing,
    lookup(column, term) {
      const index = declared.find((each) => each.column === column && !missing.includes(each));
      // pg_trgm makes trigrams of letters and digits alone. Without a statement, length is the only sign of rarity.
      const words = index && indexPattern(term).match(/[\p{L}\p{N}]{3,}/gu);
      return index && words ? { index, cost: 1 / words.join('').length } : undefined;
    },
    close: () => undefined,
  };
}
