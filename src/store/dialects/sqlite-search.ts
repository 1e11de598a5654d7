// SQLite folds only ASCII and takes no function of ours, so a pattern lists the variants of each letter.
import { sql } from 'kysely';
import { fold, folding, variantsOf } from '../../models/search/fold.js';
import type { SearchIndex } from '../../models/search/indexes.js';
import { keyNames, partOf, trigramQuery } from '../../models/search/sqlite-index.js';
import type { Comparison } from '../../registry/conditions.js';
import { anchors, type Sql, type TermParameter } from './dialect.js';

/** The variants of more letters could pass SQLite's limit on a pattern's length. */
const MOST_LETTERS = 200;

const isLong = (term: string): boolean => fold(term).length > MOST_LETTERS;

function likeOf(term: string, comparison: Comparison): string {
  const { start, end } = anchors(comparison);
  return `${start ? '' : '%'}${fold(term).replace(/[%_!]/g, '!$&')}${end ? '' : '%'}`;
}

function globOf(term: string, comparison: Comparison): string {
  const withVariants = !isLong(term);
  const { start, end } = anchors(comparison);
  const letters = [...fold(term)].map((letter) => {
    const variants = withVariants ? variantsOf(letter) : [letter];
    return variants.length > 1 || '*?['.includes(letter) ? `[${variants.join('')}]` : letter;
  });
  return `${start ? '' : '*'}${letters.join('')}${end ? '' : '*'}`;
}

/** The characters that the term's pattern cannot stand for, and that are replaced in the text first. */
function replacedFor(term: string): readonly string[] {
  const { irregular } = folding();
  if (!isLong(term)) return irregular;
  return [...irregular, ...[...new Set(fold(term))].flatMap((letter) => variantsOf(letter).slice(1))];
}

/** Four characters for each: itself, and what it folds to, padded with bars. */
const replacementsFor = (term: string): string =>
  replacedFor(term)
    .map((character) => character + [...fold(character), ...'|||'].slice(0, 3).join(''))
    .join('');

export function matchesFolded(value: Sql, comparison: Comparison, parameter: TermParameter): Sql {
  const needsReplacing = parameter((term) => `*[${replacedFor(term).join('')}]*`);
  // A recursion, as nested calls of replace() overflow the parser.
  const step = sql`select replace(t, substr(r, 1, 1), rtrim(substr(r, 2, 3), '|')), substr(r, 5) from "#fold" where r <> '' and t glob ${needsReplacing}`;
  const replaced = sql`(with recursive "#fold"(t, r) as (select ${value}, ${parameter(replacementsFor)} union all ${step}) select t from "#fold" order by length(r) limit 1)`;
  const plain = parameter((term) => likeOf(term, comparison));
  const pattern = parameter((term) => globOf(term, comparison));
  return sql`case when length(${value}) = octet_length(${value}) then ${value} like ${plain} escape '!'
    when length(${value}) * 3 < ${parameter((term) => [...fold(term)].length)} then false
    when ${value} glob ${needsReplacing} then ${replaced} glob ${pattern} else ${value} glob ${pattern} end`;
}

export function inSearchIndex(index: SearchIndex, _column: Sql, key: readonly Sql[], parameter: TermParameter): Sql {
  const part = (name: 'text' | 'rows' | 'queue'): Sql => sql.raw(partOf(index, name));
  const keys = sql.raw(keyNames(index).join(', '));
  const query = parameter((term) => trigramQuery(term) ?? '');
  const indexed = sql`select ${keys} from ${part('text')}(${query}) as f cross join ${part('rows')} as r on r.id = f.rowid`;
  // SQLite starts an index at a row value only from a plain select.
  return sql`(${sql.join(key)}) in (select * from (${indexed} union all select ${keys} from ${part('queue')}))`;
}
