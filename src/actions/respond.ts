// The response to a write is read as any other is, under the caller's policies and field rules.
import type { ActionContext } from '../context/action-context.js';
import type { Json, Row } from '../models/values.js';
import { representKey, representRows } from '../store/lookups.js';
import type { Selection } from '../store/selection.js';
import { settle } from '../writes/transaction.js';
import type { ActionResult } from './contracts.js';
import type { ParsedRequest } from './parsed-request.js';

export async function represent(
  context: ActionContext,
  { selection }: ParsedRequest,
  rows: readonly Row[],
): Promise<(Json | null)[]> {
  await settle(context);
  return representRows(context, selection as Selection, rows);
}

export async function respondWithRow(context: ActionContext, request: ParsedRequest, row: Row): Promise<ActionResult> {
  const [data = null] = await represent(context, request, [row]);
  if (request.action.kind !== 'create') return { data };
  return { data, lookup: request.resource.lookup.map((part) => String(representKey(context, [part], row))) };
}
