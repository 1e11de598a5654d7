// What a statement may do, as far as its words tell. That decides what a rehearsal copies, not what it finds.
import { keyword, type Token } from '../sql/tokens.js';
import { nameOf, namesIn, splitAtCommas, tokensOf, verbOf, wordsOf } from './syntax.js';
import { rolesOf } from './table-names.js';

export interface Rename {
  readonly table: string;
  readonly column?: string;
  readonly to: string;
}

export interface ScriptStatement {
  readonly sql: string;
  readonly verb: string;
  /** In lower case, whatever it may be naming. */
  readonly names: ReadonlySet<string>;
  /** Those of them that stand where a table does. */
  readonly tables: ReadonlySet<string>;
  /** The first table that it names. */
  readonly table?: string;
  /** Those of an `ALTER TABLE`. */
  readonly clauses: readonly (readonly Token[])[];
  readonly renames: readonly Rename[];
}

export function readStatement(sql: string): ScriptStatement {
  const tokens = tokensOf(sql);
  const [verb, roles] = [verbOf(tokens), rolesOf(tokens)];
  const at = roles.findIndex(Boolean);
  const table = nameOf(tokens[at]) as string;
  const clauses = verb === 'ALTER TABLE' ? splitAtCommas(tokens.slice(at + 1), 0) : [];
  const columns = clauses.flatMap((clause): Rename[] => {
    const [action, first, second, third] = clause.filter((token) => !/^(?:COLUMN|IF|EXISTS)$/.test(keyword(token)));
    const isRename = keyword(action) === 'RENAME' && keyword(second) === 'TO';
    const [column, to = ''] = [nameOf(first), nameOf(isRename ? third : second)];
    return (isRename || keyword(action) === 'CHANGE') && column !== to ? [{ table, column, to }] : [];
  });
  const moves = tokens.flatMap((token, index): Rename[] => {
    if (roles[index] !== 'new' || verb.startsWith('CREATE')) return [];
    return [{ table: nameOf(tokens[roles.lastIndexOf('table', index)]) as string, to: nameOf(token) as string }];
  });
  const tables = new Set(tokens.flatMap((token, index) => (roles[index] && nameOf(token)?.toLowerCase()) || []));
  return { sql, verb, names: namesIn(sql), tables, table, clauses, renames: [...columns, ...moves] };
}

export const writesRows = ({ verb }: ScriptStatement): boolean => /^(?:INSERT|UPDATE|DELETE|REPLACE|WITH)$/.test(verb);

/** Whether it can take nothing from the database, and has no part in a rehearsal. */
export function isHarmless({ verb, sql }: ScriptStatement): boolean {
  const isNew = /^CREATE (?:FUNCTION|PROCEDURE|EVENT)$/.test(verb) && !/^CREATE\s+OR\b/i.test(sql);
  return isNew || /^(?:GRANT|ANALYZE|OPTIMIZE)$/.test(verb);
}

/** Whether all that it does can be turned on copies. `outside` has the routines and the other databases. */
export function canBeRehearsed(sql: string, outside: { routines: string[]; databases: string[] }): boolean {
  const tokens = tokensOf(sql);
  const [verb, roles, words] = [verbOf(tokens), rolesOf(tokens), wordsOf(tokens)];
  const isKnown = /^(?:\w+ (?:TABLE|INDEX|VIEW|TRIGGER)|TRUNCATE|INSERT|UPDATE|DELETE|REPLACE|WITH|SELECT|SET)$/.test(
    verb,
  );
  const reachesOut = tokens.some((token, index) => {
    const [name = '', next] = [nameOf(token)?.toLowerCase(), tokens[index + 1]?.text];
    if (next === '.') return roles[index] !== undefined && outside.databases.includes(name);
    return keyword(token) === 'CALL' || (next === '(' && !roles[index] && outside.routines.includes(name));
  });
  const isGlobal = verb === 'SET' && words.some((word) => /^(?:GLOBAL|PERSIST\w*|PASSWORD|STATEMENT)$/.test(word));
  // A view or a trigger does nothing until it is used.
  return isKnown && !isGlobal && !words.includes('OUTFILE') && (!reachesOut || /VIEW|TRIGGER/.test(verb));
}

/** The column that a clause adds, if the rows that are there would get a made-up value in it. */
export function unfilledColumn(clause: readonly Token[]): string | undefined {
  const words = clause.filter(({ depth }) => depth === 0).map(keyword);
  const hasValue = words.some((word) => /^(?:DEFAULT|AUTO_INCREMENT|AS|CHECK)$/.test(word));
  return words[0] === 'ADD' && !hasValue ? requiredColumn(clause) : undefined;
}

/** The column that a clause defines as `NOT NULL`, by the name that it has before. */
export function requiredColumn(clause: readonly Token[]): string | undefined {
  const outer = clause.filter((token) => token.depth === 0 && !/^(?:COLUMN|IF|EXISTS)$/.test(keyword(token)));
  const words = outer.map(keyword);
  return /\bNOT NULL\b/.test(words.join(' ')) && words[1] !== 'NOT' ? nameOf(outer[1]) : undefined;
}
