import type { ColumnPair, MigrationDialect } from '../dialect.js';
import { relabelled } from '../sql/rows.js';
import { unquote } from '../sql/tokens.js';
import { readCatalogue } from './catalogue.js';
import { tokensOf } from './syntax.js';

const families = {
  boolean: /^tinyint\(1\)/,
  number: /^(?:(?:tiny|small|medium|big)?int|decimal|year|bit)\b/,
  float: /^(?:float|double)\b/,
  moment: /^(?:date|datetime|timestamp)\b/,
  time: /^time\b/,
  text: /^(?:\w*char|\w*text|enum|set|json)\b/,
};

const familyOf = (type: string): string =>
  Object.entries(families).find(([, pattern]) => pattern.test(type))?.[0] ?? 'bytes';

/** A value as text or bytes, in one spelling for each family of types. */
function spelling(value: string, type: string): string {
  switch (familyOf(type)) {
    case 'float':
      // Written as it is, a float has six digits, and a large whole number an exponent.
      return `if(${value} = floor(${value}) and abs(${value}) < 1e35, concat(cast(${value} as decimal(65, 0))), concat(${value} + 0e0))`;
    case 'boolean':
    case 'number':
      return /^decimal\(\d+,[1-9]/.test(type)
        ? `trim(trailing '.' from trim(trailing '0' from ${value} + 0))`
        : `concat(${value} + 0)`;
    case 'text':
      return `convert(${value} using utf8mb4)`;
    default:
      return value;
  }
}

function spellings({ before, after, old, current, labels }: ColumnPair): [string, string] {
  const [from, to] = [spelling(old, before.type), spelling(current, after.type)];
  const truth = (text: string): string =>
    relabelled(`cast(${text} as binary)`, [
      ['true', '1'],
      ['false', '0'],
    ]);
  switch (`${familyOf(before.type)} to ${familyOf(after.type)}`) {
    case 'moment to moment':
      return [`cast(${old} as datetime(6))`, `cast(${current} as datetime(6))`];
    case 'time to time':
      return [`cast(${old} as time(6))`, `cast(${current} as time(6))`];
    case 'text to boolean':
      return [truth(from), to];
    case 'boolean to text':
      return [from, truth(to)];
    case 'number to text':
      return [`concat(${old})`, to];
    case 'float to text':
      return [`${old} + 0e0`, `${current} + 0e0`];
    case 'text to number': {
      // Zeros at the end are kept only if the new type has just that many places.
      const places = /,(\d+)\)/.exec(after.type)?.[1] ?? '0';
      const trimmed = `trim(trailing '.' from trim(trailing '0' from ${from}))`;
      return [`if(${from} regexp '[.][0-9]{${places}}$', ${trimmed}, ${from})`, to];
    }
  }
  return [labels.length > 0 ? relabelled(`cast(${from} as binary)`, labels) : from, to];
}

/** Digests, as a collation would take different texts for equal, and a grouping reads only the start of a long one. */
function comparable(pair: ColumnPair): readonly [string, string] {
  const [old, current] = spellings(pair);
  return [`sha2(cast(${old} as binary), 256)`, `sha2(cast(${current} as binary), 256)`];
}

const fold = (identifier: string): string => unquote(identifier).toLowerCase();

// Whatever the server's own settings, a value that does not fit is an error, and an id of 0 stays 0.
// A waiting `ALTER TABLE` keeps every query of its table waiting, so it gives up after the shortest time that there is.
const settings = `
  set sql_mode = 'STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO',
    lock_wait_timeout = 1, innodb_lock_wait_timeout = 1, wait_timeout = 604800, autocommit = 1, foreign_key_checks = 1,
    sql_safe_updates = 0, sql_quote_show_create = 1, sql_select_limit = 18446744073709551615
    /*!80000 , max_execution_time = 0 */ /*M! , max_statement_time = 0, idle_transaction_timeout = 0 */;
  set session transaction isolation level read committed`;

export const mysql: MigrationDialect = {
  hasHistory: `select 1 from information_schema.tables where table_schema = database() and table_name = '_prisma_migrations'`,
  timeType: 'DATETIME(3)',
  prepare: (connection) => connection.run(settings),
  finish: async () => undefined,
  begin: 'begin',
  commit: 'commit',
  isLockFailure: (error) => [1205, 1213].includes((error as { errno?: number }).errno ?? 0),
  readCatalogue,
  // Only copies are compared, which nothing else writes.
  lock: async () => undefined,
  copy: (column) => column,
  comparable,
  // MySQL names the character set of a text in an expression only at times.
  words: (definition) =>
    tokensOf(definition)
      .filter(({ text }) => !/^_(?:utf8\w*|latin1)$/.test(text))
      .map(({ text }) => (text.startsWith("'") ? text : fold(text))),
  fold,
};
