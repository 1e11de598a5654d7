import type { Column } from '../../models/metadata.js';
import { describeIndex, type SearchIndex } from '../../models/search/indexes.js';
import { SqliteIndexFile } from '../../models/search/sqlite-file.js';
import { trigramQuery } from '../../models/search/sqlite-index.js';
import { sqliteCode, sqliteCodes } from '../database/failures.js';
import type { IndexLookup, SearchIndexes } from './contracts.js';
import { type ColumnSample, lookupBy, SAMPLED_CHARACTERS, SAMPLED_ROWS } from './sample.js';

/** A search reads this many queued rows in no time, so a few writes cause no further one. */
const IDLE_QUEUE = 200;

const POLL_MS = 1000;
const PAUSE_MS = 10;
const SLICE_MS = { least: 15, most: 500 };
const AFTER_FAILURE_MS = 60_000;

/** Checks an index before each use, and drains the queues while the process has time. */
export class SqliteIndexes implements SearchIndexes {
  readonly missing: readonly SearchIndex[];
  private readonly file: SqliteIndexFile;
  private readonly samples = new Map<SearchIndex, ColumnSample>();
  private timer: NodeJS.Timeout | undefined;
  private hasWarned = false;

  constructor(
    path: string,
    private readonly declared: readonly SearchIndex[],
    private readonly warn: (message: string) => void,
  ) {
    this.file = new SqliteIndexFile(path);
    this.missing = declared.filter((index) => unlessFailing(() => this.file.state(index) !== 'whole'));
    this.drainAfter(POLL_MS);
  }

  lookup(column: Column, term: string): IndexLookup | undefined {
    const index = this.declared.find((each) => each.column === column);
    if (!index || !trigramQuery(term) || !this.timer) return undefined;
    return unlessFailing(() => {
      const { file } = this;
      // Each time, as another process may have changed the tables.
      if (file.state(index) !== 'whole') return undefined;
      return lookupBy(this.sampleOf(index), index, term, file.queued(index));
    });
  }

  close(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.file.close();
  }

  /** A changed row gets a new number, so the size follows updates too. */
  private sampleOf(index: SearchIndex): ColumnSample {
    const rows = this.file.size(index);
    let sample = this.samples.get(index);
    if (!sample || Math.abs(rows - sample.rows) > sample.rows / 20) {
      sample = { rows, texts: this.file.sample(index, SAMPLED_ROWS, SAMPLED_CHARACTERS) };
      this.samples.set(index, sample);
    }
    return sample;
  }

  private drainAfter(delayMs: number): void {
    const due = performance.now() + delayMs;
    // It works for as long as requests kept it waiting, or slow searches would starve what makes them fast.
    const sliceMs = (): number => Math.min(Math.max(performance.now() - due, SLICE_MS.least), SLICE_MS.most);
    this.timer = setTimeout(() => this.drainAfter(this.drain(sliceMs())), delayMs).unref();
  }

  /** Returns how long to wait before the next slice. */
  private drain(sliceMs: number): number {
    const { file } = this;
    let index: SearchIndex | undefined;
    try {
      index = this.declared.find((each) => file.state(each) === 'whole' && file.queued(each) > IDLE_QUEUE);
      if (index) file.drain(index, sliceMs);
      return index ? PAUSE_MS : POLL_MS;
    } catch (error) {
      if (!index || sqliteCode(error) === sqliteCodes.busy) return index ? PAUSE_MS : POLL_MS;
      if (!this.hasWarned)
        this.warn(
          `The search index of ${describeIndex(index)} cannot be updated, so searches may slow down: ${(error as Error).message}`,
        );
      this.hasWarned = true;
      return AFTER_FAILURE_MS;
    }
  }
}

/** A locked or damaged index must not fail a search, which can scan. */
function unlessFailing<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch {
    return undefined;
  }
}
