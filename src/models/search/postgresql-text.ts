// Folding in PostgreSQL's own SQL. It is plain text, as a migration holds it too.
import { accentRanges, folding } from './fold.js';

/** As a regular expression spells it in ASCII, which every server encoding takes. */
export function escapeCharacter(character: string): string {
  if (/[a-z0-9]/i.test(character)) return character;
  const code = (character.codePointAt(0) as number).toString(16);
  return code.length > 4 ? `\\U${code.padStart(8, '0')}` : `\\u${code.padStart(4, '0')}`;
}

const classLiteral = (members: string): string => `E'[${members.replaceAll('\\', '\\\\')}]'`;

const accents = accentRanges
  .map((range) => range.map((code) => escapeCharacter(String.fromCodePoint(code))).join('-'))
  .join('');

/** By what they fold to: the characters that stand for several. */
function ligatures(): Map<string, string> {
  const found = new Map<string, string>();
  for (const [character, folded] of folding().table) {
    if ([...folded].length > 1) found.set(folded, (found.get(folded) ?? '') + escapeCharacter(character));
  }
  return found;
}

export const withoutAccents = (text: string): string => `regexp_replace(${text}, ${classLiteral(accents)}, '', 'g')`;

/** Whether the text has a character that folds to none or to several. */
export const isIrregular = (text: string): string =>
  `${text} ~ ${classLiteral(accents + [...ligatures().values()].join(''))}`;

/** The text with one character for each of its folded form. */
export function regularText(text: string): string {
  return [...ligatures()].reduce(
    (inner, [folded, members]) => `regexp_replace(${inner}, ${classLiteral(members)}, '${folded}', 'g')`,
    withoutAccents(text),
  );
}
