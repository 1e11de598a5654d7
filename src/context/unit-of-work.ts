import type { Model } from '../models/metadata.js';
import type { Awaitable, Row } from '../models/values.js';
import type { UniqueRule } from '../registry/compiled.js';
import type { RowChange } from '../store/changes.js';
import type { RowEvent, StoredValues } from './runtime.js';

/** What one write has done so far, and what must follow its commit. Actions that it calls share it. */
export class UnitOfWork {
  readonly effects: (() => Awaitable<unknown>)[] = [];
  /** The names of uploads that were stored, and must go again if the write fails. */
  readonly uploads: string[] = [];
  /** By the row's `globalIdentity`. */
  readonly events = new Map<string, RowEvent>();
  /** All that was stored, in order. */
  readonly stored: RowChange[] = [];
  /** The removed links of implicit many-to-manys, by table, where events need them. */
  readonly formerLinks = new Map<string, StoredValues[]>();
  /** Unique values that were found free beside the transaction, and are still to be confirmed in it. */
  readonly freeKeys: { readonly model: Model; readonly rule: UniqueRule; readonly keys: readonly Row[] }[] = [];
  /** The key of each rule that was found free before validation came to it. */
  readonly foundFree = new Map<UniqueRule, string>();
  readonly pending: Promise<void>[] = [];
  /** Counts the saves that have begun. */
  saves = 0;
  /** The error of a save, or of an inner action that had begun one. It fails the write even if it was caught. */
  failure: unknown;

  /** Without a transaction, as for `atomic: false`, each save takes one of its own. */
  constructor(readonly inTransaction: boolean) {}

  /** A check that only the commit waits for, so that its statement can share a round trip with the next. */
  beforeCommit(work: Promise<void>): void {
    work.catch(() => undefined);
    this.pending.push(work);
  }

  /** Runs work that must be stored whole or not at all, whoever catches its failure. */
  async allOrNothing<T>(work: () => Promise<T>): Promise<T> {
    const { saves } = this;
    try {
      return await work();
    } catch (error) {
      if (this.saves !== saves) this.failure ??= error;
      throw error;
    }
  }
}
