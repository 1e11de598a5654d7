import type { Counters } from '../access/contracts.js';
import type { Limits } from '../errors/limits.js';
import type { Messages } from '../errors/message.js';
import type { UrlSigner } from '../fields/private-files.js';
import type { Storage } from '../fields/upload.js';
import type { Registry } from '../registry/compiled.js';
import type { Database } from '../store/database/contracts.js';
import type { SearchIndexes } from '../store/search/contracts.js';

/** What the `logger` option takes. A pino logger fits it. */
export interface Logger {
  error(details: object, message: string): void;
  warn(details: object, message: string): void;
  info(details: object, message: string): void;
}

export type StoredValues = Readonly<Record<string, string | number | null>>;

/** A committed change, as plain JSON so that it can cross to other instances. */
export interface RowEvent {
  readonly model: string;
  readonly action: 'created' | 'updated' | 'deleted' | 'restored';
  /** The key's values, as text. */
  readonly key: readonly string[];
  /** The columns of a row that is gone for good, on which each subscriber's policy is tested. */
  readonly last?: StoredValues;
}

/** What else a write changed, by model or join table, so that its deletes can be tested as things were before it. */
export type FormerRows = Readonly<
  Record<string, { readonly [Kind in 'removed' | 'altered' | 'created']?: readonly StoredValues[] }>
>;

export interface EventBus {
  /** Never throws, and does not wait. */
  publish(events: readonly RowEvent[], former?: FormerRows): void;
  /** `onEnd` is called when the bus closes or may have lost events. Returns the function that unsubscribes. */
  subscribe(onEvents: (events: readonly RowEvent[], former?: FormerRows) => void, onEnd: () => void): () => void;
}

/** Everything that a running application gives its actions and surfaces. */
export interface Runtime {
  readonly registry: Registry;
  readonly database: Database;
  /** Absent unless the models declare one. */
  readonly searchIndexes?: SearchIndexes;
  readonly limits: Limits;
  readonly messages: Messages;
  readonly storage: Storage;
  /** Whether uploads are in `mediaRoot`, and so served by us. */
  readonly servesMedia: boolean;
  /** Absent unless a file field is private. */
  readonly signer?: UrlSigner;
  /** Null when throttling is off. */
  readonly counters: Counters | null;
  readonly changes: EventBus;
  readonly logger: Logger;
  /** The origins of `corsOrigins`, without `*`. Their pages may write with the user's cookies. */
  readonly namedOrigins: readonly string[];
  /** Whether an unknown parameter or ordering is a 400. */
  readonly strictParameters: boolean;
  readonly idempotencySeconds: number;
  /** Wraps each action, for spans and metrics. */
  observe<T>(resource: string, action: string, work: () => Promise<T>): Promise<T>;
}
