import type { Column } from '../../models/metadata.js';
import type { SearchIndex } from '../../models/search/indexes.js';

/** The declared search indexes, as a running application finds them in its database. */
export interface SearchIndexes {
  /** Those that the database lacks. Their searches scan. */
  readonly missing: readonly SearchIndex[];
  /** How to look for a term by the column's index. Undefined where there is none, or a scan would be quicker. */
  lookup(column: Column, term: string): IndexLookup | undefined;
  close(): void;
}

export interface IndexLookup {
  readonly index: SearchIndex;
  /** Greater for a term that more rows are likely to hold. */
  readonly cost: number;
}
