// A PostgreSQL schema as MySQL's, so that one application runs on both.
import { blockPattern, replaceCode, toSqlite } from './schema-text.js';

/** MySQL's native type for one of PostgreSQL's. Those that are missing take Prisma's default. */
const nativeTypes: Readonly<Record<string, (size: string) => string>> = {
  VarChar: (size) => (size ? `VarChar${size}` : ''),
  Char: (size) => `Char${size || '(1)'}`,
  Uuid: () => 'Char(36)',
  Decimal: (size) => (size ? `Decimal${size}` : ''),
  Money: () => 'Decimal(19, 2)',
  SmallInt: () => 'SmallInt',
  Real: () => 'Float',
  Date: () => 'Date',
  Time: (size) => `Time${size || '(6)'}`,
  Timetz: (size) => `Time${size || '(6)'}`,
  Timestamp: (size) => `DateTime${size || '(6)'}`,
  Timestamptz: (size) => `DateTime${size || '(6)'}`,
};

/** The columns of a model's keys, indexes and foreign keys. MySQL indexes only text of a bounded length. */
function indexedNames(block: string): Set<string> {
  const lists = block.match(/(?:@@(?:id|unique|index)\([^\n[]*|\bfields:\s*)\[[^\]]*\]/g) ?? [];
  return new Set(lists.flatMap((list) => list.slice(list.indexOf('[')).match(/\w+/g) ?? []));
}

function withNativeTypes(block: string, source: string): string {
  const indexed = indexedNames(block);
  const attribute = new RegExp(`[ \\t]*@${source}\\.(\\w+)(\\([^)]*\\))?`, 'g');
  return replaceCode(block, /^[ \t]*\w+[ \t]+\w+\S*[^\n]*\S|^[ \t]*\w+[ \t]+\w+/gm, (line) => {
    let native = '';
    const bare = replaceCode(line, attribute, (found) => {
      const [, name = '', size = ''] = /\.(\w+)(.*)/.exec(found) ?? [];
      native = nativeTypes[name]?.(size) ?? '';
      return '';
    });
    const [, name = '', type] = /(\w+)\s+(\w+)/.exec(line) ?? [];
    const isIndexed = indexed.has(name) || /@(?:id|unique)\b/.test(line);
    if (!native && type === 'String' && !isIndexed) native = 'LongText';
    if (type === 'Bytes' && isIndexed) native = 'VarBinary(767)';
    return native ? `${bare} @@@${native}` : bare;
  });
}

export function toMysql(schema: string): string {
  const source = /^\s*datasource\s+(\w+)/m.exec(schema)?.[1] ?? 'db';
  const typed = ['model', 'view'].reduce(
    (text, keyword) =>
      replaceCode(text, blockPattern(keyword), (block) => {
        const body = block.indexOf('{') + 1;
        return block.slice(0, body) + withNativeTypes(block.slice(body), source);
      }),
    schema,
  );
  // What SQLite cannot take of PostgreSQL's, MySQL cannot either. The new types wait behind a mark until that is gone.
  const plain = replaceCode(toSqlite(typed), /@@@/g, () => `@${source}.`);
  return replaceCode(plain, blockPattern('datasource'), (block) => block.replace('"sqlite"', '"mysql"'));
}
