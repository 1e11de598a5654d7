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

/** Swaps the schema's generator blocks for the client's. Lines keep their numbers, for Prisma's messages. */
export function withClientGenerator(schema: string, output = './client'): string {
  const features = new Set(['views']);
  const bare = replaceCode(schema, /^[ \t]*generator\s+\w+\s*\{[^}]*\}/gm, (block) => {
    const listed = /^\s*previewFeatures\s*=\s*\[([^\]]*)\]/m.exec(block)?.[1] ?? '';
    for (const feature of listed.match(/\w+/g) ?? []) features.add(feature);
    return block.replace(/[^\n]/g, '');
  });
  return `${bare}
generator client {
  provider            = "prisma-client"
  output              = ${JSON.stringify(output)}
  moduleFormat        = "esm"
  importFileExtension = "js"
  compilerBuild       = "small"
  previewFeatures     = ${JSON.stringify([...features])}
}
`;
}

export function emptySchema(provider: Provider): string {
  return `datasource db {\n  provider = "${provider}"\n}\n`;
}

/** A PostgreSQL schema without what SQLite's rejects and can do without. */
export function toSqlite(schema: string): string {
  const drop = (text: string, pattern: RegExp): string => replaceCode(text, pattern, () => '');
  const source = /^\s*datasource\s+(\w+)/m.exec(schema)?.[1] ?? 'db';
  let derived = replaceCode(schema, /^[ \t]*datasource\s+\w+\s*\{[^}]*\}/gm, (block) =>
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
