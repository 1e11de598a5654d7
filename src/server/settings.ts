import type { Logger } from '../context/runtime.js';
import { defaultLimits, type Limits } from '../errors/limits.js';
import type { MessageOverrides } from '../errors/message.js';
import { catalogue } from '../errors/messages/index.js';
import { checkMembers, checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import type { Storage } from '../fields/upload.js';
import { defaultDatabaseOptions } from '../store/database/index.js';
import * as types from './setting-types.js';

/** Each has a variable of the same name in capitals: `databaseUrl` is `DATABASE_URL`. */
export interface Settings {
  readonly port: number;
  readonly host: string;
  readonly databaseUrl: string;
  /** The same PostgreSQL database without the pooler, for migrations. */
  readonly directUrl?: string | undefined;
  /** Connections to PostgreSQL. Writers take at most half. */
  readonly databasePoolSize: number;
  /** Milliseconds that PostgreSQL may stay silent, or another process may hold SQLite's lock. */
  readonly databaseTimeoutMs: number;
  /** Turn it off behind PgBouncer. */
  readonly preparedStatements: boolean;
  readonly redisUrl: string | undefined;
  /** Comes before every key and channel. It is made from the database's name unless stated. */
  readonly redisPrefix: string | undefined;
  readonly mediaRoot: string;
  /** Signs the URLs of private files. Without it, one is made and kept in `mediaRoot`. */
  readonly mediaSecret?: string | undefined;
  /** The longest that a signed URL lasts. It lasts at least half as long. */
  readonly mediaUrlSeconds?: number;
  /** The path under which everything is served, as `/shop`. */
  readonly mountPath: string;
  readonly throttle: boolean;
  readonly corsOrigins: readonly string[];
  /** Whether pages of `corsOrigins` may send cookies and read the response. */
  readonly corsCredentials?: boolean;
  /** How many proxies stand in front of the server. Their `X-Forwarded-*` headers are believed. */
  readonly trustProxy: number;
  /** Whether an unknown parameter or ordering is a 400. */
  readonly strictParameters: boolean;
  readonly idempotencySeconds: number;
  /** Whether `/metrics` is served. */
  readonly metrics: boolean;
  readonly logLevel: 'debug' | 'info' | 'warn' | 'error' | 'silent';
  /** Milliseconds that `close` waits for running requests. */
  readonly shutdownMs: number;
  readonly limits: Limits;
}

/** For `createApi`, where the environment overrides them, and for `api.open`, where they override the environment. */
export interface ServerOptions extends Partial<Omit<Settings, 'limits' | 'trustProxy'>> {
  readonly limits?: Partial<Limits>;
  readonly trustProxy?: number | boolean;
  /** Where uploads are kept, in place of `mediaRoot`. */
  readonly storage?: Storage;
  /** Takes the place of the pino logger. */
  readonly logger?: Logger;
  /** Replaces or translates messages, by language and then by code. */
  readonly messages?: MessageOverrides;
}

type Environment = Readonly<Record<string, string | undefined>>;
type SettingsTable = {
  readonly [K in Exclude<keyof Settings, 'limits'>]: [types.SettingType<Settings[K]>, Settings[K]];
};

const table: SettingsTable = {
  port: [types.wholeNumber(0, 65_535), 4000],
  host: [types.text('a host name or an IP address', (host) => /^[\w.:%-]+$/.test(host)), '127.0.0.1'],
  databaseUrl: [types.databaseUrl, 'file:data/app.db'],
  directUrl: [types.databaseUrl, undefined],
  databasePoolSize: [types.wholeNumber(2, 1000), defaultDatabaseOptions.poolSize],
  databaseTimeoutMs: [types.wholeNumber(1), defaultDatabaseOptions.timeoutMs],
  preparedStatements: [types.onOff, true],
  redisUrl: [types.redisUrl, undefined],
  redisPrefix: [types.text('a text without spaces', (prefix) => /^\S+$/.test(prefix)), undefined],
  mediaRoot: [types.text('a folder', Boolean), 'data/media'],
  mediaSecret: [types.mediaSecret, undefined],
  mediaUrlSeconds: [types.wholeNumber(2), 60 * 60],
  mountPath: [types.mountPath, ''],
  throttle: [types.onOff, true],
  corsOrigins: [types.origins, []],
  corsCredentials: [types.onOff, false],
  trustProxy: [types.proxyCount, 0],
  strictParameters: [types.onOff, false],
  idempotencySeconds: [types.wholeNumber(1), 24 * 60 * 60],
  metrics: [types.onOff, false],
  logLevel: [types.oneOf('debug', 'info', 'warn', 'error', 'silent'), 'info'],
  shutdownMs: [types.wholeNumber(0), 10_000],
};

export const serverOptionKeys: readonly string[] = [...Object.keys(table), 'limits', 'storage', 'logger', 'messages'];

export function variableName(key: string): string {
  return key.replace(/[A-Z]/g, '_$&').toUpperCase();
}

function checkNestedOptions({ limits, storage, logger, messages = {} }: ServerOptions): void {
  checkOptions('"limits"', { ...limits }, Object.keys(defaultLimits));
  if (storage) checkMembers('"storage"', storage, [], ['save', 'delete', 'url'], ['signedUrl', 'move']);
  if (logger) checkMembers('"logger"', logger, [], ['info', 'warn', 'error']);
  for (const [language, texts] of Object.entries(messages)) {
    checkOptions(`"messages.${language}"`, texts, Object.keys(catalogue));
  }
}

function checked(type: types.SettingType<unknown>, name: string, value: unknown): unknown {
  if (value === undefined) return undefined;
  const read = type.read(value);
  if (read !== undefined) return read;
  throw new StartupError(`${name} must be ${type.expected}${type.secret ? '' : `, not "${String(value)}"`}.`);
}

/** Reads and checks every setting, without connecting to anything. */
export function resolveSettings(declared: ServerOptions, given: ServerOptions, environment: Environment): Settings {
  function pick(type: types.SettingType<unknown>, key: string, variable: string, values: unknown[]): unknown {
    const [first, last] = values.map((value) => checked(type, `The option "${key}"`, value));
    return first ?? checked(type, variable, environment[variable]?.trim() || undefined) ?? last;
  }

  checkOptions('api.open()', given, serverOptionKeys);
  for (const options of [declared, given]) checkNestedOptions(options);
  const limitNames = Object.keys(defaultLimits) as (keyof Limits)[];
  const limits = limitNames.map((name) => {
    const values = [given.limits?.[name], declared.limits?.[name]];
    const value = pick(types.wholeNumber(1), `limits.${name}`, `LIMIT_${variableName(name)}`, values);
    return [name, value ?? defaultLimits[name]];
  });
  const others = (Object.keys(table) as (keyof SettingsTable)[]).map((key) => {
    const [type, fallback] = table[key];
    return [key, pick(type, key, variableName(key), [given[key], declared[key]]) ?? fallback];
  });
  const settings: Settings = { ...Object.fromEntries(others), limits: Object.freeze(Object.fromEntries(limits)) };
  if (settings.corsCredentials && settings.corsOrigins.includes('*')) {
    throw new StartupError(
      'CORS_CREDENTIALS would let every site act as your users. Name origins in CORS_ORIGINS, not "*".',
    );
  }
  return Object.freeze(settings);
}
