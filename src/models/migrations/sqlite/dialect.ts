import type { ColumnPair, TransactionalDialect } from '../dialect.js';
import { relabelled } from '../sql/rows.js';
import { tokenize, unquote } from '../sql/tokens.js';
import { readCatalogue } from './catalogue.js';
import { runScript, tablesAtRisk } from './run-script.js';

function holdsText(type: string): boolean {
  return !/INT/i.test(type) && /CHAR|CLOB|TEXT/i.test(type);
}

/** A new type converts by affinity, so the new value is turned back: `7` is `'7'` still, and `'007'` no longer. */
function convertedBack({ before, after, current }: ColumnPair): string {
  if (before.type === after.type) return `+${current}`;
  if (holdsText(before.type)) {
    if (/^BOOL/i.test(after.type))
      return `case ${current} when 1 then 'true' when 0 then 'false' else cast(${current} as text) end`;
    const whole = `cast(${current} as integer)`;
    return `cast(case when typeof(${current}) = 'real' and ${current} = ${whole} then ${whole} else ${current} end as text)`;
  }
  if (!holdsText(after.type)) return `+${current}`;
  if (/BLOB/i.test(before.type)) return `cast(${current} as blob)`;
  return `case when cast(${current} as numeric) = ${current} then cast(${current} as numeric) else ${current} end`;
}

function comparable(pair: ColumnPair): readonly [string, string] {
  const becomesBoolean = holdsText(pair.before.type) && /^BOOL/i.test(pair.after.type);
  const old = relabelled(
    pair.old,
    becomesBoolean
      ? [
          ['1', 'true'],
          ['0', 'false'],
        ]
      : pair.labels,
  );
  return [`${old} collate binary`, `${convertedBack(pair)} collate binary`];
}

function fold(identifier: string): string {
  return unquote(identifier).toLowerCase();
}

export const sqlite: TransactionalDialect = {
  hasHistory: `select 1 from sqlite_master where name = '_prisma_migrations'`,
  timeType: 'DATETIME',
  // SQLite ignores the first inside a transaction, and with it on, rebuilding a table would cascade to its children.
  prepare: (connection) => connection.run('pragma foreign_keys = off; pragma temp_store = file'),
  // Readers then never wait for a writer. The mode is stored in the file, so only a migrated one is given it.
  finish: (connection) => connection.run('pragma journal_mode = wal').catch(() => undefined),
  begin: 'pragma legacy_alter_table = off; begin immediate',
  commit: 'commit',
  isLockFailure: (error) => (error as { code?: string }).code === 'SQLITE_BUSY',
  isConcurrent: () => false,
  runConcurrent: (connection, statement) => connection.run(statement),
  readCatalogue,
  tablesAtRisk,
  lock: async () => undefined,
  runScript,
  // The plus sign takes the column's affinity away, which would convert the copy.
  copy: (column) => `+${column}`,
  comparable,
  words: (definition) => tokenize('sqlite', definition).map(({ text }) => (text.startsWith("'") ? text : fold(text))),
  fold,
};
