// SQLite names a failed check or index, and leaves its columns to be found in the text that declared it.
import type { Model } from '../../models/metadata.js';
import type { ConstraintFailure, Executor } from '../database/contracts.js';

const TOKEN = /--.*|\/\*[\s\S]*?\*\/|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|\[[^\]]*\]|[\p{L}\p{N}_$]+|[()]/gu;

/** Names without their quotes, and brackets, in lower case. Strings and comments are left out. */
const tokensOf = (sql: string): string[] =>
  (sql.match(TOKEN) ?? [])
    .filter((token) => !/^('|--|\/\*)/.test(token))
    .map((token) =>
      token
        .replace(/^["`[](.*)["`\]]$/s, '$1')
        .replaceAll('""', '"')
        .toLowerCase(),
    );

/** The tokens inside the first brackets from `start` on. */
function bracketed(tokens: readonly string[], start: number): string[] {
  const first = tokens.indexOf('(', start);
  let depth = 0;
  const last = tokens.findIndex((token, index) => {
    if (index >= first) depth += Number(token === '(') - Number(token === ')');
    return index > first && depth === 0;
  });
  return tokens.slice(first + 1, last);
}

export async function constraintColumns(
  executor: Executor,
  model: Model,
  { kind, name = '' }: ConstraintFailure,
): Promise<string[]> {
  const sql = "select coalesce((select sql from sqlite_master where name = ? collate nocase), '')";
  const declared = tokensOf(await executor.queryText({ sql, parameters: [kind === 'unique' ? name : model.table] }));
  const start = declared.findIndex(
    (token, index) => token === name.toLowerCase() && /^(constraint|index|exists)$/.test(declared[index - 1] ?? ''),
  );
  // A check without a name is reported by its expression.
  const mentioned = start < 0 ? tokensOf(name) : bracketed(declared, start);
  return Object.values(model.columns).flatMap(({ dbName }) =>
    mentioned.includes(dbName.toLowerCase()) ? [dbName] : [],
  );
}
