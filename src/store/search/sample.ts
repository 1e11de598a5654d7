import { fold } from '../../models/search/fold.js';
import type { SearchIndex } from '../../models/search/indexes.js';
import type { IndexLookup } from './contracts.js';

export const SAMPLED_ROWS = 300;
export const SAMPLED_CHARACTERS = 2000;

/** Some folded values of an indexed column, which tell how common a term is. A stale one only costs time. */
export interface ColumnSample {
  readonly texts: readonly string[];
  /** About how many rows the index has. */
  readonly rows: number;
}

/** `queued` more rows are read for any term. */
export function lookupBy(
  { texts, rows }: ColumnSample,
  index: SearchIndex,
  term: string,
  queued = 0,
): IndexLookup | undefined {
  const folded = fold(term);
  const matches = queued + (texts.filter((text) => text.includes(folded)).length / Math.max(1, texts.length)) * rows;
  // A scan is quicker once the index gives a tenth of the rows, unless those are few anyway.
  if (matches >= Math.max(1000, rows / 10)) return undefined;
  // Of the terms that the sample lacks, a longer one is likely the rarer.
  return { index, cost: matches + 1 / folded.length };
}
