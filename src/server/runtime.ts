import { createHash } from 'node:crypto';
import { memoryCounters, redisCounters } from '../access/index.js';
import type { Logger, Runtime } from '../context/runtime.js';
import { Messages } from '../errors/message.js';
import { diskStorage } from '../fields/index.js';
import { byProvider, locate } from '../models/migrations/database-url.js';
import type { Registry } from '../registry/compiled.js';
import { connect } from '../store/database/index.js';
import { openSearchIndexes } from '../store/search/index.js';
import { LocalBus } from './event-bus.js';
import { openLog } from './logger.js';
import { MEDIA_PATH } from './media.js';
import type { Metrics } from './metrics.js';
import type { RedisLink } from './redis.js';
import type { ServerOptions, Settings } from './settings.js';
import { Tracing } from './tracing.js';
import { openSigner } from './url-signer.js';

/** A runtime, with what the server needs to report on it and to stop it. */
export interface ServerResources {
  readonly runtime: Runtime;
  readonly settings: Settings;
  readonly bus: LocalBus;
  readonly redis: RedisLink | undefined;
  readonly metrics: Metrics | undefined;
  close(): Promise<void>;
}

/** Keeps applications on one Redis apart. It leaves out the host, which instances may spell differently. */
function defaultRedisPrefix(databaseUrl: string): string {
  const name = byProvider(locate(databaseUrl), {
    postgresql: ({ url, schema }) => [/\/\/[^/]*\/([^?]*)/.exec(url)?.[1], schema].join(),
    sqlite: ({ path }) => path,
    mysql: ({ url }) => new URL(url).pathname,
  });
  return `diptych:${createHash('sha256').update(name).digest('hex').slice(0, 12)}:`;
}

async function openRedis(settings: Settings, bus: LocalBus, logger: Logger): Promise<RedisLink | undefined> {
  if (!settings.redisUrl) return undefined;
  const { RedisLink } = await import('./redis.js');
  const prefix = settings.redisPrefix ?? defaultRedisPrefix(settings.databaseUrl);
  const link = new RedisLink(settings.redisUrl, prefix, bus, logger);
  await link.open();
  return link;
}

export async function openRuntime(
  registry: Registry,
  settings: Settings,
  options: ServerOptions,
): Promise<ServerResources> {
  const { limits } = settings;
  const signer = await openSigner(registry, settings, options.storage);
  const tracing = new Tracing(registry.provider);
  const metrics = settings.metrics ? new (await import('./metrics.js')).Metrics() : undefined;
  const database = await connect(registry.models, settings.databaseUrl, {
    statementMs: limits.statementMs,
    transactionMs: limits.transactionMs,
    poolSize: settings.databasePoolSize,
    prepare: settings.preparedStatements,
    timeoutMs: settings.databaseTimeoutMs,
    around: (sql, run) => tracing.statement(sql, metrics ? () => metrics.statement(run) : run),
  });
  const log = options.logger ? { logger: options.logger, close: undefined } : openLog(settings.logLevel);
  const searchIndexes = await openSearchIndexes(registry.models, settings.databaseUrl, database, (message) =>
    log.logger.warn({}, message),
  );
  const bus = new LocalBus(log.logger);
  const redis = await openRedis(settings, bus, log.logger);
  const runtime: Runtime = {
    registry,
    database,
    searchIndexes,
    limits,
    messages: new Messages(options.messages),
    storage: options.storage ?? diskStorage(settings.mediaRoot, settings.mountPath + MEDIA_PATH),
    servesMedia: !options.storage,
    signer,
    counters: settings.throttle ? (redis ? redisCounters(redis.commands) : memoryCounters()) : null,
    changes: bus,
    logger: log.logger,
    namedOrigins: settings.corsOrigins.filter((origin) => origin !== '*'),
    strictParameters: settings.strictParameters,
    idempotencySeconds: settings.idempotencySeconds,
    observe: (resource, action, work) =>
      tracing.action(resource, action, metrics ? () => metrics.action(resource, action, work) : work),
  };
  async function close(): Promise<void> {
    bus.close();
    searchIndexes?.close();
    await Promise.all([redis?.close(), database.close()]).finally(log.close);
  }
  return { runtime, settings, bus, redis, metrics, close };
}
