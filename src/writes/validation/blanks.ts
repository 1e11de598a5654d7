// A table has an empty cell for a value that is blank, hidden or absent. Only validation learns which, for this caller and row.

/** The empty text where the caller may read the field, and no change where a read hides it. */
export const BLANK_TEXT = Object.freeze({});

const blanks = new WeakSet<object>([BLANK_TEXT]);

/** Marks an object as one that empties some fields of a nested row, and makes no row where there is none. */
export function markBlank<Item extends object>(item: Item): Item {
  blanks.add(item);
  return item;
}

export const isBlank = (raw: unknown): boolean => blanks.has(raw as object);

export function resolveBlank(raw: unknown, mayRead: boolean): unknown {
  if (!isBlank(raw)) return raw;
  if (!mayRead) return null;
  return raw === BLANK_TEXT ? '' : raw;
}
