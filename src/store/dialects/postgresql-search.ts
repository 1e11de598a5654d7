import { sql } from 'kysely';
import { fold, variantsOf } from '../../models/search/fold.js';
import type { SearchIndex } from '../../models/search/indexes.js';
import { indexedText, indexPattern } from '../../models/search/postgresql-index.js';
import { escapeCharacter, isIrregular, regularText } from '../../models/search/postgresql-text.js';
import type { Comparison } from '../../registry/conditions.js';
import { anchors, type Dialect, type Sql, type TermParameter } from './dialect.js';

function foldedPattern(term: string, comparison: Comparison): string {
  const { start, end } = anchors(comparison);
  const letters = [...fold(term)].map((letter) => `[${variantsOf(letter).map(escapeCharacter).join('')}]`);
  return `${start ? '^' : ''}${letters.join('')}${end ? '$' : ''}`;
}

/** Puts a value into SQL that is made as text. */
function around(make: (text: string) => string, value: Sql): Sql {
  const parts = make('\0').split('\0');
  return sql.join(parts.map(sql.raw), value);
}

/** The value is first matched as it is, so that the planner can tell from its statistics how many rows match. */
export function matchesFolded(this: Dialect, value: Sql, comparison: Comparison, parameter: TermParameter): Sql {
  const text = sql`(${value}::text collate "default")`;
  // Another encoding numbers its characters differently, so only letter case is ignored there.
  const isUnicode = sql`getdatabaseencoding() = 'UTF8'`;
  const folded = parameter((term) => foldedPattern(term, comparison));
  const caseless = parameter((term) => this.pattern(term, comparison, true));
  // An equality, which the planner takes to be seldom true.
  const isBeyondAscii = sql`least(octet_length(${text}) - length(${text}), 1) = 1`;
  return sql`(${text} ~ case when ${isUnicode} then ${folded} else ${caseless} end
    or ${isBeyondAscii} and ${isUnicode} and ${around(isIrregular, text)} and ${around(regularText, text)} ~ ${folded})`;
}

export function inSearchIndex(_index: SearchIndex, column: Sql, _key: readonly Sql[], parameter: TermParameter): Sql {
  return sql`${around(indexedText, column)} like ${parameter(indexPattern)}`;
}
