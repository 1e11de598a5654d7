import type { Statement } from './contracts.js';
import { staleRead } from './failures.js';

type QueryTexts = (statements: readonly Statement[]) => Promise<string[]>;

interface Read {
  readonly statement: Statement;
  readonly text: string;
}

/**
 * What a write reads outside its transaction. PostgreSQL's serializable level sees a conflict between writers who read
 * one index page and later change it, so the shorter the time between the two, the fewer false conflicts. These reads
 * take no lock, and the transaction repeats them with its first statement: it goes on only if the results are the same.
 */
export class EarlyReads {
  /** Whether a repeated read gave another result. */
  stale = false;
  private unconfirmed: Read[] = [];
  private readonly peeked: Read[] = [];
  /** The reads that the transaction does not repeat. */
  readonly peeks = new Set<Statement>();

  constructor(
    readonly accepts: (sql: string) => boolean,
    private readonly onPool: QueryTexts,
  ) {}

  /** Whether they came from several snapshots, and so may never have been true together. */
  get needConfirming(): boolean {
    return this.unconfirmed.length > 1;
  }

  async read(statements: readonly Statement[]): Promise<string[]> {
    const texts = await this.onPool(statements);
    for (const [index, statement] of statements.entries())
      (this.peeks.has(statement) ? this.peeked : this.unconfirmed).push({ statement, text: texts[index] as string });
    return texts;
  }

  /** Repeats the reads, and runs `statements` in the same round trip. */
  async confirm(queryTexts: QueryTexts, statements: readonly Statement[] = []): Promise<string[]> {
    const reads = this.unconfirmed;
    if (reads.length + statements.length === 0) return [];
    const texts = await queryTexts([...reads.map(({ statement }) => statement), ...statements]);
    this.stale ||= reads.some(({ text }, index) => text !== texts[index]);
    if (this.stale) throw staleRead();
    this.unconfirmed = [];
    return texts.slice(reads.length);
  }

  /** After a failure, which may rest on any of the reads. Returns whether there are any to confirm. */
  doubtAll(): boolean {
    this.unconfirmed.push(...this.peeked.splice(0));
    return this.unconfirmed.length > 0;
  }
}
