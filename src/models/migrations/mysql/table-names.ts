// Where a statement names tables and constraints, so that it can be turned on copies of them.
import { keyword, type Token } from '../sql/tokens.js';
import { backquote, nameOf, replaceTokens, tokensOf, verbOf } from './syntax.js';

export const COPY_PREFIX = '_diptych_copy_';

const beforeTable =
  /^(?:TABLES?|VIEW|FROM|JOIN|STRAIGHT_JOIN|INTO|REFERENCES|TRUNCATE|USING|INSERT|REPLACE|UPDATE|DELETE|IGNORE|LOW_PRIORITY|HIGH_PRIORITY|DELAYED|QUICK)$/;
const endsList = /^(?:SELECT|SET|WHERE|GROUP|ORDER|HAVING|LIMIT|VALUES|UNION|WINDOW|ROW|;)$/;
/** Reserved words that stand where a name could. A table may have such a name, in quotes. */
const reserved =
  /^(?:IF|TO|AS|ON|FOR|LEFT|RIGHT|INNER|CROSS|NATURAL|USE|FORCE|COLUMN|INDEX|KEY|CHECK|UNIQUE|PRIMARY|FOREIGN|WITH|PARTITION)$/;
const beforeConstraint = /^(?:CONSTRAINT|KEY|INDEX|UNIQUE|CHECK|TRIGGER|TO|FOLLOWS|PRECEDES)$/;

/** `new` is a table that the statement makes or gives a name. */
type Role = 'table' | 'new' | 'alias';

/** The index of the word before a name, past any `IF EXISTS`. */
function leadOf(words: readonly string[], index: number): number {
  return words[index - 1] === 'EXISTS' && words[index] !== '(' ? words.lastIndexOf('IF', index) - 1 : index - 1;
}

function isName(token: Token | undefined): boolean {
  return nameOf(token) !== undefined && ![reserved, endsList, beforeTable].some((words) => words.test(keyword(token)));
}

export function rolesOf(tokens: readonly Token[]): (Role | undefined)[] {
  const words = tokens.map(keyword);
  const verb = verbOf(tokens);
  const subjectAt = /INDEX|TRIGGER/.test(verb) ? words.indexOf('ON') : undefined;
  /** For each depth, whether a comma there is followed by a table. */
  const inList: boolean[] = [];
  const roles: (Role | undefined)[] = [];
  for (const [index, token] of tokens.entries()) {
    const at = leadOf(words, index);
    const [word = '', lead = '', beforeLead = ''] = [words[index], words[at], words[at - 1]];
    const isAction = (previous: string): boolean => /^(?:ON|KEY|FOR)$/.test(previous);
    const isListed = inList[token.depth] === true && (lead === ',' || lead === '(');
    if (word === '(') inList[token.depth + 1] = isListed || /^(?:FROM|JOIN|STRAIGHT_JOIN|UPDATE)$/.test(lead);
    else if (endsList.test(word) || (word === 'UPDATE' && lead === 'KEY')) inList[token.depth] = false;
    else if (/^(?:FROM|UPDATE|DELETE)$/.test(word) && !isAction(lead)) inList[token.depth] = true;
    else if (/^(?:TABLES?|VIEW)$/.test(word) && /^(?:DROP|RENAME)/.test(verb)) inList[token.depth] = true;

    const isRenamed =
      lead === 'RENAME' || (/^(?:TO|AS)$/.test(lead) && (beforeLead === 'RENAME' || verb === 'RENAME TABLE'));
    const isTable =
      (beforeTable.test(lead) && beforeLead !== 'OR' && !(isAction(beforeLead) && /^(?:UPDATE|DELETE)$/.test(lead))) ||
      isListed ||
      at === subjectAt ||
      (lead === 'LIKE' && verb === 'CREATE TABLE');
    const isAlias = inList[token.depth] && (lead === 'AS' || lead === ')' || roles[at] === 'table');
    if (!isName(token)) roles.push(undefined);
    else if (isRenamed || verb === `CREATE ${lead}`.replace(/(?<=CREATE )(?:INDEX|TRIGGER)$/, '')) roles.push('new');
    else roles.push(isTable ? 'table' : isAlias ? 'alias' : undefined);
  }
  return roles;
}

