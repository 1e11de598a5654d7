// Actions called by name, from a script, a hook or a resolver.
import type { CallOptions } from '../access/context.js';
import type { Json } from '../models/values.js';
import type { Caller } from './caller.js';
import type { Call } from './contracts.js';
import { selectionFor } from './parse-selection.js';
import { perform } from './perform.js';
import type { Session } from './session.js';
import { rawKey } from './validation/links.js';

function named<T>(what: string, name: string, known: ReadonlyMap<string, T>): T {
  const found = known.get(name);
  if (!found) throw new Error(`There is no ${what} "${name}". Use one of: ${[...known.keys()].join(', ')}.`);
  return found;
}

export async function callWithin(
  caller: Caller,
  resourceName: string,
  actionName: string,
  options: CallOptions,
  outer?: Session,
): Promise<Json> {
  const resource = named('viewset', resourceName, caller.version.resources);
  const action = named(`action of "${resourceName}"`, actionName, resource.actions);
  if (action.kind === 'events') throw new Error('A stream of events cannot be called. Subscribe on either surface.');
  const { id, input, fields, expand, where, search, ordering, first = resource.listing?.pageSize, offset } = options;
  const call: Call = {
    lookup: rawKey(resource.lookup, id),
    body: () => ({ data: input, form: false }),
    select: (output) => selectionFor(caller.runtime, output, fields, expand),
    query: { where, search, ordering },
    window: () => ({ first, offset }),
  };
  return (await perform(caller, resource, action, call, outer)).data;
}

export const callAction = (caller: Caller, resource: string, action: string, options: CallOptions): Promise<Json> =>
  callWithin(caller, resource, action, options);
