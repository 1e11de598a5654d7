import type { Provider } from '../../metadata.js';
import type { Catalogue } from '../catalogue.js';
import { dialects } from '../dialects.js';
import { keyword, tokenize } from '../sql/tokens.js';

/** What a script's tables and columns are called afterwards. It only pairs them: their values are still compared. */
export interface NewNames {
  table(id: string): string;
  column(table: string, name: string): string;
  /** The same word for a name and for what it was renamed to. */
  word(word: string): string;
}

interface Rename {
  readonly table: string;
  readonly column?: string;
  readonly to: string;
}

function idOf(parts: readonly string[], schema: string | undefined): string {
  return (parts.length > 1 && parts[0] === (schema ?? 'main') ? parts.slice(1) : parts).join('.');
}

function readRename(provider: Provider, statement: string, schema?: string): { rename?: Rename; words: string[] } {
  if (!/^ALTER\b.*\b(?:RENAME|SCHEMA)\b/is.test(statement)) return { words: [] };
  const tokens = tokenize(provider, statement).filter(
    (token) => !/^(?:IF|EXISTS|ONLY|COLUMN|\.)$/.test(keyword(token)),
  );
  const names = tokens.map(({ text }) => dialects[provider].fold(text));
  const at = tokens.findIndex((token) => ['RENAME', 'SET'].includes(keyword(token)));
  const [owner, to] = [names.slice(2, at), names.at(-1) as string];
  const table = idOf(owner, schema);
  const isTable = keyword(tokens[1]) === 'TABLE';
  if (keyword(tokens[at + 1]) === 'SCHEMA') {
    return { rename: isTable ? { table, to: idOf([to, ...owner.slice(-1)], schema) } : undefined, words: [] };
  }
  if (keyword(tokens[at]) !== 'RENAME') return { words: [] };
  if (keyword(tokens[at + 1]) === 'TO') {
    const rename = { table, to: idOf([...owner.slice(0, -1), to], schema) };
    return { rename: isTable ? rename : undefined, words: [...owner.slice(-1), to] };
  }
  const from = names.at(-3) as string;
  const isColumn = isTable && keyword(tokens[at + 1]) !== 'CONSTRAINT';
  return { rename: isColumn ? { table, column: from, to } : undefined, words: [from, to] };
}

export function followRenames(provider: Provider, statements: readonly string[], after: Catalogue): NewNames {
  const read = statements.map((statement) => readRename(provider, statement, after.schema));
  const renames = read.flatMap(({ rename }) => rename ?? []);
  const synonyms = new Map<string, string>();
  const word = (name: string): string => (synonyms.has(name) ? word(synonyms.get(name) as string) : name);
  for (const { words } of read) {
    const [from, to] = words.map(word);
    if (from !== undefined && to !== undefined && from !== to) synonyms.set(from, to);
  }
  const fold = (name: string): string => dialects[provider].fold(`"${name.replaceAll('"', '""')}"`);
  const tables = new Map(after.tables.map((table) => [fold(table.id), table]));

  function follow(table: string, column = ''): [string, string] {
    let [currentTable, currentColumn] = [fold(table), fold(column)];
    for (const rename of renames) {
      if (rename.table !== currentTable) continue;
      if (rename.column === undefined) currentTable = rename.to;
      else if (rename.column === currentColumn) currentColumn = rename.to;
    }
    return [currentTable, currentColumn];
  }

  // A table that was renamed only to make way for its replacement is paired with that.
  const successor = (id: string) => tables.get(follow(id)[0]) ?? tables.get(fold(id));
  return {
    table: (id) => successor(id)?.id ?? id,
    column(table, name) {
      const [, followed] = follow(table, name);
      return successor(table)?.columns.find((column) => fold(column.name) === followed)?.name ?? name;
    },
    word,
  };
}