/** Without the name of the database that it runs in. */
export function unqualified(sql: string, database: string): string {
  const tokens = tokensOf(sql);
  const [roles, words] = [rolesOf(tokens), tokens.map(keyword)];
  const isQualifier = (index: number): boolean =>
    nameOf(tokens[index]) === database &&
    words[index + 1] === '.' &&
    (roles[index] !== undefined || words[index + 3] === '.' || words[leadOf(words, index)] === 'TRIGGER');
  return replaceTokens(sql, tokens, (_, index) => (isQualifier(index) || isQualifier(index - 1) ? '' : undefined));
}

/** The names of a rehearsal's copies. Those of foreign keys, checks and triggers must be unique in a database too. */
export class CopyNames {
  readonly #names: string[] = [];
  readonly #tables = new Map<string, string>();
  readonly #constraints = new Map<string, string>();

  /** `scripts` make whatever else has a name. `fold` is how the server compares the names of tables. */
  constructor(
    tables: readonly string[],
    scripts: readonly string[],
    private readonly fold: (name: string) => string,
  ) {
    const add = (copies: Map<string, string>, key: string, name: string): void => {
      if (!copies.has(key)) copies.set(key, COPY_PREFIX + (this.#names.push(name) - 1));
    };
    for (const name of tables) add(this.#tables, fold(name), name);
    for (const tokens of scripts.map(tokensOf)) {
      const [roles, words] = [rolesOf(tokens), tokens.map(keyword)];
      for (const [index, token] of tokens.entries()) {
        const [name = '', at] = [nameOf(token), leadOf(words, index)];
        const isConstraint = /^(?:CONSTRAINT|TRIGGER)$/.test(words[at] ?? '') || words[at - 1] === 'FOREIGN';
        if (roles[index] === 'new') add(this.#tables, fold(name), name);
        else if (isConstraint && isName(token)) add(this.#constraints, name.toLowerCase(), name);
        // A server may keep the names of tables in lower case, and a review has them as the script spells them.
        const copy = roles[index] && roles[index] !== 'alias' ? this.table(name) : undefined;
        if (copy) this.#names[Number(copy.slice(COPY_PREFIX.length))] = name;
      }
    }
  }

  table(name: string): string | undefined {
    return this.#tables.get(this.fold(name));
  }

  /** A name that the server made up follows its table through a rename, and so must its copy. */
  #constraint(name: string): string | undefined {
    const [, table = '', suffix] = /^(.+)(_(?:ibfk|chk)_\d+)$/.exec(name) ?? [];
    return this.table(table) ? `${this.table(table)}${suffix}` : this.#constraints.get(name.toLowerCase());
  }

  toCopies(sql: string): string {
    const tokens = tokensOf(sql);
    const [roles, words] = [rolesOf(tokens), tokens.map(keyword)];
    return replaceTokens(sql, tokens, (token, index) => {
      const name = nameOf(token);
      if (name === undefined || words[index - 1] === '.') return undefined;
      const isConstraint = isName(token) && beforeConstraint.test(words[leadOf(words, index)] ?? '');
      const isTable = roles[index] !== undefined || words[index + 1] === '.';
      const copy = isTable ? this.table(name) : isConstraint ? this.#constraint(name) : undefined;
      return copy && backquote(copy);
    });
  }

  /** Puts the real names back into a name or a message, or with `isSql` into a statement that the server wrote. */
  fromCopies(text: string, isSql = false): string {
    return text.replace(new RegExp(`${COPY_PREFIX}(\\d+)`, 'g'), (_, index: string) => {
      const name = this.#names[Number(index)] ?? '';
      return isSql ? backquote(name).slice(1, -1) : name;
    });
  }
}
