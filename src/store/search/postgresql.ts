import type { Column } from '../../models/metadata.js';
import { quoteName } from '../../models/migrations/connection.js';
import { fold } from '../../models/search/fold.js';
import type { SearchIndex } from '../../models/search/indexes.js';
import { indexPattern } from '../../models/search/postgresql-index.js';
import type { Database } from '../database/contracts.js';
import type { IndexLookup, SearchIndexes } from './contracts.js';
import { type ColumnSample, lookupBy, SAMPLED_CHARACTERS, SAMPLED_ROWS } from './sample.js';

const SAMPLED_PAGES = 50;
const FRESH_MS = 30_000;

/** The percentage of an index's table that makes up the sampled pages. It is empty where there is no index to use. */
const PERCENTAGE = `select least(100, 100.0 * ${SAMPLED_PAGES} * current_setting('block_size')::int / greatest(1,
    pg_relation_size(indrelid), (select sum(pg_relation_size(relid)) from pg_partition_tree(indrelid))))::text
  from pg_catalog.pg_index join pg_catalog.pg_class c on c.oid = indexrelid
    join pg_catalog.pg_namespace n on n.oid = relnamespace
  where getdatabaseencoding() = 'UTF8' and indisvalid and nspname = $1 and relname = $2`;

/** Renews its samples in the background, so that a search stays one statement. */
class PostgresqlIndexes implements SearchIndexes {
  private readonly samples = new Map<SearchIndex, ColumnSample>();
  private sampledAt = 0;

  constructor(
    private readonly database: Database,
    private readonly declared: readonly SearchIndex[],
  ) {}

  get missing(): readonly SearchIndex[] {
    return this.declared.filter((index) => !this.samples.has(index));
  }

  lookup(column: Column, term: string): IndexLookup | undefined {
    const index = this.declared.find((each) => each.column === column);
    if (index && performance.now() - this.sampledAt > FRESH_MS) void this.refresh();
    const sample = index && this.samples.get(index);
    // pg_trgm makes trigrams of letters and digits alone.
    if (!index || !sample || !/[\p{L}\p{N}]{3}/u.test(indexPattern(term))) return undefined;
    return lookupBy(sample, index, term);
  }

  /** Never rejects: where the database does not respond, what is known stays. */
  async refresh(): Promise<void> {
    this.sampledAt = performance.now();
    for (const index of this.declared) await this.sample(index).catch(() => undefined);
  }

  close(): void {
    this.sampledAt = Infinity;
  }

  private async sample(index: SearchIndex): Promise<void> {
    const { database } = this;
    const { name, model, column } = index;
    const schema = model.schema ?? database.schema ?? '';
    const percentage = Number(await database.queryAside({ sql: PERCENTAGE, parameters: [schema, name] }));
    if (!percentage) return void this.samples.delete(index);
    const sql = `with sampled as (select ${quoteName(column.dbName)} as value
        from ${quoteName(schema)}.${quoteName(model.table)} tablesample system ($1::real))
      select json_build_array((select count(*) from sampled), array(select left(value::text, ${SAMPLED_CHARACTERS})
        from (select value from sampled order by random() limit ${SAMPLED_ROWS}) as picked))::text`;
    const [count, texts]: [number, (string | null)[]] = JSON.parse(
      await database.queryAside({ sql, parameters: [percentage] }),
    );
    this.samples.set(index, { texts: texts.map((text) => fold(text ?? '')), rows: (count * 100) / percentage });
  }
}

export async function openPostgresqlIndexes(
  database: Database,
  declared: readonly SearchIndex[],
): Promise<SearchIndexes> {
  const indexes = new PostgresqlIndexes(database, declared);
  await indexes.refresh();
  return indexes;
}
