import { StartupError } from '../../../errors/startup.js';
import { type Connection, quoteName, quoteText } from '../connection.js';
import type { ColumnPair, TransactionalDialect } from '../dialect.js';
import { relabelled } from '../sql/rows.js';
import { tokenize } from '../sql/tokens.js';
import { readCatalogue } from './catalogue.js';
import { fold, runScript } from './run-script.js';

const families = {
  list: /\[\]$/,
  number: /^(?:smallint|integer|bigint|real|double precision|numeric)\b/,
  moment: /^(?:timestamp|date$)/,
  text: /^(?:text|character|citext)\b/,
  boolean: /^boolean$/,
  bytes: /^bytea$/,
};

function familyOf(type: string): string {
  return Object.entries(families).find(([, pattern]) => pattern.test(type))?.[0] ?? 'other';
}

/** The old value is its text. Unless both types are of one family, the new one must be spelt the same. */
function comparable({ before, after, old, current, labels }: ColumnPair): readonly [string, string] {
  const [from, to] = [familyOf(before.type), familyOf(after.type)];
  const text = `${current}::text collate "C"`;
  if (labels.length > 0 && from === 'list') {
    const items = `array(select ${relabelled('item', labels)} from unnest(${old}::text[]) as item)::text`;
    return [`case when ${old} is not null then ${items} end`, text];
  }
  const number = `${current}::text::numeric`;
  switch (`${from} to ${to}`) {
    case 'number to number':
      return [`${old}::numeric`, number];
    case 'moment to moment':
      return [`${old}::timestamptz`, `${current}::timestamptz`];
    case 'text to number': {
      // Zeros at the end are kept only if the new type has just that many places.
      const places = /,(\d+)\)$/.exec(after.type)?.[1] ?? '0';
      const trimmed = `case when ${old} ~ '\\.\\d{${places}}$' then regexp_replace(${old}, '\\.?0+$', '') else ${old} end`;
      return [trimmed, `trim_scale(${number})::text`];
    }
    case 'boolean to number':
      return [`${old}::boolean::int::numeric`, number];
    case 'number to boolean':
      return [`${old}::numeric`, `${current}::int::numeric`];
    case 'text to bytes':
      return [`convert_to(${old}, 'UTF8')`, current];
    case 'bytes to text':
      return [`${old}::bytea`, `convert_to(${current}, 'UTF8')`];
  }
  const value = relabelled(old, labels);
  if (from !== 'list' && to === 'list') return [`array[${value}]::text`, `${current}::text[]::text collate "C"`];
  if (from === 'list' && to !== 'list') return [`${old}::text[]::text`, `array[${text}]::text`];
  return [value, text];
}

const cast =
  /::(?:"(?:[^"]|"")+"|\w+)(?:\.(?:"(?:[^"]|"")+"|\w+))?(?: varying| precision)?(?:\([\d,]+\))?(?: with(?:out)? time zone)?(?:\[\])?/g;

async function prepare(connection: Connection, schema: string | undefined): Promise<void> {
  const [found] = await connection.query<{ exists: boolean; history: string | null }>(`
    select to_regnamespace(${quoteText(quoteName(schema ?? 'public'))}) is not null as exists,
      (select nspname from pg_class c join pg_namespace n on n.oid = relnamespace
        where c.oid = to_regclass('_prisma_migrations')) as history`);
  if (found?.history && found.history !== (schema ?? 'public')) {
    throw new StartupError(
      `Earlier migrations went to the schema "${found.history}", which is on the role's search_path, and the application uses "public". ` +
        `Add ?schema=${found.history} to the database URL, or ?schema=public to start anew there.`,
    );
  }
  if (!found?.exists) await connection.run(`create schema ${quoteName(schema ?? 'public')}`);
}

/** Such a statement takes no `SET LOCAL`. It waits for other transactions, but keeps no request waiting. */
async function runConcurrent(connection: Connection, statement: string): Promise<void> {
  if (connection.isPooled) {
    // After the commit, the session's own search_path is back.
    const [own] = await connection.query<{ schema: string }>('select current_schema() as schema');
    const [bare] = await connection.query<{ schema: string }>('begin; commit; select current_schema() as schema');
    if (own?.schema === bare?.schema) return connection.run(statement);
    throw new Error(
      'in this schema CONCURRENTLY needs a session of its own, which a pooler does not give. Set DIRECT_URL',
    );
  }
  await connection.run(`select set_config(name, setting, false) from pg_settings where source = 'session'`);
  try {
    await connection.run(statement);
  } finally {
    await connection.run('reset all').catch(() => undefined);
  }
}

export const postgresql: TransactionalDialect = {
  hasHistory: `select 1 from pg_tables where tablename = '_prisma_migrations' and schemaname = current_schema()`,
  timeType: 'TIMESTAMPTZ',
  prepare,
  finish: async () => undefined,
  // The wait is shorter than the default deadlock_timeout, so that a deadlock ends the migration and not a request.
  // Rows that a policy hides could not be checked.
  begin: `begin isolation level read committed; set local lock_timeout = '500ms'; set local row_security = off; set local jit = off`,
  commit: 'set constraints all immediate; reset all; commit',
  isLockFailure: (error) => ['55P03', '40P01'].includes((error as { code?: string }).code ?? ''),
  isConcurrent: (statement) => /^(?:CREATE|DROP|REINDEX)\s+(?:\w+\s+){1,2}CONCURRENTLY\b/i.test(statement),
  runConcurrent,
  readCatalogue,
  tablesAtRisk: () => [],
  lock: (connection, { source }) => connection.run(`lock table ${source} in share row exclusive mode`),
  runScript,
  copy: (column) => `${column}::text collate "C"`,
  comparable,
  // PostgreSQL adds casts, and parentheses around them, to suit a column's type.
  words: (definition) =>
    tokenize('postgresql', definition.replace(cast, ''))
      .filter(({ text }) => text !== '(' && text !== ')')
      .map(({ text }) => fold(text)),
  fold,
};
