import { keyword, listedNames, type Token } from '../sql/tokens.js';
import { type ScriptStatement, unfilledColumn, writesRows } from './statements.js';
import { nameOf, wordsOf } from './syntax.js';

/** `filled` where rows can only make a statement fail, and `compared` where it may change them. */
export type RowsNeeded = 'none' | 'filled' | 'compared';

const isNoise = (word: string): boolean => /^(?:COLUMN|IF|NOT|EXISTS)$/.test(word);
const isNamed = (clause: readonly Token[], name: string | undefined): boolean =>
  clause.some((token) => nameOf(token)?.toLowerCase() === name?.toLowerCase());

/** Whether a rehearsal of one of the statements needs the rows of its tables. */
export function rowsNeeded(statements: readonly ScriptStatement[], index: number): RowsNeeded {
  const { sql, verb, names, tables, clauses, table = '' } = statements[index] as ScriptStatement;
  const [soFar, rest] = [statements.slice(0, index + 1), statements.slice(index)];
  const clausesOf = (list: readonly ScriptStatement[]): (readonly Token[])[] =>
    list.flatMap((other) => (other.table === table ? other.clauses : []));
  // What is dropped and replaced looks the same, unless it had rows.
  const hasRenames = statements.some(({ renames }) => renames.length > 0);
  const isUnwritten = !soFar.some((other) => writesRows(other) || other.names.has('select'));
  const isNewTable = isUnwritten && soFar.some((other) => other.verb === 'CREATE TABLE' && other.table === table);
  const isNewColumn = (name: string | undefined): boolean =>
    isUnwritten &&
    clausesOf(soFar).some(([add, column, ...definition]) => {
      const isPlain = !wordsOf(definition).some((word) => /^(?:DEFAULT|AS|NOT)$/.test(word));
      return keyword(add) === 'ADD' && keyword(column) === 'COLUMN' && nameOf(definition[0]) === name && isPlain;
    });

  function ofClause(clause: readonly Token[]): RowsNeeded {
    const [action = '', ...words] = wordsOf(clause).filter((word) => !isNoise(word));
    if (action === 'ADD') {
      const isKey = words.some((word) => /^(?:UNIQUE|REFERENCES)$/.test(word)) && !isNewColumn(listedNames(clause)[0]);
      const canFail = isKey || unfilledColumn(clause) || words.some((word) => /^(?:PRIMARY|CHECK)$/.test(word));
      return canFail && !isNewTable ? 'filled' : 'none';
    }
    if (action !== 'DROP') return /^(?:RENAME|ALTER|ALGORITHM|LOCK|COMMENT)$/.test(action) ? 'none' : 'compared';
    if (words.length > 1)
      return /^(?:INDEX|KEY|PRIMARY|FOREIGN|CHECK|CONSTRAINT)$/.test(words[0] ?? '') ? 'none' : 'compared';
    const returns = clausesOf(rest).some(
      (other) => keyword(other[0]) !== 'DROP' && isNamed(other, nameOf(clause.at(-1))),
    );
    return hasRenames || returns ? 'compared' : 'none';
  }

  switch (verb) {
    case 'DROP TABLE':
      return hasRenames || rest.slice(1).some((other) => [...tables].some((name) => other.tables.has(name)))
        ? 'compared'
        : 'none';
    case 'CREATE TABLE':
      return /^CREATE\s+OR\b/i.test(sql) ? 'compared' : names.has('select') ? 'filled' : 'none';
    case 'CREATE INDEX':
      return names.has('unique') && !isNewTable ? 'filled' : 'none';
    case 'ALTER TABLE': {
      const needs = clauses.map(ofClause);
      if (/^ALTER\s+(?:ONLINE\s+)?IGNORE\b/i.test(sql) || needs.includes('compared')) return 'compared';
      return needs.includes('filled') ? 'filled' : 'none';
    }
    default:
      return /^(?:CREATE|DROP|ALTER|RENAME) /.test(verb) ? 'none' : 'compared';
  }
}
