// An application may test `context.action` for `list`, and not think of the export that gives the same rows.
import type { Context } from './context.js';

/** On a context: the other actions under whose names its permissions and rules must hold too. */
export const FOLLOWED = Symbol('followed actions');

export interface Following {
  readonly [FOLLOWED]?: readonly string[];
}

const NONE: readonly Context[] = [];

/** The context as each of those actions would have it. */
export function followedContexts(context: Context & Following): readonly Context[] {
  return (
    context[FOLLOWED]?.map(
      (value) =>
        // By descriptors, as reading `db` makes a client.
        Object.defineProperties(
          {},
          { ...Object.getOwnPropertyDescriptors(context), action: { value, enumerable: true } },
        ) as Context,
    ) ?? NONE
  );
}
