// Takes apart what `SHOW CREATE TABLE` gives, which is one spelling for each server.
import { firstList, keyword, type Token, textOf } from '../sql/tokens.js';
import { nameOf, tokensOf } from './syntax.js';

const attributeKinds = {
  CHARACTER: 'collation',
  COLLATE: 'collation',
  NOT: 'not null',
  NULL: 'null',
  DEFAULT: 'default',
  ON: 'on update',
  AUTO_INCREMENT: 'sequence',
  COMMENT: 'comment',
  GENERATED: 'generation',
  CHECK: 'check',
  INVISIBLE: 'invisibility',
  SRID: 'srid',
} as const;

export type AttributeKind = (typeof attributeKinds)[keyof typeof attributeKinds];

export interface ShownColumn {
  readonly name: string;
  readonly type: string;
  /** The SQL of each. A collation is there only if it is not the table's. */
  readonly attributes: Partial<Record<AttributeKind, string>>;
}

export interface ShownKey {
  readonly kind: 'primary key' | 'unique' | 'index' | 'foreign key' | 'check';
  readonly name?: string;
  /** Absent for a check, and for an index of expressions. */
  readonly columns?: readonly string[];
  readonly target?: { readonly name: string; readonly columns: readonly string[] };
  /** Without its name. */
  readonly body: string;
}

export interface ShownTable {
  readonly columns: readonly ShownColumn[];
  readonly keys: readonly ShownKey[];
  readonly engine?: string;
  /** As a column would state it. */
  readonly collation: string;
  readonly nextNumber: string;
}

function readColumn(sql: string, [first, ...tokens]: readonly Token[], tableCollation: string): ShownColumn {
  const type: Token[] = [];
  const parts = new Map<AttributeKind, Token[]>();
  let current = type;
  for (const token of tokens) {
    const isValue = ['NOT', 'DEFAULT'].includes(keyword(current.at(-1)));
    const kind = token.depth === 1 && !isValue && attributeKinds[keyword(token) as keyof typeof attributeKinds];
    if (kind) {
      current = parts.get(kind) ?? [];
      parts.set(kind, current);
    }
    if (!/^\/\*|^\*\/$/.test(token.text)) current.push(token);
  }
  const attributes: ShownColumn['attributes'] = Object.fromEntries(
    [...parts].map(([kind, own]) => [kind, textOf(sql, own)]),
  );
  // MariaDB keeps JSON as text with a check.
  const isJson =
    /^CHECK \(json_valid\(`(?:[^`]|``)+`\)\)$/.test(attributes.check ?? '') && type[0]?.text === 'longtext';
  if (isJson) delete attributes.check;
  if (isJson || (attributes.collation && tableCollation.endsWith(attributes.collation))) delete attributes.collation;
  if (attributes.default === 'DEFAULT NULL') delete attributes.default;
  delete attributes.null;
  return { name: nameOf(first) as string, type: isJson ? 'json' : textOf(sql, type), attributes };
}

function columnsOf(tokens: readonly Token[]): string[] | undefined {
  const names = firstList(tokens).items.map(([first]) => nameOf(first));
  return names.includes(undefined) ? undefined : (names as string[]);
}

function readKey(sql: string, tokens: readonly Token[]): ShownKey[] {
  const words = tokens.map(keyword);
  if (words[0] === 'CONSTRAINT') {
    const [name, body] = [nameOf(tokens[1]), textOf(sql, tokens.slice(2))];
    if (words[2] === 'CHECK') return [{ kind: 'check', name, body }];
    const { rest } = firstList(tokens);
    const target = { name: nameOf(rest[1]) as string, columns: columnsOf(rest) ?? [] };
    return [{ kind: 'foreign key', name, columns: columnsOf(tokens), target, body }];
  }
  const open = words.indexOf('(');
  if (!words.slice(0, 2).includes('KEY')) return [];
  const kind = words[0] === 'PRIMARY' ? 'primary key' : words[0] === 'UNIQUE' ? 'unique' : 'index';
  const name = kind === 'primary key' ? undefined : nameOf(tokens[open - 1]);
  return [{ kind, name, columns: columnsOf(tokens), body: `${words[0]} ${textOf(sql, tokens.slice(open))}` }];
}

export function readTable(sql: string): ShownTable {
  const { items, rest } = firstList(tokensOf(sql));
  const option = (name: string): string | undefined =>
    rest.find((_, index) => keyword(rest[index - 2]) === name && rest[index - 1]?.text === '=')?.text;
  const collation = `CHARACTER SET ${option('CHARSET')}${option('COLLATE') ? ` COLLATE ${option('COLLATE')}` : ''}`;
  const isColumn = ([first]: readonly Token[]): boolean => first?.text.startsWith('`') === true;
  return {
    columns: items.filter(isColumn).map((item) => readColumn(sql, item, collation)),
    keys: items.filter((item) => !isColumn(item)).flatMap((item) => readKey(sql, item)),
    engine: option('ENGINE'),
    collation,
    nextNumber: option('AUTO_INCREMENT') ?? '1',
  };
}

/** Whether the server made this index for a foreign key. It drops such a one as soon as another will do. */
export function isImplicit({ keys }: ShownTable, { kind, name, columns }: ShownKey): boolean {
  const isOwner = (key: ShownKey): boolean =>
    key.target !== undefined && `${key.columns}` === `${columns}` && [key.name, columns?.[0]].includes(name);
  return kind === 'index' && keys.some(isOwner);
}
