import type { DatabaseOptions } from './driver.js';

/** Time is counted in ticks, so a busy event loop is not mistaken for a silent server. */
const TICK_MS = 100;
const SUSPICIOUS_TICKS = 5;

/** Other failures to connect, such as a lack of file descriptors, say nothing of the connections that are open. */
export const SERVER_GONE = /^E(CONNREFUSED|HOSTUNREACH|NETUNREACH|TIMEDOUT)$/;

/** A new connection that asks the server for a reply, and then closes. */
export interface Probe {
  readonly connected: boolean;
  /** Never rejects. */
  readonly isGone: Promise<boolean>;
  drop(): void;
}

export interface WatchedConnection {
  /** The tick at which it began to wait for the server, while it does. */
  readonly waitingSince: number | undefined;
  sever(): void;
}

/**
 * Tells a slow statement from a server that has stopped responding. When a connection waits for long, it tries a new
 * one. If that gets no reply either, every connection is cut, and requests are refused until the server is back.
 * A pooler that lets it in but has no server for it may only be busy, so then the running statements are left alone.
 */
export class Watchdog {
  ticks = 0;
  silent = false;
  readonly watched = new Set<WatchedConnection>();
  private readonly timer = setInterval(() => this.tick(), TICK_MS).unref();
  private readonly patience: number;
  private readonly statementPatience: number;
  private probe?: Probe;
  private probedAt = 0;
  private lastResponse = 0;

  constructor(
    private readonly newProbe: () => Probe,
    { timeoutMs, statementMs }: DatabaseOptions,
  ) {
    this.patience = Math.ceil(timeoutMs / TICK_MS);
    this.statementPatience = Math.ceil(statementMs / TICK_MS) + this.patience;
  }

  stop(): void {
    clearInterval(this.timer);
    this.dropProbe();
    this.severAll();
  }

  private tick(): void {
    this.ticks += 1;
    let longestWait = 0;
    for (const connection of this.watched) {
      const waited = this.ticks - (connection.waitingSince ?? this.ticks);
      // The server would have cancelled the statement by now, so this connection alone is dead.
      if (waited > this.statementPatience) connection.sever();
      longestWait = Math.max(longestWait, waited);
    }
    if (this.probe && this.ticks - this.probedAt > this.patience) {
      if (!this.probe.connected) this.severAll();
      this.dropProbe();
      this.silent = true;
    }
    const suspicious = Math.min(longestWait, this.ticks - this.lastResponse) >= SUSPICIOUS_TICKS;
    if (!this.probe && (this.silent || suspicious)) void this.askServer();
  }

  private async askServer(): Promise<void> {
    const probe = this.newProbe();
    this.probe = probe;
    this.probedAt = this.ticks;
    const gone = await probe.isGone;
    if (this.probe !== probe) return;
    this.probe = undefined;
    // A refusal comes at once, so each request can try for itself again.
    this.silent = false;
    this.lastResponse = this.ticks;
    if (gone) this.severAll();
  }

  private dropProbe(): void {
    this.probe?.drop();
    this.probe = undefined;
  }

  private severAll(): void {
    for (const connection of this.watched) connection.sever();
  }
}
