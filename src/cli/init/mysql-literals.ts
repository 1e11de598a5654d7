// The texts and defaults in MySQL's and MariaDB's catalogues, which each spells in its own way.
import { literal } from '../../models/migrations/mysql/syntax.js';
import type { TableColumn } from './catalogue.js';

const escapes: Record<string, string> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' };
const unescaped = (sequence: string): string => escapes[sequence.slice(1)] ?? sequence.slice(1);

/** The text that the SQL stands for, if it is one quoted text. */
export function literalText(sql: string): string | undefined {
  return /^'((?:[^'\\]|\\.|'')*)'$/s.exec(sql)?.[1]?.replace(/\\.|''/gs, unescaped);
}

const literalOf = (text: string): string => literal(text).replaceAll('\0', '\\0');

/** As the catalogue shows a text. It holds no character of four bytes, such as an emoji. */
export const asCatalogued = (text: string): string => text.replace(/[\u{10000}-\u{10ffff}]/gu, '?');

export interface StatedDefault {
  readonly stated: string | null;
  readonly extra: string;
  readonly isMariadb: boolean;
  readonly isNumeric: boolean;
  /** Whether the column takes a default only in parentheses. */
  readonly isLong: boolean;
  readonly isBinary: boolean;
}

/** MySQL escapes an expression a second time, shows its bytes as Latin-1, and names the character set of each text. */
function mysqlExpression(stated: string): string {
  const bytes = stated.replace(/\\./gs, unescaped);
  const decoded = Buffer.from(bytes, 'latin1').toString();
  const sql = /[\u0100-\uffff]/.test(bytes) || decoded.includes('\ufffd') ? bytes : decoded;
  return sql.replace(/`[^`]*`|(?:\b_[a-z0-9]+)?('(?:[^'\\]|\\.)*')/gs, (whole, text?: string) => text ?? whole);
}

/** MariaDB gives SQL. MySQL gives a constant as its bare value, and marks an expression. */
function defaultSql({ stated, extra, isMariadb, isNumeric, isBinary }: StatedDefault): string | undefined {
  if (stated === null) return undefined;
  if (isMariadb) return stated;
  if (extra.includes('DEFAULT_GENERATED')) return mysqlExpression(stated);
  return isNumeric || (isBinary && /^(0x\w+|b'\d+')$/.test(stated))
    ? stated
    : literalOf(stated === '0x' && isBinary ? '' : stated);
}

/** One spelling for both servers, which both accept. */
export function mysqlDefault(column: StatedDefault): Pick<TableColumn, 'default' | 'defaultText'> {
  const sql = defaultSql(column);
  if (sql === undefined || sql === 'NULL') return {};
  const enclosed = (constant: string): string => (column.isLong ? `(${constant})` : constant);
  const text = literalText(sql);
  if (text !== undefined) return { default: enclosed(literalOf(text)), defaultText: text };
  const now = /^(?:current_timestamp|now)(?:\(0?\)|(\(\d\)))?$/i.exec(sql);
  if (now) return { default: `CURRENT_TIMESTAMP${now[1] ?? ''}` };
  if (column.isNumeric && /^b'[01]'$/.test(sql)) return { default: sql[2] };
  // The zeros are those of `zerofill`.
  if (/^(-?[\d.]+(e[+-]?\d+)?|0x\w+|[bx]'\w*')$/i.test(sql)) return { default: enclosed(sql.replace(/^0+(?=\d)/, '')) };
  // A sequence is shown with its database, whose name another copy would not have.
  return { default: `(${sql.replace(/^nextval\(`[^`]*`\./, 'nextval(')})` };
}
