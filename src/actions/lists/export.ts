// A whole list, as one cursor page after another. Between two pages it holds no connection, lock or snapshot.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ActionContext } from '../../context/action-context.js';
import { ApiError } from '../../errors/client.js';
import type { Json } from '../../models/values.js';
import type { ActionResult } from '../contracts.js';
import { checkCredentialsAgain, TRUST_MS } from '../credentials.js';
import type { ModelRequest } from '../parsed-request.js';
import { list } from './list.js';

const FIRST_ROWS = 128;
const MOST_ROWS = 8192;
/** Roughly, the characters of a batch past which the next is no larger. */
const MOST_SIZE = 2_000_000;
/** SQLite runs a statement on the event loop, so this is about how long other requests wait for a batch. */
const QUICK_MS = 8;

/**
 * How many rows to read at a time. It doubles while batches are quick, and while twice the rows take little longer, as
 * when each batch must sort the table. Sizes are powers of two, since each has a plan of its own.
 */
class BatchSize {
  rows = FIRST_ROWS;
  private most = MOST_ROWS;
  private msBeforeDoubling = Number.POSITIVE_INFINITY;
  private isPlanned = false;

  record(ms: number, size: number): void {
    if (size > 2 * MOST_SIZE) this.halve();
    // The first batch of a size also pays for its plan.
    else if (!this.isPlanned) this.isPlanned = true;
    else if (this.rows < this.most && size < MOST_SIZE && (ms < QUICK_MS || ms < 1.4 * this.msBeforeDoubling)) {
      this.rows *= 2;
      this.msBeforeDoubling = ms;
      this.isPlanned = false;
    } else this.msBeforeDoubling = 0;
  }

  /** Returns whether there is a smaller size. */
  halve(): boolean {
    if (this.rows === 1) return false;
    this.rows /= 2;
    this.most = this.rows;
    return true;
  }
}

interface Batch {
  readonly rows: readonly Json[];
  /** The cursor of the next batch, if there is one. */
  readonly next: string | undefined;
}

/** The limits on a read hold for each batch. One that exceeds them is read again in smaller parts. */
async function readBatch(
  context: ActionContext,
  request: ModelRequest,
  size: BatchSize,
  after?: string,
): Promise<Batch> {
  const raw = { ...request.raw, window: () => ({ first: size.rows, after, cursors: true }) };
  const started = performance.now();
  context.caller.renewBudget();
  try {
    const { data, page } = await list(context, { ...request, raw });
    size.record(performance.now() - started, context.budget.size);
    return { rows: data as Json[], next: page?.hasNext ? page.cursors?.at(-1) : undefined };
  } catch (error) {
    // Fewer rows do not help a statement that has timed out on a scan, and each further try would take as long.
    const timedOut = performance.now() - started >= context.runtime.limits.statementMs;
    if (!(error instanceof ApiError) || error.code !== 'limit_exceeded' || timedOut || !size.halve()) throw error;
    return readBatch(context, request, size, after);
  }
}

/** Reads the first batch now, so that a bad request fails before the response begins, and each other when it is asked for. */
export async function exportList(context: ActionContext, request: ModelRequest): Promise<ActionResult> {
  const size = new BatchSize();
  let batch = await readBatch(context, request, size);
  let checkedAt = Date.now();
  async function* batches(): AsyncGenerator<readonly Json[]> {
    yield batch.rows;
    while (batch.next !== undefined) {
      await nextTurn();
      if (Date.now() - checkedAt >= TRUST_MS) {
        await checkCredentialsAgain(context, request);
        checkedAt = Date.now();
      }
      batch = await readBatch(context, request, size, batch.next);
      yield batch.rows;
    }
  }
  return { data: null, batches: batches() };
}
