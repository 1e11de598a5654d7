import type { ActionContext } from '../context/action-context.js';
import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Row } from '../models/values.js';
import { defaultSelection } from '../store/default-selection.js';
import { entityTag } from '../store/entity-tag.js';
import { representRows } from '../store/lookups.js';
import type { ModelRequest } from './parsed-request.js';

/** The tags in a header, without the suffixes of signed URLs and formats. Proxies weaken tags, so that is overlooked. */
function tagsIn(header: string): string[] {
  return header.split(',').map((tag) => `"${tag.trim().replace(/^(W\/)?"|(-\w+){0,2}"$/g, '')}"`);
}

/** The tag may be that of the row as it reads by default, or as this request selects it. */
async function matches(context: ActionContext, request: ModelRequest, row: Row, header: string): Promise<boolean> {
  if (header.trim() === '*') return true;
  const { resource, listing, action, selection } = request;
  const tags = tagsIn(header);
  const serializer = resource.actions.get('retrieve')?.output ?? listing.serializer;
  const selections = new Set([
    defaultSelection(serializer),
    ...(action.output?.model === serializer.model ? [selection] : []),
  ]);
  for (const one of selections) {
    const [data] = await representRows(context, one, [row]);
    if (data && tagsIn(entityTag(data)).some((tag) => tags.includes(tag))) return true;
  }
  return false;
}

/** Holds a write to a row to its `If-Match` and `If-None-Match`. */
export async function checkPreconditions(context: ActionContext, request: ModelRequest, row: Row): Promise<void> {
  const { ifMatch, ifNoneMatch } = request.raw;
  if (ifMatch !== undefined && !(await matches(context, request, row, ifMatch)))
    throw new ApiError(412, 'precondition_failed', message('preconditionFailed'));
  if (ifNoneMatch !== undefined && (await matches(context, request, row, ifNoneMatch)))
    throw new ApiError(412, 'precondition_failed', message('noneMatchFailed'));
}
