import type { AggregateQuery } from '../access/context.js';
import { selectionFor } from '../actions/index.js';
import type { Aggregates, Serializer } from '../registry/compiled.js';
import { returnsList } from '../store/default-selection.js';
import type { Selection } from '../store/selection.js';
import type { RestRequest } from './contracts.js';
import { joinedValues, lastValue, listedNames } from './query.js';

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

/** What the query string asks of an aggregate. */
export function askedGroups({ query }: RestRequest, { parameters }: Aggregates): AggregateQuery {
  return {
    groupBy: listedNames(query, parameters.groupBy),
    measures: listedNames(query, parameters.measures),
    timeZone: lastValue(query, parameters.timeZone),
  };
}
