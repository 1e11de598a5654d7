import type { OptionOf } from '../models/inference.js';
import type { DeleteRule } from '../registry/compiled.js';
import type { CheckedRule } from './mistakes.js';
import type { AppTypes, ColumnName, ContextOf, MemberName, RelationName, RowOf, RuleOf } from './shapes.js';

/** What `onChange` is told of one row. A delete has no `after`, even where it is a soft one. */
export type RowChangeOf<Row> =
  | { readonly action: 'create'; readonly before: undefined; readonly after: Row }
  | { readonly action: 'update' | 'restore'; readonly before: Row; readonly after: Row }
  | { readonly action: 'delete'; readonly before: Row; readonly after: undefined };

type PolicyRule<App extends AppTypes, Stated, Name> = CheckedRule<
  RuleOf<App>,
  OptionOf<Stated, Name>,
  App['model']['where']
>;

/** The rules of a model. Each holds by every path, on both surfaces. */
export interface PolicyOptions<App extends AppTypes, Stated = unknown> {
  /** The rows that a caller may see. True says that anyone may. */
  readonly scope?: PolicyRule<App, Stated, 'scope'>;
  /** The rows that a caller may make. A new row does not count towards its own right to be made. */
  readonly canCreate?: PolicyRule<App, Stated, 'canCreate'>;
  /** The rows that a caller may change. Linking or unlinking a row from the other end changes it. */
  readonly canUpdate?: PolicyRule<App, Stated, 'canUpdate'>;
  /** What a row must be once the caller has changed it. */
  readonly afterUpdate?: PolicyRule<App, Stated, 'afterUpdate'>;
  /** The rows that a caller may delete and restore, directly or by a cascade. */
  readonly canDelete?: PolicyRule<App, Stated, 'canDelete'>;
  /** Rules for a column or a relation, in every serializer. A serializer's own rule adds to them. */
  readonly fields?: {
    readonly [Name in MemberName<App['model']>]?: {
      readonly canRead?: PolicyRule<App, OptionOf<OptionOf<Stated, 'fields'>, Name>, 'canRead'>;
      readonly canWrite?: PolicyRule<App, OptionOf<OptionOf<Stated, 'fields'>, Name>, 'canWrite'>;
      /** It is set when the row is made, and never changes. */
      readonly createOnly?: boolean;
    };
  };
  /** Runs in the transaction for every row that a write changes, once all are stored. Throwing refuses the write. */
  readonly onChange?: (change: RowChangeOf<RowOf<App>>, context: ContextOf<App>) => unknown;
  /** A Boolean, or an optional DateTime, that marks a deleted row. */
  readonly softDelete?: ColumnName<App['model']>;
  /** What a delete does to the rows of each relation, where the schema's `onDelete` is not what is wanted. */
  readonly onDelete?: { readonly [R in RelationName<App['model']>]?: DeleteRule };
}
