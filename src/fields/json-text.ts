import { randomUUID } from 'node:crypto';
import { ApiError } from '../errors/client.js';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { survivesFloat } from './decimal-text.js';
import { ExactNumber } from './exact-number.js';
import { describeJsonError } from './json-syntax.js';

/** A float keeps any number of up to 15 digits whose exponent has two at most. */
const LONG_NUMBER = /[\d.]{16}|\d[eE][+-]?\d{3}/;

function parseSyntax(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new ApiError(400, 'parse_error', describeJsonError(text));
  }
}

/** On the text, because a million brackets would keep `JSON.parse` busy for most of a second. */
function checkDepth(text: string, limits: Limits): void {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index += 1) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === '[' || character === '{') depth += 1;
    else if (character === ']' || character === '}') depth -= 1;
    if (depth > limits.jsonDepth) throw limitExceeded(limits, 'jsonDepth');
  }
}

function checkSize(value: unknown, limits: Limits): void {
  if (typeof value !== 'object' || value === null) return;
  const limit = Array.isArray(value) ? 'listItems' : 'fields';
  const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
  if (children.length > limits[limit]) throw limitExceeded(limits, limit);
  for (const child of children) checkSize(child, limits);
}

function fitsFloat(numeral: string): boolean {
  if (!LONG_NUMBER.test(numeral)) return true;
  return /^-?\d+$/.test(numeral) ? Number.isSafeInteger(Number(numeral)) : survivesFloat(numeral);
}

/** Rewrites the numbers of valid JSON that a float would change as strings that start with `mark`. */
function quoteLongNumbers(text: string, mark: string): string {
  let inString = false;
  return text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    return inString || token === '"' || fitsFloat(token) ? token : `"${mark}${token}"`;
  });
}

/** Parses JSON within the limits. A number that a float would change becomes an `ExactNumber`. */
export function parseJson(text: string, limits: Limits): unknown {
  checkDepth(text, limits);
  const value = parseSyntax(text);
  checkSize(value, limits);
  if (!LONG_NUMBER.test(text)) return value;
  // A reviver sees a number's source only from Node 21. No client can guess this mark.
  const mark = randomUUID();
  const quoted = quoteLongNumbers(text, mark);
  if (quoted.length === text.length) return value;
  return JSON.parse(quoted, (_key, item: unknown) =>
    typeof item === 'string' && item.startsWith(mark) ? new ExactNumber(item.slice(mark.length)) : item,
  );
}
