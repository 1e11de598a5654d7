// The parts of a dialect that only some databases need. Where one is absent, a statement takes its usual shape.
import type { RawBuilder } from 'kysely';
import type { Column, Model } from '../../models/metadata.js';

type Sql = RawBuilder<unknown>;

/** The rows of one parent's list. */
export interface OrderedRows {
  readonly values: readonly Sql[];
  /** The `from … where …`. */
  readonly rows: Sql;
  readonly orderBy: Sql;
}

/** A table of keys, which may follow the parent's table in a join. */
export interface PickedKeys {
  readonly table: Sql;
  readonly keys: readonly Sql[];
  /** Puts them in their order. */
  readonly place: Sql;
}

/**
 * For a database that stores a named or derived select whole, without its order, and limits no aggregate. A relation's
 * tables are then written where they are read, and `straight_join` fixes the order of a join.
 */
export interface InlineSelects {
  /** The model's columns that its table has. `*` would lack an invisible one, and ask for those that are not granted. */
  columnsOf(model: Model): Column[];
  /** The first of some rows, whose values are these columns. */
  pick(columns: readonly Column[], rows: OrderedRows, limit: number, alias: string): PickedKeys;
}

/** For a database whose `=` ignores letter case, accents or trailing spaces, or disagrees with its `order by`. */
export interface Collations {
  /** The value in a form that equals only its very characters, and the column to encode parameters for. */
  verbatim(column: Column, value: Sql): { readonly column: Column; readonly value: Sql } | undefined;
  /** The value in a form that `order by`, `<` and `=` all agree on. */
  ordered(column: Column, value: Sql): Sql;
}

/** For a database whose updates return no rows, so that they are read again by their keys. */
export interface ReadBack {
  readonly insertReturns: boolean;
  /** The number that the connection's last insert gave its row. */
  readonly lastNumber: Sql;
  /** What is left of a value once the column holds it. */
  asWritten(column: Column, value: unknown): unknown;
}
