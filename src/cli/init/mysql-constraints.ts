// Read from `SHOW CREATE TABLE`, as MariaDB's catalogue shows no constraint to an account that may only read.
import { firstList, keyword, listedNames, type Token, tokenize, unquote } from '../../models/migrations/sql/tokens.js';
import type { ForeignKey } from './catalogue.js';

export interface TableConstraints {
  readonly foreignKeys: readonly ForeignKey[];
  /** The columns with the check by which MariaDB marks a text as JSON. */
  readonly jsonColumns: readonly string[];
}

const deleteRules: Record<string, ForeignKey['onDelete']> = { CASCADE: 'Cascade', 'SET NULL': 'SetNull' };

function foreignKeyOf(tokens: readonly Token[]): ForeignKey[] {
  if (keyword(tokens[0]) !== 'CONSTRAINT' || keyword(tokens[2]) !== 'FOREIGN') return [];
  const { rest } = firstList(tokens);
  const [, first = '', dot, second = ''] = rest.map(({ text }) => text);
  const rule = /ON DELETE (CASCADE|SET NULL)/.exec(firstList(rest).rest.map(keyword).join(' '))?.[1];
  return [
    {
      name: unquote(tokens[1]?.text ?? ''),
      columns: listedNames(tokens),
      target: dot === '.' ? { schema: unquote(first), name: unquote(second) } : { name: unquote(first) },
      references: listedNames(rest),
      // The other rules all refuse at once, and each server leaves a different one unsaid.
      onDelete: deleteRules[rule ?? ''] ?? 'Restrict',
    },
  ];
}

function jsonColumnOf(tokens: readonly Token[]): string[] {
  const check = tokens.slice(-7);
  const isJsonCheck = check.map(keyword).toSpliced(4, 1).join(' ') === 'CHECK ( JSON_VALID ( ) )';
  return isJsonCheck ? [unquote(check[4]?.text ?? '')] : [];
}

export function constraintsOf(definition: string): TableConstraints {
  const { items } = firstList(tokenize('mysql', definition));
  return { foreignKeys: items.flatMap(foreignKeyOf), jsonColumns: items.flatMap(jsonColumnOf) };
}
