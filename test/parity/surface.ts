import type { Parsed } from '../support/client.js';
import type { Read, Write } from './questions.js';

/** A response without its surface's wrapping. A success is 200, and a row that is not there has no body. */
export interface Outcome {
  readonly status: number;
  readonly body?: Parsed;
}

export interface Page {
  readonly rows: Parsed[];
  /** Absent where the resource pages by cursor. */
  readonly count?: number;
  readonly hasNext: boolean;
}

export interface Surface {
  /** Every response so far, as it was sent. */
  readonly transcript: string[];
  read(read: Read): Promise<Outcome>;
  write(write: Write): Promise<Outcome>;
  /** The whole list, put together from its pages, once for each way of paging. */
  walks(read: Read): Promise<Record<string, Parsed[]>>;
}

/** More pages than any drawn list has, so that a walk which goes round in circles fails. */
export const MOST_PAGES = 20;
