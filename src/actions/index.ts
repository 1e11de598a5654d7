export { entityTag, tagOfJson } from '../store/entity-tag.js';
export { rowOf } from '../store/read.js';
export { type BoundSerializer, bindSerializer } from './bound-serializer.js';
export { Caller } from './caller.js';
export { asApiError } from './failures.js';
export { type FilterParameter, filterParameters } from './lists/parameters.js';
export { listArguments } from './lists/query.js';
export { selectionFor } from './parse-selection.js';
export { admit, perform, permits } from './perform.js';
