import type { Json } from '../models/values.js';

export interface PageLinks {
  readonly next: string | null;
  readonly previous: string | null;
  /** The rows of the whole list, where the pagination counts them. */
  readonly count?: number;
  /** On a list with `maxCount`: whether it has more rows than `count`. */
  readonly capped?: boolean;
}

/** What a view returns, before it is given a format. */
export interface RestResponse {
  readonly status: number;
  /** Undefined when there is no content. */
  readonly data: Json | undefined;
  readonly headers?: Readonly<Record<string, string>>;
  /** For a list: its rows, without the pagination's wrapper. */
  readonly rows?: readonly Json[];
  /** For a page of a list: the pages beside it, and the count. */
  readonly links?: PageLinks;
  /** For a failure: its standard body, with a code in place of each message. */
  readonly codes?: Json;
  /** @internal The data as it was before an envelope was put round it. */
  readonly unwrapped?: Json;
}
