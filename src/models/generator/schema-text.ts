import type { Provider } from '../metadata.js';

const stringOrComment = /"(?:[^"\\\n]|\\.)*"|\/\/[^\n]*/g;

/** Replaces matches of `pattern` in a Prisma schema. It sees the insides of strings, and comments, as blanks. */
export function replaceCode(schema: string, pattern: RegExp, replace: (match: string) => string): string {
  const masked = schema.replace(stringOrComment, (text) =>
    text.startsWith('"') ? `"${' '.repeat(text.length - 2)}"` : ' '.repeat(text.length),
  );
  let result = '';
  let position = 0;
  for (const match of masked.matchAll(pattern)) {
    const end = match.index + match[0].length;
    result += schema.slice(position, match.index) + replace(schema.slice(match.index, end));
    position = end;
  }
  return result + schema.slice(position);
}

/** Matches the blocks of one kind, for `replaceCode`. */
export function blockPattern(keyword: string): RegExp {
  return new RegExp(`^[ \\t]*${keyword}\\s+[^\\s{]+\\s*\\{[^}]*\\}`, 'gm');
}

/** What the datasource block gives a setting: a text, or with `env("NAME")` a variable. */
export function datasourceSetting(schema: string, name: string): { text?: string; variable?: string } | undefined {
  let value: string | undefined;
  replaceCode(schema, blockPattern('datasource'), (block) =>
    replaceCode(block, new RegExp(`\\b${name}\\s*=\\s*(?:env\\(\\s*)?"[^"]*"`, 'g'), (found) => (value ??= found)),
  );
  if (value === undefined) return undefined;
  const text = value.slice(value.indexOf('"') + 1, -1).replace(/\\(.)/g, '$1');
  return /^\w+\s*=\s*env/.test(value) ? { variable: text } : { text };
}

/** It starts each native type's attribute, as in `@db.Text`. */
export function datasourceName(schema: string): string {
  return /^\s*datasource\s+(\w+)/m.exec(schema)?.[1] ?? 'db';
}

export function emptySchema(provider: Provider): string {
  return `datasource db {\n  provider = "${provider}"\n}\n`;
}

/** A PostgreSQL schema without what SQLite's rejects and can do without. */
export function toSqlite(schema: string): string {
  const drop = (text: string, pattern: RegExp): string => replaceCode(text, pattern, () => '');
  const source = datasourceName(schema);
  let derived = replaceCode(schema, blockPattern('datasource'), (block) =>
    block.replace(/"postgres(?:ql)?"/, '"sqlite"').replace(/^\s*(?:schemas|extensions)\s*=\s*\[[^\]]*\]/gm, ''),
  );
  derived = drop(derived, new RegExp(`[ \\t]*@${source}\\.\\w+(?:\\([^)]*\\))?`, 'g'));
  derived = drop(derived, /@@schema\([^)]*\)/g);
  derived = drop(derived, /@@index\([^\n]*\btype:\s*\w+[^\n]*\)/g);
  // SQLite's primary and foreign keys have no names.
  return replaceCode(derived, /@(?:id|relation)\([^)]*\)/g, (attribute) =>
    drop(attribute, /,\s*map:\s*"[^"]*"|map:\s*"[^"]*"\s*,?/g),
  );
}
