import type { ActionContext } from '../../context/action-context.js';
import { ValidationError } from '../../errors/client.js';
import { message } from '../../errors/message.js';
import type { Json } from '../../models/values.js';
import type { OrderTerm } from '../../registry/compiled.js';
import { all, any, type Condition } from '../../registry/conditions.js';
import { decodeCursor, encodeCursors, numberCursors, reversed, rowsAfter, splitCursor } from '../../store/cursors.js';
import type { RowQuery } from '../../store/query.js';
import { read } from '../../store/read.js';
import type { ActionResult } from '../contracts.js';
import type { ModelRequest } from '../parsed-request.js';
import { checkCount, listFilters, listOrder } from './query.js';

interface CursorRows {
  readonly rows: Condition[];
  readonly position: string;
  /** How many of `rows` are equal rows at the position that the walk has had already. */
  readonly had: number;
}

function past(
  context: ActionContext,
  { model }: ModelRequest,
  order: readonly OrderTerm[],
  name: 'after' | 'before',
  cursor: string | undefined,
  backwards: boolean,
): CursorRows | undefined {
  if (cursor === undefined || cursor === null) return undefined;
  const split = model.key ? { position: cursor, had: 0 } : splitCursor(cursor, backwards);
  const values = decodeCursor(order, split.position, context.runtime.registry.provider);
  if (!values) throw new ValidationError({ [name]: message('badCursor') });
  const had = (name === 'before') === backwards ? split.had : 0;
  return { ...split, had, rows: rowsAfter(name === 'after' ? order : reversed(order), values, had > 0) };
}

/** One page, its count and the check of the rows that its filters name, all in one statement. */
export async function list(context: ActionContext, request: ModelRequest, only?: Condition): Promise<ActionResult> {
  const { raw, model, listing } = request;
  const { where: filters, named, check } = listFilters(context, listing, raw.query);
  const order = listOrder(context, listing, raw.query);
  const window = raw.window?.() ?? {};
  const first = checkCount('first', window.first);
  const last = checkCount('last', window.last);
  const offset = checkCount('offset', window.offset) ?? 0;
  if (first !== undefined && last !== undefined) throw new ValidationError({ last: message('firstAndLast') });
  const backwards = last !== undefined;
  const after = past(context, request, order, 'after', window.after, backwards);
  const before = past(context, request, order, 'before', window.before, backwards);

  const [seek, stop] = backwards ? [before, after] : [after, before];
  const skipped = offset + (seek?.had ?? 0);
  const where = all([request.scope, filters, only]);
  const size = last ?? first;
  const maxCount = checkCount('maxCount', window.maxCount);
  // A whole count already tells whether more rows follow, unless a cursor comes into it.
  const peek = size !== undefined && !(window.count && maxCount === undefined && !seek && !stop);
  const limit = size ?? context.runtime.limits.rows + 1;
  const query: RowQuery = {
    model,
    where: stop ? all([where, any(stop.rows)]) : where,
    order: backwards ? reversed(order) : order,
    limit,
    offset: skipped > 0 ? { value: skipped } : undefined,
    seek: seek?.rows,
    peek,
    positions: window.cursors,
    counts: window.count
      ? [...named, { model, where, limit: maxCount === undefined ? undefined : maxCount + 1 }]
      : named,
  };
  const { rows, more, counts, positions } = await read(context, request.selection, query, limit);
  check(counts);

  const counted = window.count ? counts.at(-1) : undefined;
  const capped = counted === undefined || maxCount === undefined ? undefined : counted > maxCount;
  const count = capped ? maxCount : counted;
  const ahead = stop !== undefined || (peek ? more : offset + rows.length < (count ?? 0));
  const behind = offset > 0 || seek !== undefined;
  let cursors = window.cursors ? encodeCursors(order, positions) : undefined;
  if (cursors && !model.key) {
    const had = seek && seek.position === cursors[0] ? seek.had : 0;
    cursors = numberCursors(cursors, offset > 0 ? undefined : had, backwards);
  }
  if (!backwards) return { data: rows as Json, page: { hasNext: ahead, hasPrevious: behind, count, capped, cursors } };
  return {
    data: rows.reverse() as Json,
    page: { hasNext: behind, hasPrevious: ahead, count, capped, cursors: cursors?.reverse() },
  };
}
