// A PostgreSQL schema as MySQL's, so that one application runs on both.
import { blockPattern, datasourceName, replaceCode, toSqlite } from './schema-text.js';

/** Ends a derived schema. Its tables then compare text exactly, as those of the source do. */
export const DERIVED_MARK = '// Derived by Diptych. Text compares exactly: case, accents and trailing spaces count.';

/** MySQL's native type for one of PostgreSQL's. Those that are missing take Prisma's default. */
const nativeTypes: Readonly<Record<string, (size: string) => string>> = {
  VarChar: (size) => size && `VarChar${size}`,
  Char: (size) => (Number(size.slice(1, -1)) > 255 ? `VarChar${size}` : `Char${size || '(1)'}`),
  Uuid: () => 'Char(36)',
  Decimal: (size) => size && `Decimal${size}`,
  Money: () => 'Decimal(19, 2)',
  SmallInt: () => 'SmallInt',
  Oid: () => 'UnsignedInt',
  Real: () => 'Float',
  Date: () => 'Date',
  Time: (size) => `Time${size || '(6)'}`,
  Timetz: (size) => `Time${size || '(6)'}`,
  Timestamp: (size) => `DateTime${size || '(6)'}`,
  Timestamptz: (size) => `DateTime${size || '(6)'}`,
};

// In characters of four bytes: an index holds 3,072 bytes, and a row 65,535 besides its long texts.
const INDEX_LENGTH = 768;
const ROW_LENGTH = 15_000;
/** The most that a column of another type takes of an index, but for a long decimal. */
const OTHER_LENGTH = 3;
/** Of text without a length, in a key that may come to be part of a longer one. */
const KEY_LENGTH = 255;
const PREFIX_LENGTH = 191;

const FIELD = /^[ \t]*[^\s@}]+[ \t]+[^\s@]+(?:[^\n]*\S)?/gm;
const LIST = /\[[^\]]*\]/g;

interface Field {
  readonly type: string;
  native: string;
}

type Fields = ReadonlyMap<string, Field>;

const isText = ({ type }: Field): boolean => type === 'String' || type === 'Bytes';
const lengthOf = (field: Field): number =>
  isText(field) ? Number(/\((\d+)\)/.exec(field.native)?.[1] ?? Infinity) : field.type === 'Decimal' ? 8 : OTHER_LENGTH;
const total = (lengths: readonly number[]): number => lengths.reduce((sum, length) => sum + length, 0);

function matches(text: string, pattern: RegExp): string[] {
  const found: string[] = [];
  replaceCode(text, pattern, (match) => String(found.push(match)));
  return found;
}

function listed(attribute: string, fields: Fields): Field[] {
  const bare = replaceCode(attribute, /\([^()]*\)(?=\s*[,\]])|\/\/.*/g, () => '');
  return (matches(bare, LIST)[0]?.match(/[^\s,[\]]+/g) ?? []).flatMap((name) => fields.get(name) ?? []);
}

/** The length to which the longest texts of an index must be cut, for it to fit. */
function shareOf(columns: readonly Field[]): number {
  const fits = (most: number): boolean =>
    total(columns.map((column) => (isText(column) ? Math.min(most, lengthOf(column)) : lengthOf(column)))) <=
    INDEX_LENGTH;
  let most = INDEX_LENGTH;
  while (most > 1 && !fits(most)) most -= 1;
  return most;
}

/** A key holds whole values, so its texts get a length. All other text is as long as it may be in the source. */
function chooseLengths(body: string, fields: Fields): void {
  const single = (pattern: RegExp): Field[][] =>
    matches(body, FIELD).flatMap((line) =>
      matches(line, pattern).length > 0 ? [listed(`[${/\S+/.exec(line)}]`, fields)] : [],
    );
  const lists = (pattern: RegExp): Field[][] => matches(body, pattern).map((attribute) => listed(attribute, fields));
  const links = [...single(/@id\b/g), ...lists(/(?:@@id\([^[]*|@relation\([^)]*?\bfields:\s*)\[[^\]]*\]/g)];
  const keys = [...links, ...single(/@unique\b/g), ...lists(/@@unique\([^[]*\[[^\]]*\]/g)];
  const bound = (field: Field, length: number): void => {
    if (isText(field) && lengthOf(field) > length)
      field.native = `${field.type === 'Bytes' ? 'VarBinary' : 'VarChar'}(${length})`;
  };
  for (const field of links.flat()) if (lengthOf(field) === Infinity) bound(field, KEY_LENGTH);
  for (const columns of keys) {
    const share = shareOf(columns);
    for (const field of columns) bound(field, share);
  }
  const others = [...fields.values()].filter((field) => field.type === 'String' && !keys.flat().includes(field));
  const rowLength = (): number => total([...fields.values()].map(lengthOf).filter(Number.isFinite));
  for (const field of others.sort((one, other) => lengthOf(other) - lengthOf(one) || 0)) {
    if (lengthOf(field) === Infinity || rowLength() > ROW_LENGTH) field.native = 'LongText';
  }
}

/** An index that only speeds up reads can do with the start of a long text. JSON can be in none. */
function fitIndex(attribute: string, fields: Fields): string {
  const columns = listed(attribute, fields);
  if (columns.some(({ type }) => type === 'Json')) return '';
  const share = shareOf(columns);
  return replaceCode(attribute, LIST, (list) =>
    replaceCode(list, /[^\s,[\]()]+(?:\([^)]*\))?/g, (item) => {
      const [, name = '', options] = /^([^(]+)(?:\((.+)\))?/s.exec(item) ?? [];
      const field = fields.get(name);
      if (!field || !isText(field) || lengthOf(field) <= share) return item;
      return `${name}(${options ? `${options}, ` : ''}length: ${Math.min(share, PREFIX_LENGTH)})`;
    }),
  );
}

function withNativeTypes(body: string, source: string): string {
  const attribute = new RegExp(`[ \\t]*@${source}\\.\\w+(?:\\([^)]*\\))?`, 'g');
  const fields = new Map(
    matches(body, FIELD).map((line) => {
      const [, name = '', type = ''] = /(\S+)\s+([^\s?]+)/.exec(line) ?? [];
      const [, native = '', size = ''] = /\.(\w+)(.*)/.exec(matches(line, attribute)[0] ?? '') ?? [];
      return [name, { type, native: nativeTypes[native]?.(size) ?? '' }];
    }),
  );
  chooseLengths(body, fields);
  const typed = replaceCode(body, FIELD, (line) => {
    const native = fields.get(/\S+/.exec(line)?.[0] ?? '')?.native;
    return replaceCode(line, attribute, () => '') + (native ? ` @@@${native}` : '');
  });
  return replaceCode(typed, /@@index\((?:[^()]|\([^()]*\))*\)/g, (index) => fitIndex(index, fields));
}

export function toMysql(schema: string): string {
  const source = datasourceName(schema);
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
  const derived = replaceCode(plain, blockPattern('datasource'), (block) => block.replace('"sqlite"', '"mysql"'));
  return `${derived}\n${DERIVED_MARK}\n`;
}
