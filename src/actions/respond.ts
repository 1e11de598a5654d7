// The response to a write is read as any other is, under the caller's policies and field rules.
import type { ActionContext } from '../context/action-context.js';
import type { Model } from '../models/metadata.js';
import type { Json, Row } from '../models/values.js';
import { fixedRule } from '../registry/conditions.js';
import { representKey, representRows, testRule } from '../store/lookups.js';
import type { Selection } from '../store/selection.js';
import { finishChanges } from '../writes/transaction.js';
import type { ActionResult } from './contracts.js';
import type { ParsedRequest } from './parsed-request.js';

export async function represent(
  context: ActionContext,
  { selection }: ParsedRequest,
  rows: readonly Row[],
): Promise<(Json | null)[]> {
  await finishChanges(context);
  return representRows(context, selection as Selection, rows);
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
