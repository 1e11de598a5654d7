import { selectionFor } from '../actions/index.js';
import type { Serializer } from '../registry/compiled.js';
import { returnsList } from '../store/default-selection.js';
import type { Selection } from '../store/selection.js';
import type { RestRequest } from './contracts.js';
import { joinedValues } from './query.js';

/** What `?fields=` and `?expand=` ask of a serializer. */
export function askedSelection({ caller, query, action }: RestRequest, serializer: Serializer): Selection {
  return selectionFor(
    caller.runtime,
    serializer,
    joinedValues(query, 'fields'),
    joinedValues(query, 'expand'),
    returnsList(action),
  );
}
