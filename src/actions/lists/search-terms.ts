/** A phrase in straight or curly quotes, or else a word. A quote inside a word, as in `12"`, is part of it. */
const TERM = /["“”„«]([^"“”»]*)["“”»]|["“„«]?([^\s,]+)/g;

/** The distinct words and quoted phrases of a search. */
export function searchTerms(text: string): string[] {
  const clean = text.replaceAll('\0', '').replace(/\p{Cs}/gu, '\ufffd');
  const terms = Array.from(clean.matchAll(TERM), ([, phrase, word]) => (phrase ?? word ?? '').trim());
  return [...new Set(terms)].filter(Boolean);
}
