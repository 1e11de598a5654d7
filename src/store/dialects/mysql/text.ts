// Text is matched by its characters, whatever the column's character set and collation.
import { sql } from 'kysely';
import type { Column } from '../../../models/metadata.js';
import { fold, folding, variantsOf } from '../../../models/search/fold.js';
import type { Comparison } from '../../../registry/conditions.js';
import { quoted, SORTED_CHARACTERS } from '../../database/mysql/literals.js';
import { anchors, caseVariants, type Sql, type TermParameter } from '../dialect.js';
import type { Collations } from '../variants.js';
import type { ServerColumns } from './values.js';

export const characters = (value: Sql): Sql => sql`(cast(${value} as char) collate utf8mb4_bin)`;

/** These compare without regard to letter case on PostgreSQL too. */
const isCaseless = ({ native }: Column): boolean => native?.name === 'Citext' || native?.name === 'Uuid';

export const collationsOf = (definitions: ServerColumns): Collations => ({
  // A copy of the column has no definition, so its parameters are not narrowed to a character set.
  verbatim: (column, value) =>
    column.type === 'String' && !isCaseless(column)
      ? { column: { ...column }, value: sql`cast(cast(${value} as char) as binary)` }
      : undefined,

  ordered(column, value) {
    if (column.type === 'Boolean') return sql`(${value} <> 0)`;
    // An `enum` or a `set` is sorted by its number, but compared by its text.
    if (column.enum) {
      const members = sql.join(column.enum.values.map(({ dbName }) => sql.lit(dbName)));
      return sql`case when ${value} is not null then field(${characters(value)}, ${members}) end`;
    }
    if (column.type !== 'String' && column.type !== 'Bytes') return value;
    const { type = '', size = Infinity } = definitions.get(column) ?? {};
    if (type === 'bit' || type === 'uuid' || type.startsWith('inet')) return value;
    const isSortedWhole = type !== 'enum' && type !== 'set' && size <= SORTED_CHARACTERS;
    return isSortedWhole ? value : sql`left(${value}, ${sql.lit(SORTED_CHARACTERS)})`;
  },
});

/** As both PCRE and ICU spell it. */
const escaped = (character: string): string =>
  /[a-z0-9]/i.test(character) ? character : `\\x{${character.codePointAt(0)?.toString(16)}}`;

const classOf = (members: readonly string[]): string => `[${members.map(escaped).join('')}]`;

function regularExpression(text: string, comparison: Comparison, variants: (letter: string) => string[]): string {
  const { start, end } = anchors(comparison);
  const letters = [...text].map((letter) => classOf(variants(letter)));
  // MySQL refuses an empty pattern.
  return `${start ? '\\A' : '(?:)'}${letters.join('')}${end ? '\\z' : ''}`;
}

export function pattern(text: string, comparison: Comparison, insensitive: boolean): string {
  if (insensitive) return regularExpression(text, comparison, caseVariants);
  const { start, end } = anchors(comparison);
  return `${start ? '' : '%'}${text.replace(/[%_\\]/g, '\\$&')}${end ? '' : '%'}`;
}

export const matches = (value: Sql, parameter: Sql, insensitive: boolean): Sql =>
  sql`${characters(value)} ${sql.raw(insensitive ? 'regexp' : 'like')} ${parameter}`;

/** The variants of more letters could pass MariaDB's limit on a compiled pattern. */
const MOST_LETTERS = 100;

const isLong = (term: string): boolean => fold(term).length > MOST_LETTERS;

/** The characters that the term's pattern cannot stand for, by what replaces them in the text first. */
function replacedFor(term: string): [folded: string, characters: string[]][] {
  const variants = isLong(term) ? [...new Set(fold(term))].flatMap((letter) => variantsOf(letter).slice(1)) : [];
  const groups = new Map<string, string[]>();
  for (const character of [...folding().irregular, ...variants])
    groups.set(fold(character), [...(groups.get(fold(character)) ?? []), character]);
  return [...groups];
}

export function matchesFolded(value: Sql, comparison: Comparison, parameter: TermParameter): Sql {
  const text = characters(value);
  const plain = parameter((term) => pattern(fold(term), comparison, false));
  const needsReplacing = parameter((term) => classOf(replacedFor(term).flatMap(([, members]) => members)));
  // The calls around the value depend on the term, so each side of them is a parameter.
  const before = parameter((term) => ({ sql: 'regexp_replace('.repeat(replacedFor(term).length) }));
  const after = parameter((term) => ({
    sql: replacedFor(term)
      .map(([folded, members]) => `, ${quoted(classOf(members))}, ${quoted(folded)})`)
      .join(''),
  }));
  const regular = sql`if(${text} regexp ${needsReplacing}, ${before}${text}${after}, ${text})`;
  const test = parameter((term) => ({
    sql: isLong(term)
      ? `like ${quoted(pattern(fold(term), comparison, false))}`
      : `regexp ${quoted(regularExpression(fold(term), comparison, variantsOf))}`,
  }));
  return sql`if(length(${text}) = char_length(${text}), lower(${text}) like ${plain}, ${regular} ${test})`;
}
