import { randomUUID } from 'node:crypto';
import { Redis, type RedisOptions } from 'ioredis';
import type { FormerRows, Logger, RowEvent } from '../context/runtime.js';
import type { LocalBus } from './event-bus.js';

/** Without `changes`, it says that its sender failed to publish some. */
interface BusMessage {
  readonly from: string;
  /**
   * Redis's channels span its numbered databases. The number travels here and not in the channel's name, so that
   * instances of version 0.1, which send none, hear and are heard during an upgrade.
   */
  readonly database?: number;
  readonly changes?: readonly RowEvent[];
  /** Beside the changes, where instances of version 0.1 ignore it. */
  readonly former?: FormerRows;
}

const HEARTBEAT_MS = 2000;

/** While Redis is unreachable, a command fails at once instead of waiting in a queue. */
const options = {
  lazyConnect: true,
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
  autoResubscribe: false,
  connectTimeout: 2000,
  socketTimeout: 2000,
  disconnectTimeout: 100,
  retryStrategy: (attempt: number): number => Math.min(attempt * 100, 1000),
} satisfies RedisOptions;

function parseMessage(text: string): Partial<BusMessage> | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The connections to Redis: one for throttles and publishing, and one that hears the other instances' changes. */
export class RedisLink {
  readonly commands: Redis;
  private readonly listener: Redis;
  private readonly channel: string;
  private readonly database: number;
  private readonly id = randomUUID();
  private readonly heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
  private subscribed = false;
  private warned = false;
  private changesLost = false;

  constructor(
    url: string,
    prefix: string,
    private readonly bus: LocalBus,
    private readonly logger: Logger,
  ) {
    this.channel = `${prefix}changes`;
    this.commands = new Redis(url, { ...options, keyPrefix: prefix });
    this.listener = new Redis(url, options);
    this.database = Number(this.commands.options.db) || 0;
    this.commands.on('error', (error) => this.warn(error)).on('ready', () => this.ownUpToLoss());
    this.listener.on('error', (error) => this.warn(error)).on('close', () => this.onDeaf());
    this.listener.on('message', (_channel: string, text: string) => this.onMessage(text));
    bus.relay = (changes, former): void => this.send(changes, former);
  }

  get isReady(): boolean {
    return this.subscribed && this.commands.status === 'ready';
  }

  /** Does not fail: the server starts without Redis, as it goes on without it. */
  async open(): Promise<void> {
    await Promise.allSettled([this.commands.connect(), this.listener.connect()]);
    this.listener.on('ready', () => void this.subscribe());
    if (this.listener.status === 'ready') await this.subscribe();
  }

  async close(): Promise<void> {
    clearInterval(this.heartbeat);
    this.warned = true;
    this.listener.disconnect();
    // Unlike disconnecting, this waits for the last changes to go out.
    await this.commands.quit().catch(() => undefined);
    this.commands.disconnect();
  }

  private async subscribe(): Promise<void> {
    try {
      await this.listener.subscribe(this.channel);
    } catch (error) {
      return this.warn(error);
    }
    if (this.warned) this.logger.info({}, 'Redis is reachable again');
    this.subscribed = true;
    this.warned = false;
    // Streams that began in the meantime have heard this instance alone.
    this.bus.endStreams();
  }

  private onDeaf(): void {
    if (this.subscribed) this.bus.endStreams();
    this.subscribed = false;
  }

  private onMessage(text: string): void {
    const message = parseMessage(text);
    if (typeof message?.from !== 'string' || message.from === this.id) return;
    if ((message.database ?? this.database) !== this.database) return;
    if (Array.isArray(message.changes)) this.bus.deliver(message.changes, message.former);
    else this.bus.endStreams();
  }

  private send(changes?: readonly RowEvent[], former?: FormerRows): void {
    const message: BusMessage = { from: this.id, database: this.database, changes, former };
    this.commands.publish(this.channel, JSON.stringify(message)).catch(() => {
      this.changesLost = true;
    });
  }

  private ownUpToLoss(): void {
    if (!this.changesLost) return;
    this.changesLost = false;
    this.send();
  }

  /** A connection that only listens would never notice that the server has gone silent. */
  private beat(): void {
    if (this.subscribed) this.listener.ping().catch((error) => this.warn(error));
    else if (this.listener.status === 'ready') void this.subscribe();
    this.ownUpToLoss();
  }

  private warn(error: unknown): void {
    if (!this.warned)
      this.logger.warn(
        { err: error },
        'Redis is unreachable, so throttles and events are not shared between instances',
      );
    this.warned = true;
  }
}
