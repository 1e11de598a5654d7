import type { RecentStatements } from '../recent-statements.js';

/** What one connection may prepare. PostgreSQL's memory for a plan grows with the statement's text. */
const MAX_STATEMENTS = 200;
const MAX_CHARACTERS = 300_000;

/** The names of one connection's prepared statements. */
export class StatementNames {
  /** The connection is then replaced, which frees the statements on both ends. */
  full = false;
  private readonly outside = new Map<string, string>();
  private readonly inside = new Map<string, string>();
  private count = 0;
  private characters = 0;

  constructor(private readonly recent: RecentStatements) {}

  nameOf(sql: string, inTransaction: boolean): string | undefined {
    const names = inTransaction ? this.inside : this.outside;
    const known = names.get(sql);
    if (known !== undefined || !this.recent.isRepeat(sql)) return known;
    this.full ||= this.count >= MAX_STATEMENTS || this.characters + sql.length > MAX_CHARACTERS;
    if (this.full) return undefined;
    const name = `d${this.count++}`;
    names.set(sql, name);
    this.characters += sql.length;
    return name;
  }
}
