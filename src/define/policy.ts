import type { DeleteRule } from '../registry/compiled.js';
import type { ColumnName, ContextOf, Env, MemberName, RelationName, RowOf, RuleOf } from './shapes.js';

/** What `onChange` is told of one row. A delete has no `after`, even where it is a soft one. */
export type RowChangeOf<Row> =
  | { readonly action: 'create'; readonly before: undefined; readonly after: Row }
  | { readonly action: 'update' | 'restore'; readonly before: Row; readonly after: Row }
  | { readonly action: 'delete'; readonly before: Row; readonly after: undefined };

/** The rules of a model. Each holds by every path, on both surfaces. */
export interface PolicyOptions<E extends Env> {
  /** The rows that a caller may see. True says that anyone may. */
  readonly scope?: RuleOf<E>;
  /** The rows that a caller may make. A new row does not count towards its own right to be made. */
  readonly canCreate?: RuleOf<E>;
  /** The rows that a caller may change. Linking or unlinking a row from the other end changes it. */
  readonly canUpdate?: RuleOf<E>;
  /** What a row must be once the caller has changed it. */
  readonly afterUpdate?: RuleOf<E>;
  /** The rows that a caller may delete and restore, directly or by a cascade. */
  readonly canDelete?: RuleOf<E>;
  /** Rules for a column or a relation, in every serializer. A serializer's own rule adds to them. */
  readonly fields?: {
    readonly [Name in MemberName<E['model']>]?: {
      readonly canRead?: RuleOf<E>;
      readonly canWrite?: RuleOf<E>;
      /** It is set when the row is made, and never changes. */
      readonly createOnly?: boolean;
    };
  };
  /** Runs in the transaction for every row that a write changes, once all are stored. Throwing refuses the write. */
  readonly onChange?: (change: RowChangeOf<RowOf<E>>, context: ContextOf<E>) => unknown;
  /** A Boolean, or an optional DateTime, that marks a deleted row. */
  readonly softDelete?: ColumnName<E['model']>;
  /** What a delete does to the rows of each relation, where the schema's `onDelete` is not what is wanted. */
  readonly onDelete?: { readonly [R in RelationName<E['model']>]?: DeleteRule };
}
