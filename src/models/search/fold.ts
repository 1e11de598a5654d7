// What a search ignores. Each character folds by itself, so a database can match folded text without folding it all.

type Range = readonly [first: number, last: number];

export const charactersIn = (ranges: readonly Range[]): string[] =>
  ranges.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, n) => String.fromCodePoint(first + n)),
  );

/** Combining accents, and the vowel points of Hebrew and Arabic. Other scripts' marks tell letters apart. */
export const accentRanges: readonly Range[] = [
  [0x300, 0x36f],
  [0x5b0, 0x5bc],
  [0x5c1, 0x5c2],
  [0x64b, 0x655],
];

/** Where the letters with a case or an accent are. */
const letterRanges: readonly Range[] = [
  [0x41, 0x2dff],
  [0xa640, 0xabbf],
  [0xfb00, 0xfb06],
  [0xff21, 0xff3a],
  [0x10400, 0x105bc],
  [0x10c80, 0x10cb2],
  [0x118a0, 0x118bf],
  [0x16e40, 0x16e5f],
  [0x1e900, 0x1e921],
];

/** By what people type for them: the characters that Unicode does not take apart. */
const typedAs: Readonly<Record<string, string>> = {
  ss: 'ß',
  ae: 'æ',
  oe: 'œ',
  th: 'þ',
  ij: 'ĳ',
  ff: 'ﬀ',
  fi: 'ﬁ',
  fl: 'ﬂ',
  ffi: 'ﬃ',
  ffl: 'ﬄ',
  st: 'ﬅﬆ',
  d: 'đð',
  h: 'ħ',
  l: 'łŀ',
  n: 'ŋ',
  o: 'ø',
  t: 'ŧ',
  "'": '‘’‛ʼʻ′´',
  '"': '“”„‟',
  '-': '‐‑–—',
  ' ': '\u00a0\u202f',
};

export interface Folding {
  /** What each character folds to, unless that is itself. */
  readonly table: ReadonlyMap<string, string>;
  /** By a folded character: the others that fold to just that one. */
  readonly variants: ReadonlyMap<string, readonly string[]>;
  /** Those that fold to none or to several, with the commonest first. */
  readonly irregular: readonly string[];
}

const isSingle = (text: string): boolean => [...text].length === 1;

function buildFolding(): Folding {
  const accents = new Set(charactersIn(accentRanges));
  const typed = new Map(Object.entries(typedAs).flatMap(([plain, all]) => [...all].map((one) => [one, plain])));
  const table = new Map<string, string>();
  const variants = new Map<string, string[]>();
  for (const character of charactersIn(letterRanges)) {
    const bare = [...character.normalize('NFD')].filter((part) => !accents.has(part)).join('');
    const lower = [bare.toUpperCase().toLowerCase(), bare.toLowerCase()].find(isSingle) ?? character;
    const folded = bare === '' ? '' : (typed.get(lower) ?? lower);
    if (folded === character) continue;
    table.set(character, folded);
    if (isSingle(folded)) variants.set(folded, [...(variants.get(folded) ?? []), character]);
  }
  const irregular = [...table].flatMap(([character, folded]) => (isSingle(folded) ? [] : character));
  return { table, variants, irregular: [...new Set([...'ß\u0301\u0308œæ\u0300\u0303\u0302\u0327', ...irregular])] };
}

let built: Folding | undefined;

export function folding(): Folding {
  built ??= buildFolding();
  return built;
}

/** The text without letter case and accents, and with a plain keyboard's punctuation. */
export function fold(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  const { table } = folding();
  let folded = '';
  for (const character of text) folded += table.get(character) ?? character;
  return folded;
}

/** A folded character, and all that fold to it. */
export const variantsOf = (character: string): string[] => [character, ...(folding().variants.get(character) ?? [])];

/** The term, and its composed and decomposed forms where folding leaves them apart, as in Korean and Japanese. */
export function spellingsOf(term: string): string[] {
  const forms = [term.normalize('NFD'), term.normalize('NFC'), term];
  return [...new Map(forms.map((form) => [fold(form), form])).values()];
}
