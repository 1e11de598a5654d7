import type { Model } from '../models/metadata.js';
import type { Aggregation, Grouping, OrderTerm } from '../registry/compiled.js';
import type { Condition } from '../registry/conditions.js';
import type { BoundValue, FormerTables, GivenRows } from './bound-values.js';
import type { Visibility } from './sql/builder.js';
import type { TimeZone } from './time-zones.js';

/** Some rows of a model. */
export interface RowSet {
  readonly model: Model;
  readonly where: Condition;
  /** `visible` unless stated. */
  readonly visibility?: Visibility;
  /** Rows to read in place of the table's. */
  readonly given?: GivenRows;
}

export interface CountedRows extends RowSet {
  /** Where counting stops. */
  readonly limit?: number;
}

export interface RowQuery extends RowSet {
  /** Reads these tables as they were before a write. */
  readonly former?: FormerTables;
  readonly order?: readonly OrderTerm[];
  readonly limit?: number;
  readonly offset?: BoundValue;
  /** The rows past a cursor, as conditions that no two rows share and that an index can each start at. */
  readonly seek?: readonly Condition[];
  /** Whether to learn if a row follows the last one. */
  readonly peek?: boolean;
  /** Whether to read each row's values of `order`. */
  readonly positions?: boolean;
  /** What to count in the same statement. */
  readonly counts?: readonly CountedRows[];
}

/** The groups of some rows. Without keys, all the rows are one group. */
export interface GroupQuery extends RowSet {
  readonly keys?: readonly Grouping[];
  readonly measures: readonly (Aggregation & { readonly name?: string })[];
  /** UTC unless stated. */
  readonly timeZone?: TimeZone;
  /** Its operands are columns that have the names of measures. */
  readonly having?: Condition;
  /** `index` counts the keys and then the measures. */
  readonly order?: readonly { readonly index: number; readonly descending: boolean }[];
  readonly window?: { readonly limit: BoundValue; readonly offset: BoundValue };
  /** What to count in the same statement. */
  readonly counts?: readonly RowSet[];
}
