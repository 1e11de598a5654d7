// MariaDB makes a table on the disk for each `group_concat` whose items may be long, which costs more than the rest of
// a small read. So a statement first runs with its items declared short, and marks any that is not.
import { LRUCache } from 'lru-cache';
import { OVERFLOW } from './literals.js';

/** The comments around each item of a list. */
export const ITEM_START = '/*item*/';
export const ITEM_END = '/*end of item*/';

/** The longest text that MariaDB keeps in a table in memory. */
const SHORT = 512;

export class ShortItems {
  /** False for a statement that has no list, or has met a long item. */
  private readonly variants = new LRUCache<string, string | false>({
    max: 1000,
    maxSize: 2_000_000,
    sizeCalculation: (_, sql) => sql.length + 1,
    memoMethod: (sql) =>
      sql.includes(ITEM_START) &&
      sql.replaceAll(ITEM_START, 'left(insert(').replaceAll(ITEM_END, `, ${SHORT}, 0, '${OVERFLOW}'), ${SHORT})`),
  });

  variantOf(sql: string): string | false {
    return this.variants.memo(sql);
  }

  giveUp(sql: string): void {
    this.variants.set(sql, false);
  }
}
