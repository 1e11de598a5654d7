import { LRUCache } from 'lru-cache';

/** What one connection may prepare. PostgreSQL's memory for a plan grows with the statement's text. */
const MAX_STATEMENTS = 200;
const MAX_CHARACTERS = 300_000;
const LONGEST_STATEMENT = 30_000;

/** The statements that a pool ran lately. */
export function recentStatements(): LRUCache<string, true> {
  return new LRUCache({ max: 1000, maxSize: 1_000_000, sizeCalculation: (_, sql) => sql.length + 1 });
}

/** The prepared statements of one connection. A statement is prepared once it has been seen twice. */
export class StatementNames {
  /** The connection is then replaced, which frees the statements on both ends. */
  full = false;
  private readonly names = new Map<string, string>();
  private characters = 0;

  constructor(private readonly recent: LRUCache<string, true>) {}

  nameOf(sql: string): string | undefined {
    const known = this.names.get(sql);
    if (known !== undefined || sql.length > LONGEST_STATEMENT) return known;
    if (!this.recent.has(sql)) {
      this.recent.set(sql, true);
      return undefined;
    }
    this.full ||= this.names.size >= MAX_STATEMENTS || this.characters + sql.length > MAX_CHARACTERS;
    if (this.full) return undefined;
    const name = `d${this.names.size}`;
    this.names.set(sql, name);
    this.characters += sql.length;
    return name;
  }
}
