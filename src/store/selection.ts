import type { Field, OrderTerm, Serializer } from '../registry/compiled.js';
import type { Condition } from '../registry/conditions.js';

/** The arguments of a nested list, applied for each parent. */
export interface ListArguments {
  readonly where?: Condition;
  readonly ordering?: readonly OrderTerm[];
  readonly first?: number;
}

export type Selected =
  | {
      /** The key in the output. */
      readonly as: string;
      readonly field: Field;
      /** For objects. A relation without one reads as its key. */
      readonly selection?: Selection;
      readonly list?: ListArguments;
    }
  /** A fixed text, such as `__typename`. */
  | { readonly as: string; readonly constant: string }
  /** The entity tag of the row's default representation. */
  | { readonly as: string; readonly etag: true };

/**
 * What to read of a serializer: `?fields=`, `?expand=` and a GraphQL selection set all become this. Plans are
 * cached by its shape, and found fastest when the same object is used again.
 */
export interface Selection {
  readonly serializer: Serializer;
  readonly items: readonly Selected[];
  /** Also puts all the row's columns under `ROW`, for code that needs the row itself. */
  readonly withRow?: boolean;
}

export const ROW = '#row';
