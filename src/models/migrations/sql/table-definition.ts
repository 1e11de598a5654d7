import type { Provider } from '../../metadata.js';
import { firstList, keyword, listedNames, type Token, textOf, tokenize, unquote } from './tokens.js';

const clauseKinds = {
  PRIMARY: 'primary key',
  UNIQUE: 'unique',
  CHECK: 'check',
  FOREIGN: 'foreign key',
  REFERENCES: 'foreign key',
  NOT: 'not null',
  NULL: 'null',
  DEFAULT: 'default',
  COLLATE: 'collation',
  GENERATED: 'generation',
  AS: 'generation',
} as const;

/** A constraint or an attribute, of a column or of the table. */
export interface Clause {
  readonly kind: (typeof clauseKinds)[keyof typeof clauseKinds];
  readonly name?: string;
  readonly columns: readonly string[];
  readonly sql: string;
  /** Without its `CONSTRAINT name`. */
  readonly body: string;
}

export interface ColumnDefinition {
  readonly name: string;
  readonly type: string;
  readonly clauses: readonly Clause[];
}

export interface TableDefinition {
  readonly columns: readonly ColumnDefinition[];
  readonly constraints: readonly Clause[];
  /** Such as `STRICT` and `WITHOUT ROWID`. */
  readonly options: string;
}

function startsClause(tokens: readonly Token[], index: number): boolean {
  const [beforeLast, last, word, next] = [-2, -1, 0, 1].map((offset) => keyword(tokens[index + offset]));
  if (tokens[index]?.depth !== 1 || last === 'CONSTRAINT' || beforeLast === 'CONSTRAINT') return false;
  if (word === 'CONSTRAINT') return true;
  if (!Object.hasOwn(clauseKinds, word as string) || next === 'DEFERRABLE') return false;
  if (last === 'DEFAULT') return beforeLast === 'SET';
  return !['NOT', 'SET', 'ALWAYS'].includes(last as string) && !(word === 'REFERENCES' && isTableKey(tokens, index));
}

/** Whether `FOREIGN KEY (…)` comes just before. */
function isTableKey(tokens: readonly Token[], index: number): boolean {
  const outer = tokens.slice(0, index).filter(({ depth }) => depth === 1);
  return keyword(outer.at(-4)) === 'FOREIGN';
}

/** What comes before the first clause, and then each clause. */
function splitClauses(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const [index, token] of tokens.entries()) {
    if (startsClause(tokens, index)) parts.push([]);
    parts.at(-1)?.push(token);
  }
  return parts;
}

function readClause(sql: string, tokens: readonly Token[], column?: string): Clause[] {
  const isNamed = keyword(tokens[0]) === 'CONSTRAINT';
  const body = tokens.slice(isNamed ? 2 : 0);
  const kind = clauseKinds[keyword(body[0]) as keyof typeof clauseKinds];
  if (!kind) return [];
  const name = isNamed ? unquote(tokens[1]?.text ?? '') : undefined;
  const columns = kind === 'check' ? [] : column === undefined ? listedNames(body) : [column];
  return [{ kind, name, columns, sql: textOf(sql, tokens), body: textOf(sql, body) }];
}

/** Takes a `CREATE TABLE` apart, and keeps each part's own spelling. */
export function parseTable(provider: Provider, sql: string): TableDefinition {
  const { items, rest } = firstList(tokenize(provider, sql));
  const columns: ColumnDefinition[] = [];
  const constraints: Clause[] = [];
  for (const item of items) {
    if (['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'].includes(keyword(item[0]))) {
      constraints.push(...splitClauses(item).flatMap((tokens) => readClause(sql, tokens)));
    } else {
      const name = unquote(item[0]?.text ?? '');
      const [type = [], ...clauses] = splitClauses(item.slice(1));
      columns.push({ name, type: textOf(sql, type), clauses: clauses.flatMap((each) => readClause(sql, each, name)) });
    }
  }
  return { columns, constraints, options: textOf(sql, rest) };
}

export function clausesOf({ columns, constraints }: TableDefinition): Clause[] {
  return [...columns.flatMap(({ clauses }) => clauses), ...constraints];
}
