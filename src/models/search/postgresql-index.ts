// A trigram index on an expression. A statement uses it only by the same expression, so a change to that needs a migration.
import { quoteName, quoteText } from '../migrations/connection.js';
import { fold, folding, variantsOf } from './fold.js';
import type { SearchIndex, SearchIndexScripts } from './indexes.js';
import { isIrregular, regularText, withoutAccents } from './postgresql-text.js';

/** `translate` reads its whole list for each character, so the list has only what folds to ASCII, Greek and Cyrillic. */
function translated(): Map<string, string> {
  const isListed = ([character, folded]: [string, string]): boolean =>
    /^[\u0080-\u21ff]$/.test(character) && character.normalize('NFD') === character && /^[ -~α-ωа-џґ]$/.test(folded);
  return new Map([...folding().table].filter(isListed));
}

let translations: ReadonlyMap<string, string> | undefined;

/** The SQL of the text that the index holds: folded, but for the letter case of rarer scripts. */
export function indexedText(column: string): string {
  translations ??= translated();
  const text = `(${column}::text COLLATE "C")`;
  const regular = `case when ${isIrregular(text)} then ${regularText(text)} else ${text} end`;
  const bare = withoutAccents(`normalize(${regular}, NFD)`);
  const [from, to] = [translations.keys(), translations.values()].map((side) => quoteText([...side].join('')));
  return `lower(CASE WHEN octet_length(${text}) = length(${text}) THEN ${text} ELSE translate(${bare}, ${from}, ${to}) END)`;
}

/** Whether the index holds each variant of a folded letter as that letter. */
function isFoldedInIndex(letter: string): boolean {
  translations ??= translated();
  return variantsOf(letter).every((variant) => {
    const [base = ''] = variant.normalize('NFD');
    return (
      variant === letter ||
      (translations?.get(base) ?? base.replace(/[A-Z]/, (upper) => upper.toLowerCase())) === letter
    );
  });
}

/** A `like` pattern that the indexed text of each match of the term fits. */
export function indexPattern(term: string): string {
  const letters = [...fold(term)].map((letter) => (isFoldedInIndex(letter) ? letter.replace(/[%_\\]/, '\\$&') : '%'));
  const decomposed = `%${letters.join('')}%`.normalize('NFD');
  // Decomposing also sorts neighbouring marks, and those beyond the term are unknown.
  return decomposed.replace(/(?<=%)\p{M}+|\p{M}+(?=%)/gu, '%');
}

/** An extension that is there already may be in any schema. SQL_ASCII takes the index, though no search uses it. */
const extension = `DO $$ BEGIN
  BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
  EXCEPTION WHEN insufficient_privilege OR undefined_file OR feature_not_supported THEN
    RAISE EXCEPTION 'a search index needs the extension pg_trgm, which cannot be made here (%). Have an administrator run CREATE EXTENSION pg_trgm in this database', SQLERRM;
  END;
  IF getdatabaseencoding() NOT IN ('UTF8', 'SQL_ASCII') THEN
    RAISE EXCEPTION 'a search index needs a database whose encoding is UTF8';
  END IF;
  PERFORM set_config('search_path', current_setting('search_path') || ', ' || extnamespace::regnamespace, true)
    FROM pg_extension WHERE extname = 'pg_trgm';
END $$`;

const inSchema = ({ model: { schema } }: SearchIndex, name: string): string =>
  (schema === undefined ? [name] : [schema, name]).map(quoteName).join('.');

export const postgresqlScripts: SearchIndexScripts = {
  prepare: [extension],
  create(index) {
    const table = inSchema(index, index.model.table);
    const text = indexedText(quoteName(index.column.dbName));
    return [
      // With fastupdate, each search would read through a list of the latest writes.
      `CREATE INDEX IF NOT EXISTS ${quoteName(index.name)} ON ${table}\n  USING gin ((${text}) gin_trgm_ops)\n  WITH (fastupdate = off)`,
      `ANALYZE ${table}`,
    ];
  },
  drop: (index) => [`DROP INDEX IF EXISTS ${inSchema(index, index.name)}`],
};
