import { randomUUID } from 'node:crypto';
import { ApiError } from '../errors/client.js';
import { type Limits, limitExceeded } from '../errors/limits.js';
import { message } from '../errors/message.js';
import { survivesFloat } from './decimal-text.js';
import { ExactNumber } from './exact-number.js';

/** A float keeps any number of up to 15 digits whose exponent has two at most. */
const LONG_NUMBER = /[\d.]{16}|\d[eE][+-]?\d{3}/;

function parseSyntax(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The engine's own message may quote the body, and a body may hold a password.
    const position = /at position (\d+)/.exec(String(error))?.[1];
    const detail = position === undefined ? message('malformedJson') : message('malformedJsonAt', { position });
    throw new ApiError(400, 'parse_error', detail);
  }
}

function checkSize(value: unknown, limits: Limits, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > limits.jsonDepth) throw limitExceeded(limits, 'jsonDepth');
  const limit = Array.isArray(value) ? 'listItems' : 'fields';
  const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
  if (children.length > limits[limit]) throw limitExceeded(limits, limit);
  for (const child of children) checkSize(child, limits, depth + 1);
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
  const value = parseSyntax(text);
  checkSize(value, limits, 1);
  if (!LONG_NUMBER.test(text)) return value;
  // A reviver sees a number's source only from Node 21. No client can guess this mark.
  const mark = randomUUID();
  const quoted = quoteLongNumbers(text, mark);
  if (quoted.length === text.length) return value;
  return JSON.parse(quoted, (_key, item: unknown) =>
    typeof item === 'string' && item.startsWith(mark) ? new ExactNumber(item.slice(mark.length)) : item,
  );
}
