import type { EventBus, FormerRows, Logger, RowEvent } from '../context/runtime.js';

interface Subscriber {
  readonly onChanges: (changes: readonly RowEvent[], former?: FormerRows) => void;
  readonly onEnd: () => void;
}

/** Hands committed changes to this process's subscribers, and to `relay` for those of other instances. */
export class LocalBus implements EventBus {
  relay: ((changes: readonly RowEvent[], former?: FormerRows) => void) | undefined;
  private readonly subscribers = new Set<Subscriber>();
  private closed = false;

  constructor(private readonly logger: Logger) {}

  publish(changes: readonly RowEvent[], former?: FormerRows): void {
    if (changes.length === 0) return;
    this.deliver(changes, former);
    this.relay?.(changes, former);
  }

  subscribe(onChanges: Subscriber['onChanges'], onEnd: Subscriber['onEnd']): () => void {
    const subscriber = { onChanges, onEnd };
    this.subscribers.add(subscriber);
    if (this.closed) queueMicrotask(() => this.endStreams());
    return () => void this.subscribers.delete(subscriber);
  }

  deliver(changes: readonly RowEvent[], former?: FormerRows): void {
    for (const { onChanges } of this.subscribers) this.safely(() => onChanges(changes, former));
  }

  /** Tells every subscriber that it may have missed changes. */
  endStreams(): void {
    const ended = [...this.subscribers];
    this.subscribers.clear();
    for (const { onEnd } of ended) this.safely(onEnd);
  }

  /** Ends present and later streams. Writes that are still finishing reach the other instances. */
  close(): void {
    this.closed = true;
    this.endStreams();
  }

  private safely(notify: () => void): void {
    try {
      notify();
    } catch (error) {
      this.logger.error({ err: error }, 'An event could not be delivered to a subscriber');
    }
  }
}
