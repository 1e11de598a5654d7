import type { Column } from '../models/metadata.js';

export interface BoundValue {
  readonly value: unknown;
}

/** `value` is a list of tuples of these columns. */
export type GivenRows = BoundValue & { readonly columns: readonly Column[] };

/** How a table differed before a write. */
export interface FormerTable {
  /** Whole rows that it no longer has. */
  readonly removed?: GivenRows;
  /** Keys, with the earlier values of the columns that changed. */
  readonly altered?: GivenRows;
  /** The keys of rows that it did not have. */
  readonly created?: GivenRows;
}

/** By the name of a model, or of the table of an implicit many-to-many. */
export type FormerTables = ReadonlyMap<string, FormerTable>;
