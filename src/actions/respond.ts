// The response to a write is read as any other is, under the caller's policies and field rules.
import type { ActionContext } from '../context/action-context.js';
import { limitExceeded } from '../errors/limits.js';
import type { Model } from '../models/metadata.js';
import type { Json, Row } from '../models/values.js';
import { fixedRule } from '../registry/conditions.js';
import { representKey, representRows, testRule } from '../store/lookups.js';
import type { Selection } from '../store/selection.js';
import { finishChanges } from '../writes/transaction.js';
import type { ActionResult } from './contracts.js';
import type { ParsedRequest } from './parsed-request.js';

/** An import's response may hold `answerSize` for every so many rows. */
const ROWS_PER_ANSWER = 10_000;

/** In parts of the size of a bulk write, each under the limits that such a write's response has. */
async function representImport(
  context: ActionContext,
  selection: Selection,
  rows: readonly Row[],
): Promise<(Json | null)[]> {
  const { limits } = context.runtime;
  const parts: (Json | null)[][] = [];
  let room = limits.answerSize * Math.ceil(rows.length / ROWS_PER_ANSWER);
  for (let start = 0; start < rows.length; start += limits.listItems) {
    context.caller.renewBudget();
    parts.push(await representRows(context, selection, rows.slice(start, start + limits.listItems)));
    room -= context.budget.size;
    if (room < 0) throw limitExceeded(limits, 'answerSize');
  }
  return parts.flat();
}

export async function represent(
  context: ActionContext,
  { selection, raw }: ParsedRequest,
  rows: readonly Row[],
): Promise<(Json | null)[]> {
  await finishChanges(context);
  return (raw.isImport ? representImport : representRows)(context, selection as Selection, rows);
}

export async function respondWithRow(context: ActionContext, request: ParsedRequest, row: Row): Promise<ActionResult> {
  const [data = null] = await represent(context, request, [row]);
  if (request.action.kind !== 'create') return { data };
  const { lookup, lookupScope, serializer } = request.resource;
  // The new row's URL would show a lookup column that the caller may not read.
  const [hasUrl] = await testRule(context, serializer?.model as Model, fixedRule(lookupScope), [row]);
  if (!hasUrl) return { data };
  return { data, lookup: lookup.map((part) => String(representKey(context, [part], row))) };
}
