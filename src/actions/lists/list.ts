import { ValidationError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Json } from '../../models/values.js';
import type { OrderTerm } from '../../registry/compiled.js';
import { all, any, type Condition } from '../../registry/conditions.js';
import { decodeCursor, encodeCursors, reversed, rowsAfter } from '../../store/cursors.js';
import type { Query } from '../../store/query.js';
import { read } from '../../store/read.js';
import type { Outcome } from '../contracts.js';
import type { ModelJob } from '../job.js';
import { checkCount, chosenOrder, listFilters, totalOrder } from './query.js';

function past(
  { session }: ModelJob,
  order: readonly OrderTerm[],
  name: 'after' | 'before',
  cursor?: string,
): Condition[] | undefined {
  if (cursor === undefined || cursor === null) return undefined;
  const position = decodeCursor(order, cursor, session.runtime.registry.provider);
  if (!position) throw new ValidationError({ [name]: message('badCursor') });
  return rowsAfter(name === 'after' ? order : reversed(order), position);
}

/** One page, its count and the check of the rows that its filters name, all in one statement. */
export async function list(job: ModelJob, only?: Condition): Promise<Outcome> {
  const { session, call, model, listing } = job;
  const { where: filters, named, check } = listFilters(session, listing, call.query);
  const chosen = chosenOrder(session, listing, call.query?.ordering);
  const order = totalOrder(chosen.length > 0 ? chosen : listing.defaultOrdering, listing.ties);
  const window = call.window?.() ?? {};
  const first = checkCount('first', window.first);
  const last = checkCount('last', window.last);
  const offset = checkCount('offset', window.offset) ?? 0;
  if (first !== undefined && last !== undefined) throw new ValidationError({ last: message('firstAndLast') });
  const after = past(job, order, 'after', window.after);
  const before = past(job, order, 'before', window.before);

  const backwards = last !== undefined;
  const [seek, stop] = backwards ? [before, after] : [after, before];
  const where = all([job.scope, filters, only]);
  const size = last ?? first;
  // The count already tells whether more rows follow, unless a cursor comes into it.
  const peek = size !== undefined && !(window.count && !seek && !stop);
  const limit = size ?? session.runtime.limits.rows + 1;
  const query: Query = {
    model,
    where: stop ? all([where, any(stop)]) : where,
    order: backwards ? reversed(order) : order,
    limit,
    offset: offset > 0 ? { value: offset } : undefined,
    seek,
    peek,
    positions: window.cursors,
    counts: window.count ? [...named, { model, where }] : named,
  };
  const { rows, more, counts, positions } = await read(session, job.selection, query, limit);
  check(counts);

  const count = window.count ? counts.at(-1) : undefined;
  const ahead = stop !== undefined || (peek ? more : offset + rows.length < (count ?? 0));
  const behind = offset > 0 || seek !== undefined;
  const cursors = window.cursors ? encodeCursors(order, positions) : undefined;
  if (!backwards) return { data: rows as Json, page: { hasNext: ahead, hasPrevious: behind, count, cursors } };
  return {
    data: rows.reverse() as Json,
    page: { hasNext: behind, hasPrevious: ahead, count, cursors: cursors?.reverse() },
  };
}
