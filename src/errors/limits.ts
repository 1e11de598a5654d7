import { ApiError } from './client.js';
import { message } from './message.js';

export interface Limits {
  /** Bytes of a body, apart from uploads. */
  readonly bodyBytes: number;
  /** Bytes of all the uploads in a request. */
  readonly uploadBytes: number;
  readonly jsonDepth: number;
  /** Keys in one object of a body, fields of a form, or fields in a selection. */
  readonly fields: number;
  /** Items in one list of a body or of a filter. */
  readonly listItems: number;
  /** Bytes of a CSV file, where a viewset has `mixins.import`. */
  readonly importBytes: number;
  /** Rows of such a file. */
  readonly importRows: number;
  /** Milliseconds that storing such a file may take, in place of `transactionMs`. */
  readonly importMs: number;
  /** Conditions in a filter, or terms in a search. */
  readonly filterSize: number;
  readonly filterDepth: number;
  /** Characters of a text that is filtered or searched for. */
  readonly filterText: number;
  /** Relations followed one after another in a selection. */
  readonly depth: number;
  readonly aliases: number;
  /** Rows read for one request. */
  readonly rows: number;
  /** Rows of one nested list that is read on request. */
  readonly nestedRows: number;
  /** Roughly, the characters of the rows in one response. */
  readonly answerSize: number;
  /** Milliseconds that one statement may run on PostgreSQL. */
  readonly statementMs: number;
  /** Milliseconds that a write, hooks included, may take. */
  readonly transactionMs: number;
  /** Milliseconds that a client may take to send its headers. */
  readonly headersMs: number;
  /** Milliseconds that a client may take to send a whole request. */
  readonly requestMs: number;
  /** Events that may wait for one subscriber. */
  readonly subscriberBacklog: number;
  /** Operations that one WebSocket may have under way, subscriptions included. */
  readonly socketOperations: number;
}

export const defaultLimits: Limits = Object.freeze({
  bodyBytes: 2_500_000,
  uploadBytes: 10_000_000,
  jsonDepth: 32,
  fields: 1000,
  listItems: 1000,
  importBytes: 50_000_000,
  importRows: 50_000,
  importMs: 300_000,
  filterSize: 100,
  filterDepth: 12,
  filterText: 2000,
  depth: 12,
  aliases: 100,
  rows: 100_000,
  nestedRows: 1000,
  answerSize: 40_000_000,
  statementMs: 10_000,
  transactionMs: 30_000,
  headersMs: 10_000,
  requestMs: 60_000,
  subscriberBacklog: 5000,
  socketOperations: 100,
});

/** The refusal that names a limit. */
export function limitExceeded(limits: Limits, limit: keyof Limits, status = 400): ApiError {
  return new ApiError(status, 'limit_exceeded', message('limitExceeded', { limit, value: limits[limit] }));
}
