import type { Json } from '../models/values.js';

export interface EnvelopeNames {
  /** Holds one object. The viewset's singular unless stated: `article`. */
  readonly one?: string;
  /** Holds a list. The viewset's name unless stated: `articles`. */
  readonly many?: string;
  /** Holds the count of a paged list. `articlesCount` for `articles`, unless stated. */
  readonly count?: string;
}

/** True takes the names from the viewset. */
export type EnvelopeOption = boolean | EnvelopeNames;

/** How REST sends a failure. OpenAPI follows it. */
export interface ErrorFormat {
  /** Puts the messages under this name, each in a list: `{ "errors": { "detail": ["…"] } }`. */
  readonly envelope?: string;
  /** The status of a `ValidationError`. 400 unless stated. */
  readonly validationStatus?: 400 | 422;
  /** Sends `{ errors, codes }`, where `codes` has the shape of `errors` with a code for each message. */
  readonly codes?: boolean;
  /** For OpenAPI: the JSON Schema of every failure, where an `exceptionHandler` gives them a shape of its own. */
  readonly schema?: Json;
}

/** What can be set of the JSON bodies, for the whole API and again for one viewset. */
export interface BodyOptions {
  /** Puts the JSON of requests and responses under a name: `{ "article": { … } }`. GraphQL is not wrapped. */
  readonly envelope?: EnvelopeOption;
  /** The status and the shape of REST's failures. */
  readonly errors?: ErrorFormat;
}
