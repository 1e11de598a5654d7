import { LRUCache } from 'lru-cache';

const LONGEST_STATEMENT = 30_000;

/** Tells which statements are worth keeping prepared. Clients can make up selections without end, each used once. */
export class RecentStatements {
  private readonly recent = new LRUCache<string, true>({
    max: 1000,
    maxSize: 1_000_000,
    sizeCalculation: (_, sql) => sql.length + 1,
  });

  /** Notes the statement, and returns whether it ran lately too. */
  isRepeat(sql: string): boolean {
    if (sql.length > LONGEST_STATEMENT) return false;
    if (this.recent.has(sql)) return true;
    this.recent.set(sql, true);
    return false;
  }
}
