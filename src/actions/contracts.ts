import type { AggregateQuery, Context, RequestInfo } from '../access/context.js';
import type { RowEvent } from '../context/runtime.js';
import type { Awaitable, Json } from '../models/values.js';
import type { Serializer, Version } from '../registry/compiled.js';
import type { Selection } from '../store/selection.js';

export interface CallerOptions {
  readonly request: RequestInfo;
  readonly version: Version;
  readonly language: string;
  /** Adds a request header to the response's `Vary`. */
  readonly vary?: (header: string) => void;
  /** Whether another site may have forged the request, so that a cookie must identify nobody. */
  readonly refusesCookies?: boolean;
}

export interface RequestBody {
  /** Parsed JSON, or a form: a null-prototype record of lists of texts and uploads. Undefined when empty. */
  readonly data: unknown;
  readonly form: boolean;
}

/** Which rows of a list to read. */
export interface PageRange {
  /** At most one of the two. With neither, the whole list is read, within the row budget. */
  readonly first?: number;
  readonly last?: number;
  readonly offset?: number;
  readonly after?: string;
  readonly before?: string;
  readonly count?: boolean;
  /** Where `count` stops. */
  readonly maxCount?: number;
  readonly cursors?: boolean;
}

export interface ListQuery {
  /** REST's filters by parameter name, without those that the surface reads itself (`page`, `format`, `search`). */
  readonly parameters?: Readonly<Record<string, readonly string[]>>;
  /** GraphQL's filters. */
  readonly where?: Readonly<Record<string, unknown>> | null;
  readonly search?: string | null;
  /** Public names, with `-` before a descending one. */
  readonly ordering?: readonly string[] | null;
}

/** One call of an action, as a surface translates it. The functions run only once the caller is let in. */
export interface ActionRequest {
  /** One raw value for each part of the resource's lookup. */
  readonly lookup?: readonly unknown[];
  /** On a nested route. */
  readonly parent?: { readonly resource: string; readonly lookup: readonly unknown[] };
  /** Read before the transaction. If it fails, that is raised after the load. */
  readonly body?: () => Awaitable<RequestBody>;
  /** What to return of the action's `output`. Its default fields, if absent. */
  readonly select?: (output: Serializer, context: Context) => Selection;
  readonly query?: ListQuery;
  /**
   * Whether the body is a file, which has the limits of an import in place of those of a bulk write.
   * @internal
   */
  readonly isImport?: boolean;
  readonly aggregate?: AggregateQuery;
  /** For `list` and `aggregate`. It may throw, as for a page that is no number. */
  readonly window?: () => PageRange;
  /** The `If-Match` header, or GraphQL's `ifMatch`. */
  readonly ifMatch?: string;
  readonly ifNoneMatch?: string;
  /** The header, and for a mutation its response name. */
  readonly idempotency?: { readonly key: string; readonly scope: string };
}

/** What is known of a page that was read, beside its rows. */
export interface Page {
  readonly hasNext: boolean;
  readonly hasPrevious: boolean;
  readonly count?: number;
  /** Whether the list has more rows than `count`, which stopped at `maxCount`. */
  readonly capped?: boolean;
  /** One for each row. */
  readonly cursors?: readonly string[];
}

export interface ChangeEvent {
  readonly action: RowEvent['action'];
  readonly id: Json;
  /** Null for a delete. */
  readonly node: Json;
}

export interface ActionResult {
  /** Finished values. A destroy gives the lookup value and a bulk destroy a list of them, which REST leaves out. */
  readonly data: Json;
  /** For `list` and `aggregate`, whose `data` is the page's rows. */
  readonly page?: Page;
  /**
   * After a create: the new row's lookup values as text, for `Location`.
   * @private Internal to Diptych.
   */
  readonly lookup?: readonly string[];
  /**
   * For `events`. It is already listening; `return()` ends it at once, even while `next()` waits.
   * @private Internal to Diptych.
   */
  readonly events?: AsyncIterableIterator<ChangeEvent>;
  /**
   * For `export`: the rows, each batch read when it is asked for.
   * @internal
   */
  readonly batches?: AsyncIterable<readonly Json[]>;
  /**
   * Whether this is the stored result of an earlier request with the same idempotency key.
   * @private Internal to Diptych.
   */
  readonly replayed?: boolean;
}
