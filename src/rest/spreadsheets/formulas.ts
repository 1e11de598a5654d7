// A spreadsheet runs a cell that looks like a formula, unless an apostrophe comes first.

/** Apostrophes that are there already count too, so that taking one off gives the same text back. */
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const NUMBER = /^-\d+(?:\.\d+)?$/;

const needsEscape = (text: string): boolean => FORMULA.test(text) && !NUMBER.test(text);

export function escapeFormula(text: string): string {
  return needsEscape(text) ? `'${text}` : text;
}

export function unescapeFormula(cell: string): string {
  return cell.startsWith("'") && needsEscape(cell.slice(1)) ? cell.slice(1) : cell;
}
