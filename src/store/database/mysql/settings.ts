// What each session is set to, whatever the server's own settings are.
import type { DatabaseOptions } from '../driver.js';
import { quoted, SORTED_CHARACTERS } from './literals.js';

export const SESSION_DEFAULTS = 'select version(), @@sql_mode, @@max_allowed_packet, @@sort_buffer_size';

export const IDLE_CONNECTION_MS = 60_000;

/** The application's own SQL may count on these, and ours means the same under them. */
const KEPT_MODES = [
  'ANSI_QUOTES',
  'PIPES_AS_CONCAT',
  'IGNORE_SPACE',
  'ERROR_FOR_DIVISION_BY_ZERO',
  'NO_AUTO_CREATE_USER',
];

/** A collation may take several weights for each character. */
const SORT_BYTES = SORTED_CHARACTERS * 8;
const SORT_BUFFER_BYTES = 2 * 1024 * 1024;

/** The row budget takes a step of a recursion for each list. MariaDB would stop at its limit without an error. */
const MOST_STEPS = 1_000_000;

export interface Session {
  readonly isMariadb: boolean;
  /** The most bytes of a statement, and of a text that the server builds. */
  readonly packetBytes: number;
  /** The SQL that makes the settings. */
  readonly settings: string;
}

export function sessionOf(defaults: readonly unknown[], options: DatabaseOptions): Session {
  const [version = '', modes = '', packetBytes, sortBuffer] = defaults.map(String);
  const { statementMs, transactionMs, timeoutMs } = options;
  const isMariadb = version.includes('MariaDB');
  const seconds = (ms: number): number => Math.min(Math.ceil(ms / 1000), 2_000_000);
  const kept = modes.split(',').filter((mode) => KEPT_MODES.includes(mode));
  const common = {
    // Without it, a value that does not fit is cut and stored.
    sql_mode: quoted(['STRICT_ALL_TABLES', 'NO_ENGINE_SUBSTITUTION', ...kept].join()),
    time_zone: "'+00:00'",
    lc_messages: "'en_US'",
    autocommit: 1,
    completion_type: "'NO_CHAIN'",
    foreign_key_checks: 1,
    sql_auto_is_null: 0,
    sql_safe_updates: 0,
    sql_big_selects: 1,
    sql_select_limit: '18446744073709551615',
    group_concat_max_len: 2 ** 30,
    max_sort_length: SORT_BYTES,
    sort_buffer_size: Math.max(Number(sortBuffer), SORT_BUFFER_BYTES),
    innodb_lock_wait_timeout: seconds(statementMs),
    lock_wait_timeout: seconds(statementMs),
    wait_timeout: seconds(Math.max(transactionMs, IDLE_CONNECTION_MS) + timeoutMs),
  };
  const own = isMariadb
    ? {
        max_statement_time: statementMs / 1000,
        idle_transaction_timeout: seconds(transactionMs + timeoutMs),
        max_recursive_iterations: MOST_STEPS,
        default_regex_flags: "''",
        // A long list would become a subquery, which compares by another collation.
        in_predicate_conversion_threshold: 0,
        // Its cache of a subquery's results takes 'a' and 'A' for the same argument, and costs a table for each.
        optimizer_switch: "'subquery_cache=off'",
      }
    : { max_execution_time: statementMs, cte_max_recursion_depth: MOST_STEPS };
  const assignments = Object.entries({ ...common, ...own }).map(([name, value]) => `${name} = ${value}`);
  const settings = `set names utf8mb4 collate utf8mb4_unicode_ci, ${assignments.join(', ')}`;
  return { isMariadb, packetBytes: Number(packetBytes), settings };
}

export const mayChangeSettings = (sql: string): boolean =>
  /^(?:\s|\/\*.*?\*\/)*(?:\/\*M?!|(?:set|use|lock)\b)/is.test(sql);

export const isRead = (sql: string): boolean => /^[\s(]*(?:select|with)\b/i.test(sql);
