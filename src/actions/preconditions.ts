import { ApiError } from '../errors/client.js';
import { message } from '../errors/message.js';
import type { Row } from '../models/values.js';
import { defaultSelection } from '../store/default-selection.js';
import { entityTag } from '../store/entity-tag.js';
import type { ModelJob } from './job.js';
import { showRows } from './rows.js';

/** The tags in a header, without the suffix that another format adds. Proxies weaken tags, so that is overlooked. */
function tagsIn(header: string): string[] {
  return header.split(',').map((tag) => `"${tag.trim().replace(/^(W\/)?"|(-\w+)?"$/g, '')}"`);
}

/** The tag may be that of the row as it reads by default, or as this request selects it. */
export async function checkIfMatch(
  { session, resource, listing, action, selection }: ModelJob,
  row: Row,
  header: string,
): Promise<void> {
  if (header.trim() === '*') return;
  const tags = tagsIn(header);
  const serializer = resource.actions.get('retrieve')?.output ?? listing.serializer;
  const selections = new Set([
    defaultSelection(serializer),
    ...(action.output?.model === serializer.model ? [selection] : []),
  ]);
  for (const one of selections) {
    const [data] = await showRows(session, one, [row]);
    if (data && tags.includes(entityTag(data))) return;
  }
  throw new ApiError(412, 'precondition_failed', message('preconditionFailed'));
}
