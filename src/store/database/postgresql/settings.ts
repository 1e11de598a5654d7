// Statements get their settings for one transaction at a time. Behind a pooler, a session's settings would pass to
// other clients, and theirs would pass to us. Only a session that is ours alone keeps them, until SQL changes one.
import pg from 'pg';
import type { DatabaseOptions } from '../driver.js';

/** What the database and the role give a new session, whatever this session has been set to since. */
export const SESSION_DEFAULTS = `select json_build_object('backend', pg_backend_pid(),
  'searchPath', set_config('search_path', null, true), 'timeZone', set_config('TimeZone', null, true))::text`;

/** Shows whether the database or the role is read-only. It takes no snapshot. */
export const IS_READ_ONLY = 'SET LOCAL default_transaction_read_only = DEFAULT; SHOW default_transaction_read_only';

/** A write that scans even a small table conflicts with every other writer of it, so its plans should use indexes. */
export const PREFER_INDEXES = 'SET LOCAL random_page_cost = 0.1';

const MAY_CHANGE_SETTINGS = /(?:^|;|\*\/|\n)\s*(?:set|reset|discard|do|call)\b|set_config/i;

export const mayChangeSettings = (sql: string): boolean => MAY_CHANGE_SETTINGS.test(sql);

export interface SessionDefaults {
  readonly backend: number;
  readonly searchPath: string;
  readonly timeZone: string;
}

/**
 * A read runs in UTC, so that an application's SQL sees times as Prisma stores them. Anything else runs in the
 * database's own zone, in which its defaults and triggers expect to run.
 */
export type TimeZoneMode = 'utc' | 'own';

const SELECT = /^[\s(]*select\b/i;
const WITH = /^[\s(]*with\b/i;
const CHANGES_ROWS = /[()]\s*(?:insert|update|delete|merge)\s/i;

export const isRead = (sql: string): boolean => SELECT.test(sql) || (WITH.test(sql) && !CHANGES_ROWS.test(sql));

/** Each name of a search path, quoted. */
function pathNames(path: string): string[] {
  const names = path.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? [];
  return names.filter((name) => name !== '""').map((name) => (name[0] === '"' ? name : `"${name.toLowerCase()}"`));
}

/** A value, a list of quoted names, or null for the database's own value. */
type Setting = readonly [name: string, value: string | readonly string[] | null];

/** Unlike a select, this takes no snapshot. */
function setLocal([name, value]: Setting): string {
  const text = value === null ? 'DEFAULT' : typeof value === 'string' ? pg.escapeLiteral(value) : value.join(', ');
  return `SET LOCAL ${name} = ${text}`;
}

/** Unlike SET LOCAL, this works outside a transaction block. */
function selectConfig(settings: readonly Setting[], local = true): string {
  const calls = settings.map(([name, value]) => {
    const text = value === null ? 'null' : pg.escapeLiteral([value].flat().join(', '));
    return `set_config('${name}', ${text}, ${local})`;
  });
  return `select ${calls.join(', ')}`;
}

/** The SQL that makes the settings. */
export interface LocalSettings {
  /** Whether the two zones differ. */
  readonly zoned: boolean;
  /** Goes before a statement outside a transaction. */
  readonly forStatement: Readonly<Record<TimeZoneMode, string>>;
  /** Follows BEGIN, and leaves the transaction in UTC. */
  readonly forTransaction: string;
  /** For a session that is ours alone, in place of the two above. */
  readonly forSession: string;
  readonly changeZone: Readonly<Record<TimeZoneMode, string>>;
  readonly searchPath: string;
}

export function localSettings(
  schema: string,
  defaults: SessionDefaults,
  { statementMs, transactionMs, timeoutMs }: DatabaseOptions,
): LocalSettings {
  const searchPath = [pg.escapeIdentifier(schema), ...pathNames(defaults.searchPath)];
  const settings: Setting[] = [
    ['statement_timeout', String(statementMs)],
    // Compiling a nested read takes far longer than running it.
    ['jit', 'off'],
    // For an application's own SQL, and the operators of extensions. Our statements qualify their tables.
    ['search_path', searchPath],
    // Prisma's adapter parses ISO alone. The order of day and month in input stays the database's.
    ['DateStyle', 'ISO'],
    ['extra_float_digits', '3'],
    // It decides what the number in a money column means.
    ['lc_monetary', null],
  ];
  const zones: Record<TimeZoneMode, Setting> = { utc: ['TimeZone', 'UTC'], own: ['TimeZone', defaults.timeZone] };
  const idleMs = Math.min(transactionMs + timeoutMs, 2 ** 31 - 1);
  const idle: Setting = ['idle_in_transaction_session_timeout', String(idleMs)];
  return {
    zoned: !/^(Etc\/)?(UTC|GMT)$/.test(defaults.timeZone),
    forStatement: { utc: selectConfig([...settings, zones.utc]), own: selectConfig([...settings, zones.own]) },
    forTransaction: [...settings, zones.utc, idle].map(setLocal).join('; '),
    forSession: selectConfig([...settings, zones.utc, idle], false),
    changeZone: { utc: setLocal(zones.utc), own: setLocal(zones.own) },
    searchPath: searchPath.join(', '),
  };
}
