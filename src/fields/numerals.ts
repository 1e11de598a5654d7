import { ExactNumber } from './exact-number.js';

const MAX_NUMERAL_LENGTH = 1000;
const DIGIT = /\p{Nd}/u;

function digitValue(digit: string): string {
  // Unicode lays every script's digits out in runs of ten that start at zero.
  const code = digit.codePointAt(0) ?? 0;
  let first = code;
  while (DIGIT.test(String.fromCodePoint(first - 1))) first -= 1;
  return String((code - first) % 10);
}

/** Turns the digits of any script, such as the full-width ones of a Chinese keyboard, into ASCII. */
export function asciiDigits(text: string): string {
  return text.replace(/[^\P{Nd}0-9]/gu, digitValue);
}

/** The input as the text of a number, still to be checked. Empty when it cannot be one. */
export function numeral(input: unknown): string {
  if (typeof input === 'number' || typeof input === 'bigint') return String(input);
  const text = input instanceof ExactNumber ? input.text : input;
  if (typeof text !== 'string' || text.length > MAX_NUMERAL_LENGTH) return '';
  return asciiDigits(text.trim()).replace(/(?<=\d)_(?=\d)/g, '');
}
