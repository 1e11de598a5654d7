// An FTS5 table of folded text. Triggers only queue the keys of changed rows in a plain table, so that a program whose
// SQLite lacks FTS5 or its trigrams can still write. A search reads the queued rows as well as those that FTS5 gives.
import { quoteName, quoteText } from '../migrations/connection.js';
import { fold } from './fold.js';
import type { SearchIndex, SearchIndexScripts } from './indexes.js';

const TABLES = ['text', 'rows', 'queue'] as const;
const TRIGGERS = ['insert', 'update', 'delete'] as const;

/** `rows` gives each key a number for `text` to know it by, as a table's own rowid may change or be absent. */
export const partOf = ({ name }: SearchIndex, part: (typeof TABLES | typeof TRIGGERS)[number] | 'queue_key'): string =>
  quoteName(`${name}_${part}`);

export const keyNames = ({ key }: SearchIndex): string[] => key.map((_, at) => `k${at}`);

/** The key of a row of the indexed table. The plus sign takes the column's affinity away, which would rule out an index. */
export const keyOf = ({ key }: SearchIndex, row: string): string[] =>
  key.map(({ dbName }) => `+${row}.${quoteName(dbName)}`);

/** Selects how many of the index's tables are there, and how many of its triggers. */
export function countParts({ name, model }: SearchIndex): string {
  const names = (parts: readonly string[]): string => parts.map((part) => quoteText(`${name}_${part}`)).join(', ');
  const isTrigger = `name in (${names(TRIGGERS)}) and tbl_name = ${quoteText(model.table)} collate nocase`;
  return `select count(*) from sqlite_master where name in (${names(TABLES)}) or ${isTrigger}`;
}

export const ALL_PARTS = TABLES.length + TRIGGERS.length;

/** An FTS5 query that each match of the term meets. A term under three characters has none. */
export function trigramQuery(term: string): string | undefined {
  const letters = [...fold(term)];
  const all = letters.slice(2, 26).map((_, at) => letters.slice(at, at + 3).join(''));
  // Each costs a walk along its rows, and one between two others rules out few more.
  const trigrams = new Set(all.filter((_, at) => at % 2 === 0 || at === all.length - 1));
  return [...trigrams].map((trigram) => `"${trigram.replaceAll('"', '""')}"`).join(' ') || undefined;
}

function create(index: SearchIndex): string[] {
  const { model, column, key } = index;
  const [table, queue, keys] = [quoteName(model.table), partOf(index, 'queue'), keyNames(index).join(', ')];
  // Without a constraint, as the conflict clause of the statement that fires a trigger overrides the trigger's own.
  const enqueue = (row: string): string => {
    const values = keyOf(index, row).join(', ');
    return `  INSERT INTO ${queue} SELECT ${values} WHERE NOT EXISTS (SELECT 1 FROM ${queue} WHERE (${keys}) = (${values}));\n`;
  };
  const isChanged = [...new Set([column, ...key])]
    .map(({ dbName }) => `old.${quoteName(dbName)} IS NOT new.${quoteName(dbName)} COLLATE BINARY`)
    .join(' OR ');
  return [
    `CREATE VIRTUAL TABLE ${partOf(index, 'text')} USING fts5(folded, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0)`,
    `CREATE TABLE ${partOf(index, 'rows')} (id INTEGER PRIMARY KEY, ${keys}, UNIQUE (${keys}))`,
    `CREATE TABLE ${queue} (${keys})`,
    `INSERT INTO ${queue} SELECT ${keyOf(index, 't').join(', ')} FROM ${table} AS t`,
    `CREATE INDEX ${partOf(index, 'queue_key')} ON ${queue} (${keys})`,
    `CREATE TRIGGER ${partOf(index, 'insert')} AFTER INSERT ON ${table} BEGIN\n${enqueue('new')}END`,
    `CREATE TRIGGER ${partOf(index, 'update')} AFTER UPDATE ON ${table}\nWHEN ${isChanged} BEGIN\n${enqueue('old')}${enqueue('new')}END`,
    `CREATE TRIGGER ${partOf(index, 'delete')} AFTER DELETE ON ${table} BEGIN\n${enqueue('old')}END`,
  ];
}

export const sqliteScripts: SearchIndexScripts = {
  prepare: [],
  create,
  drop: (index) => [
    ...TRIGGERS.map((part) => `DROP TRIGGER IF EXISTS ${partOf(index, part)}`),
    ...TABLES.map((part) => `DROP TABLE IF EXISTS ${partOf(index, part)}`),
  ],
};
