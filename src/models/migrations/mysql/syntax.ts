import { keyword, type Token, textOf, tokenize, unquote } from '../sql/tokens.js';

export const backquote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
export const literal = (text: string): string => `'${text.replace(/['\\]/g, '$&$&')}'`;
export const nameList = (names: readonly string[]): string => names.map(backquote).join(', ');

export const tokensOf = (sql: string): Token[] => tokenize('mysql', sql);

/** The name that a token may be. A text or a sign is none. */
export function nameOf(token: Token | undefined): string | undefined {
  return token && /^[`\w\u0080-\uffff]/.test(token.text) ? unquote(token.text) : undefined;
}

/** In lower case, whatever the SQL may be naming. */
export function namesIn(sql: string): Set<string> {
  return new Set(tokensOf(sql).flatMap((token) => nameOf(token)?.toLowerCase() ?? []));
}

/** `replace` gives a token's new text, or nothing to keep it. */
export function replaceTokens(
  sql: string,
  tokens: readonly Token[],
  replace: (token: Token, index: number) => string | undefined,
): string {
  const parts = tokens.map(
    (token, index) => sql.slice(tokens[index - 1]?.end ?? 0, token.start) + (replace(token, index) ?? token.text),
  );
  return parts.join('') + sql.slice(tokens.at(-1)?.end ?? 0);
}

/** The SQL that the databases share has names in double quotes, and no escapes in its texts. */
export function fromStandard(sql: string): string {
  return replaceTokens(sql, tokenize('sqlite', sql), ({ text }) =>
    text.startsWith('"') ? backquote(unquote(text)) : text.startsWith("'") ? literal(unquote(text)) : undefined,
  );
}

/** The parts between the commas of one depth. */
export function splitAtCommas(tokens: readonly Token[], depth: number): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ',' && token.depth === depth) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

/** Its keywords, without the marks of a comment that the server runs. */
export function wordsOf(tokens: readonly Token[]): string[] {
  return tokens.map(keyword).filter((word) => !word.startsWith('/*') && word !== '*/');
}

/** What a statement does, such as `CREATE TRIGGER` or `UPDATE`. */
export function verbOf(tokens: readonly Token[]): string {
  const [verb = '', ...rest] = wordsOf(tokens);
  if (!['CREATE', 'ALTER', 'DROP', 'RENAME'].includes(verb)) return verb;
  const kinds = /^(?:TABLE|INDEX|VIEW|TRIGGER|FUNCTION|PROCEDURE|EVENT|DATABASE|SCHEMA|SEQUENCE|USER|ROLE)S?$/;
  return `${verb} ${rest.find((word) => kinds.test(word))?.replace(/S$/, '')}`;
}

/** Whether a body's `BEGIN`, `CASE` or `IF` still waits for its `END`. */
function isInBody(tokens: readonly Token[]): boolean {
  if (!/^(?:CREATE|ALTER) (?:TRIGGER|FUNCTION|PROCEDURE|EVENT)$|^BEGIN$/.test(verbOf(tokens))) return false;
  const words = tokens.map(keyword);
  if (words[0] === 'BEGIN' && words[1] !== 'NOT') return false;
  let open = 0;
  for (const [index, word] of words.entries()) {
    const [last = '', next = ''] = [words[index - 1], words[index + 1]];
    if (last === '.' || last === 'END' || tokens[index]?.depth !== 0) continue;
    const startsStatement = /^(?:ROW|;|BEGIN|THEN|ELSE|DO|LOOP|REPEAT)$/.test(last);
    // The function of that name has commas between its parentheses.
    const after = tokens.slice(index + 2).find(({ text, depth }) => depth === 0 || (depth === 1 && text === ','));
    const isIf = word === 'IF' && startsStatement && !(next === '(' && after?.text === ',');
    if (word === 'BEGIN' || word === 'CASE' || isIf) open += 1;
    if (word === 'END' && !/^(?:LOOP|WHILE|REPEAT)$/.test(next)) open -= 1;
  }
  return open > 0;
}

/** The `mysql` client's `DELIMITER` lines are not needed, as a body is known by its words. */
function withSemicolons(script: string): string {
  const [first = '', ...rest] = script.split(/^[ \t]*DELIMITER[ \t]+(\S+)[ \t]*\r?$/im);
  const ended = (text: string, mark: string): string =>
    text.replace(/[^\n]*\S/g, (line) => (line.endsWith(mark) ? `${line.slice(0, -mark.length)};` : line));
  return first + rest.map((text, index) => (index % 2 === 0 ? '' : ended(text, rest[index - 1] as string))).join('');
}

/** A script's statements, without those that begin or end a transaction or a lock, as each commits by itself. */
export function statementsOf(source: string): string[] {
  const script = withSemicolons(source);
  const statements: Token[][] = [[]];
  for (const token of tokensOf(script)) {
    const current = statements.at(-1) as Token[];
    if (token.text === ';' && !isInBody(current)) statements.push([]);
    else current.push(token);
  }
  const texts = statements.filter((tokens) => tokens.length > 0).map((tokens) => textOf(script, tokens));
  if (texts.some((text) => /^ROLLBACK\b/i.test(text))) throw new Error('it has a ROLLBACK, which could undo nothing');
  return texts.filter((text) => !/^(?:BEGIN\b(?!\s+NOT\b)|(?:START\s+TRANSACTION|COMMIT|(?:UN)?LOCK)\b)/i.test(text));
}
