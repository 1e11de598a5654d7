import { sql } from 'kysely';
import { fold, variantsOf } from '../../models/search/fold.js';
import type { SearchIndex } from '../../models/search/indexes.js';
import { indexedText, indexPattern } from '../../models/search/postgresql-index.js';
import { escapeCharacter, regularText } from '../../models/search/postgresql-text.js';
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

export function matchesFolded(this: Dialect, value: Sql, comparison: Comparison, parameter: TermParameter): Sql {
  const text = sql`(${value}::text collate "default")`;
  const regular = sql`case when octet_length(${text}) = length(${text}) then ${text} else ${around(regularText, text)} end`;
  const folded = sql`${regular} ~ ${parameter((term) => foldedPattern(term, comparison))}`;
  // Another encoding numbers its characters differently, so only letter case is ignored there.
  const caseless = this.matches(
    value,
    parameter((term) => this.pattern(term, comparison, true)),
    true,
  );
  return sql`case when getdatabaseencoding() = 'UTF8' then ${folded} else ${caseless} end`;
}

export function inSearchIndex(_index: SearchIndex, column: Sql, _key: readonly Sql[], parameter: TermParameter): Sql {
  return sql`${around(indexedText, column)} like ${parameter(indexPattern)}`;
}
