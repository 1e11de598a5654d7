import type { Provider } from '../../metadata.js';

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** How many parentheses are open around it. A parenthesis is outside itself. */
  readonly depth: number;
}

const comment = /--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/.source;
const common = /'[^']*(?:''[^']*)*'|"(?:[^"]|"")*"|[\w\u0080-\uffff][\w$\u0080-\uffff]*|::|\S/.source;
// MySQL runs what is in a comment that starts with `/*!`, so its marks are tokens and its words are read.
const mysqlComment = /(?<mark>\/\*M?!\d*|\*\/(?!\*))|(?<hash>#[^\n]*)|--(?=\s|$)[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/.source;
const mysqlQuoted = /`(?:[^`]|``)*`|'(?:[^'\\]|\\[\s\S]|'')*'|"(?:[^"\\]|\\[\s\S]|"")*"|\$[\w$]*/.source;
const patterns: Record<Provider, RegExp> = {
  postgresql: new RegExp(`${comment}|${/(\$\w*\$)[\s\S]*?\1|[eE]'(?:[^'\\]|\\[\s\S]|'')*'/.source}|${common}`, 'g'),
  sqlite: new RegExp(`${comment}|${/`(?:[^`]|``)*`|\[[^\]]*\]/.source}|${common}`, 'g'),
  mysql: new RegExp(`${mysqlComment}|${mysqlQuoted}|${common}`, 'g'),
};

/** Without comments and white space. */
export function tokenize(provider: Provider, sql: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 0: text, index: start, groups } of sql.replace(/^\uFEFF/, ' ').matchAll(patterns[provider])) {
    if (groups?.hash || text.startsWith('--') || (text.startsWith('/*') && !groups?.mark)) continue;
    if (text === ')' || text === ']') depth -= 1;
    tokens.push({ text, start, end: start + text.length, depth });
    if (text === '(' || text === '[') depth += 1;
  }
  return tokens;
}

/** For comparing with a keyword. A quoted name keeps its quotes, and so equals none. */
export function keyword(token: Token | undefined): string {
  return token?.text.toUpperCase() ?? '';
}

export function unquote(text: string): string {
  const [quote = ''] = text;
  if (quote === '[') return text.slice(1, -1);
  return '"`\''.includes(quote) ? text.slice(1, -1).replaceAll(quote + quote, quote) : text;
}

export function textOf(sql: string, tokens: readonly Token[]): string {
  return sql.slice(tokens[0]?.start ?? 0, tokens.at(-1)?.end ?? 0);
}

/** The items of the first list in parentheses, and the tokens after it. */
export function firstList(tokens: readonly Token[]): { items: Token[][]; rest: Token[] } {
  const open = tokens.findIndex(({ text }) => text === '(');
  if (open < 0) return { items: [], rest: [] };
  const { depth } = tokens[open] as Token;
  const close = tokens.findIndex((token, index) => index > open && token.depth === depth);
  const items: Token[][] = [[]];
  for (const token of tokens.slice(open + 1, close)) {
    if (token.text === ',' && token.depth === depth + 1) items.push([]);
    else items.at(-1)?.push(token);
  }
  return { items: items.filter((item) => item.length > 0), rest: tokens.slice(close + 1) };
}

export function listedNames(tokens: readonly Token[]): string[] {
  return firstList(tokens).items.map(([first]) => unquote(first?.text ?? ''));
}

/** Every word and quoted text, in lower case: whatever the SQL may be naming. */
export function mentionedNames(provider: Provider, sql: string): Set<string> {
  return new Set(tokenize(provider, sql).map(({ text }) => unquote(text).toLowerCase()));
}

/** A trigger's or a function's body holds semicolons of its own. */
function isInBody(tokens: readonly Token[]): boolean {
  const words = tokens.map(keyword);
  const hasBody = words.slice(0, 4).some((word) => ['TRIGGER', 'FUNCTION', 'PROCEDURE'].includes(word));
  return words[0] === 'CREATE' && hasBody && words.includes('BEGIN') && words.slice(-2).join(' ') !== '; END';
}

export function splitStatements(provider: Provider, script: string): string[] {
  const statements: Token[][] = [[]];
  for (const token of tokenize(provider, script)) {
    const current = statements.at(-1) as Token[];
    if (token.text === ';' && token.depth === 0 && !isInBody(current)) statements.push([]);
    else current.push(token);
  }
  return statements.filter((tokens) => tokens.length > 0).map((tokens) => textOf(script, tokens));
}
